// Finds, reads and writes the user's files.
import {
  createReadStream,
  existsSync,
  mkdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { buffer } from "node:stream/consumers";
import { legacyHookDecode } from "@exodus/bytes/encoding-lite.js";
import { glob } from "tinyglobby";
import { GenerateError, reasonOf } from "./GenerateError.js";

/** A file's text, or one GraphQL document inside it. */
export interface Part {
  path: string;
  text: string;
  /** How many of the file's lines come before the text. */
  linesBefore?: number;
  /** An expression inside the template's braces whose value is not known, so that the text is incomplete. */
  unknown?: string;
}

/** The most that is read of a file or an answer. GitHub's schema is 5 MB as JSON. */
export const MAX_BYTES = 64_000_000;
export const MAX_SIZE = `${MAX_BYTES / 1e6} MB`;

/** PowerShell's `>` writes UTF-16, which its byte-order mark shows. */
export const decode = (bytes: Uint8Array): string => legacyHookDecode(bytes, "utf-8");

export async function readPart(path: string, fix: string): Promise<Part> {
  const bytes = await buffer(createReadStream(path, { end: MAX_BYTES })).catch((error: unknown) => {
    throw new GenerateError(`${path} cannot be read: ${reasonOf(error)}.`, fix);
  });
  if (bytes.length > MAX_BYTES)
    throw new GenerateError(`${path} is over ${MAX_SIZE}, which is the most that is read.`, fix);
  return { path, text: decode(bytes) };
}

/** The text of a file, which is empty if the file cannot be read. */
export const readIfThere = (path: string): Promise<string> =>
  readPart(path, "")
    .then(({ text }) => text)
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
