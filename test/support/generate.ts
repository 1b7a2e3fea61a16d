import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { run } from "../../src/commands/generate/command";

export { run };

/** A folder that lasts as long as the test. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "cache-schema-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return (name, content) => {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}

/** Runs the command on a URL or on SDL, and imports what it wrote. */
export async function generate(source, ...options) {
  const file = scratch();
  const out = file("cacheSchema.ts");
  await run([
    "generate",
    source.startsWith("http") ? source : file("schema.graphql", source),
    "--out",
    out,
    ...options,
  ]);
  return (await import(out)).default;
}
