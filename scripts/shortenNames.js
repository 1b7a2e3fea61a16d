// A build plugin that shortens internal property names. Source maps lead back to the real ones.
import { transform } from "esbuild";
import { internalNames } from "./internalNames.js";

const LETTERS = [..."etnrisoaulcdfpmhgyvbkwxjqzETNRISOAULCDFPMHGYVBKWXJQZ"];
/** These are the only real properties that are as short. */
const TAKEN = ["at", "id", "ID", "is", "of", "ok", "or", "in", "by", "eq", "ne", "lt", "gt", "to"];

/** The commonest letters come first, since gzip stores those in the fewest bits. */
const PAIRS = LETTERS.flatMap((a, i) => LETTERS.map((b, j) => [a + b, i + j])).sort((a, b) => a[1] - b[1]);
const SHORT_NAMES = [...LETTERS, ...PAIRS.map(([name]) => name)].filter((name) => !TAKEN.includes(name));

export function shortenNames(entries) {
  let names;
  return {
    name: "shorten-names",
    async renderChunk(code, { fileName }) {
      if (!/\.[cm]js$/.test(fileName)) return null;
      names ??= internalNames(entries);
      return transform(code, {
        mangleProps: new RegExp(`^(${names.join("|")})$`),
        mangleCache: Object.fromEntries(names.map((name, index) => [name, SHORT_NAMES[index]])),
        sourcemap: true,
        charset: "utf8",
      });
    },
  };
}
