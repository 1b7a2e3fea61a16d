// What the commands' arguments have in common.
import { parseArgs, type ParseArgsConfig } from "node:util";
import { GenerateError, reasonOf } from "./GenerateError.js";

export const misuse = (cause: string): GenerateError => new GenerateError(cause, "See --help.");

export function parseOptions<Options extends ParseArgsConfig["options"]>(
  args: string[],
  options: Options,
): ReturnType<typeof parseArgs<{ options: Options; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw misuse(`${reasonOf(error).split(". ")[0]}.`);
  }
}

export function checkOut(out: string | undefined): string {
  if (out && /\.(m?js|[cm]?ts)$/.test(out)) return out;
  throw misuse("--out must name a .ts, .js or .mjs file.");
}
