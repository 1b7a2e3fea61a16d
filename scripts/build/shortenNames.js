// A build plugin that shortens internal property names. Source maps lead back to the real ones.
import { transform } from "esbuild";
import { internalNames } from "./internalNames.js";

const LETTERS = [..."etnrisoaulcdfpmhgyvbkwxjqzETNRISOAULCDFPMHGYVBKWXJQZ"];
/** These are the only real properties that are as short. */
const TAKEN = ["at", "id", "ID", "is", "of", "ok", "or", "in", "by", "eq", "ne", "lt", "gt", "to"];

/** The commonest letters come first, since gzip stores those in the fewest bits. */
const PAIRS = LETTERS.flatMap((a, i) => LETTERS.map((b, j) => [a + b, i + j])).sort(
  (a, b) => a[1] - b[1],
);
const SHORT_NAMES = [...LETTERS, ...PAIRS.map(([name]) => name)].filter(
  (name) => !TAKEN.includes(name),
);

/** Each name gets the shortest that no other name in its families has. */
function assignShortNames(entries) {
  const taken = new Map();
  const assigned = internalNames(entries).map(([name, families]) => {
    const used = [...families].flatMap((family) => taken.get(family) ?? []);
    const short = SHORT_NAMES.find((each) => !used.includes(each));
    for (const family of families) taken.set(family, [...(taken.get(family) ?? []), short]);
    return [name, short];
  });
  return Object.fromEntries(assigned);
}

export function shortenNames(entries) {
  let names;
  return {
    name: "shorten-names",
    async renderChunk(code, { fileName }) {
      if (!/\.[cm]js$/.test(fileName)) return null;
      names ??= assignShortNames(entries);
      return transform(code, {
        mangleProps: new RegExp(`^(${Object.keys(names).join("|")})$`),
        mangleCache: names,
        sourcemap: true,
        charset: "utf8",
      });
    },
  };
}
