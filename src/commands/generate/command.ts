// The `generate` command.
import { resolve } from "node:path";
import { checkOut, misuse, parseOptions } from "./commandLine.js";
import { describe } from "./describe.js";
import { loadDocuments } from "./documents.js";
import { DIALECT_NAMES } from "./families/index.js";
import { readIfThere, replaceFile } from "./files.js";
import { GenerateError, onOneLine } from "./GenerateError.js";
import { loadSchema } from "./load.js";
import { narrowTo } from "./narrow.js";
import { languageOf, printModule } from "./printModule.js";
import { isSameModule } from "./sameModule.js";
import { summaryOf } from "./summary.js";
import { adviceOnSplitTypes } from "./splitTypes.js";

const HELP = `Writes the rules and directives for a GraphQL server, from its schema.

Usage:
  apollo-link-cache-updater generate <URL | SDL files | introspection JSON> --out <file>
  apollo-link-cache-updater learn --help

SDL may be in .graphql files, or in template literals in .js and .ts files, which are read and never run.

Options:
  --out <file>        The module to write: TypeScript, or JavaScript for .js and .mjs.
  --documents <glob>  Writes only what the operations in these files use. May be repeated.
  --header <header>   Sent to the URL, as in --header "Authorization: Bearer <token>". May be repeated.
  --dialect <name>    The kind of server, if it is not recognised correctly. One of:
                      ${DIALECT_NAMES.join(", ")}
  --check             Writes nothing, and fails if the module is out of date.
  --verbose           Prints every list and mutation, rather than a summary.
  --help              Prints this.

Example:
  npx apollo-link-cache-updater generate http://localhost:1337/graphql --out src/cacheSchema.ts

Then put the link first in your link chain:
  import { CacheUpdateLink } from "apollo-link-cache-updater";
  import schema from "./cacheSchema";

  new CacheUpdateLink({ schema, mergeRefetches: true });`;

const OPTIONS = {
  out: { type: "string" },
  documents: { type: "string", multiple: true },
  header: { type: "string", multiple: true },
  dialect: { type: "string" },
  check: { type: "boolean" },
  verbose: { type: "boolean" },
  help: { type: "boolean", short: "h" },
} as const;

/** Runs the command, and returns what it has to say. */
export async function run(args: string[]): Promise<string> {
  const { values, positionals } = parseOptions(args, OPTIONS);
  const [command, ...sources] = positionals;
  const { header = [], dialect, check, verbose } = values;
  if (values.help || !args.length) return HELP;
  if (command !== "generate") throw misuse('The only commands are "generate" and "learn".');
  if (!sources.length) throw misuse("Name the schema: a URL, SDL files or introspection JSON.");
  const out = checkOut(values.out);
  if (sources.some((source) => resolve(source) === resolve(out)))
    throw misuse("--out names the schema itself.");

  const found = values.documents && (await loadDocuments(values.documents));
  const whole = describe(await loadSchema(sources, header), dialect);
  const description = found ? narrowTo(whole, found) : whole;
  const text = printModule(description, languageOf(out));
  const old = await readIfThere(out);
  if (check && !isSameModule(old, text))
    throw new GenerateError(`${out} is out of date.`, "Run the same command without --check.");
  if (check) return `${out} is up to date.`;
  // Git may have checked the file out with CRLF.
  if (old.replace(/\r\n/g, "\n") !== text) replaceFile(out, text);
  return [
    ...(found?.skipped ?? []).map(
      (why) => `An operation could not be read, so the whole schema is kept: ${onOneLine(why)}`,
    ),
    `Wrote ${out}.`,
    ...adviceOnSplitTypes(whole),
    summaryOf(description, out, verbose ? "verbose" : "brief"),
  ].join("\n");
}
