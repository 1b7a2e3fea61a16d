// A build plugin that shortens internal property names. Source maps lead back to the real ones.
import { transform } from "esbuild";
import { internalNames } from "./internalNames.js";

const LETTERS = [..."etnrisoaulcdfpmhgyvbkwxjqzETNRISOAULCDFPMHGYVBKWXJQZ"];
/** These are the only real properties that are as short. */
const TAKEN = ["at", "id", "ID", "is", "of", "ok", "or", "in", "by", "eq", "ne", "lt", "gt", "to"];

const SHORT_NAMES = [...LETTERS, ...LETTERS.flatMap((a) => LETTERS.map((b) => a + b))].filter(
  (name) => !TAKEN.includes(name),
);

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
