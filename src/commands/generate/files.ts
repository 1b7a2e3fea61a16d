// Finds, reads and writes the user's files.
import { existsSync, mkdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname } from "node:path";
import { glob } from "tinyglobby";
import { GenerateError, reasonOf } from "./GenerateError.js";

/** A file's text, or one GraphQL document inside it. */
export interface Part {
  path: string;
  text: string;
  /** How many of the file's lines come before the text. */
  linesBefore?: number;
}

/** PowerShell's `>` writes UTF-16. A decoder drops the byte-order mark. */
export function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff || (first && second === 0)) return new TextDecoder("utf-16le").decode(bytes);
  return new TextDecoder(first === 0xfe || (first === 0 && second) ? "utf-16be" : "utf-8").decode(
    bytes,
  );
}

export async function readPart(path: string, fix: string): Promise<Part> {
  try {
    return { path, text: decode(await readFile(path)) };
  } catch (error) {
    throw new GenerateError(`${path} cannot be read: ${reasonOf(error)}.`, fix);
  }
}

/** The text of a file, which is empty if the file cannot be read. */
export const readIfThere = (path: string): Promise<string> =>
  readFile(path)
    .then(decode)
    .catch(() => "");

const isFile = (path: string): boolean => existsSync(path) && statSync(path).isFile();

/** The files that match, in a fixed order. A backslash separates folders, as on Windows. `!` excludes. */
export async function findFiles(patterns: string[]): Promise<string[]> {
  const slashed = patterns.map((each) => (isFile(each) ? each : each.replace(/\\/g, "/")));
  // A file's own name may have brackets in it, as Next.js routes do.
  const globs = slashed.filter((each) => !isFile(each));
  const found = globs.length ? await glob(globs, { ignore: ["**/node_modules/**"] }) : [];
  return [...new Set([...slashed.filter(isFile), ...found.sort()])];
}

/** The old file stays whole until the new one is. It does not yield, so Ctrl-C cannot stop it halfway. */
export function replaceFile(path: string, text: string): void {
  const temporary = `${path}.${process.pid}.tmp`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(temporary, text);
    renameSync(temporary, path);
  } catch (error) {
    if (existsSync(temporary)) rmSync(temporary);
    throw new GenerateError(
      `${path} cannot be written: ${reasonOf(error)}.`,
      "Give --out a file in a folder that you may write to.",
    );
  }
}
