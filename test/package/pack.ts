// Packs the package once, for all the tests that install it.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { run } from "./run";

export default async function pack({ provide }) {
  const folder = mkdtempSync(join(tmpdir(), "packed-"));
  const [{ filename }] = JSON.parse(await run(`npm pack --json --pack-destination "${folder}"`));
  provide("packed", join(folder, filename));
  return () => rmSync(folder, { recursive: true, force: true });
}
