// Compares two modules by what they say. The order of a schema's fields and the module's layout say nothing.
import { lastOf } from "../../core/model/values.js";

const TOKEN = /"(?:[^"\\]|\\.)*"(?:\s*\|\s*"\w*")*|[\w$]+|\S/g;
const CLOSER = new Map([
  ["{", "}"],
  ["[", "]"],
  ["(", ")"],
]);
/** The dialect option whose arrays are in an order that the server goes by. */
const ORDERED = "enums";

/** Reads the items up to a closing bracket. `keys` are those of the objects around them. */
function readItems(
  tokens: Iterator<string, undefined>,
  closer: string | undefined,
  keys: string[],
): string {
  const items: string[][] = [[]];
  for (let token = tokens.next().value; token && token !== closer; token = tokens.next().value) {
    const item = lastOf(items) ?? [];
    const inner = CLOSER.get(token);
    if (token === "," || token === ";") items.push([]);
    else if (inner) item.push(token + readItems(tokens, inner, [...keys, item[0] ?? ""]) + inner);
    else
      item.push(
        token
          .split(/\s*\|\s*/)
          .sort()
          .join("|"),
      );
  }
  const texts = items.map((item) => item.join(" ")).filter(Boolean);
  const hasOrder =
    closer === "]" && (keys.includes(ORDERED) || texts.some((text) => text.startsWith("{")));
  return (hasOrder ? texts : texts.sort()).join();
}

const meaningOf = (module: string): string =>
  readItems((module.match(TOKEN) ?? []).values(), undefined, []);

export const isSameModule = (a: string, b: string): boolean => meaningOf(a) === meaningOf(b);
