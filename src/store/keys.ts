import { remember } from "../limits.js";
import { isObject, type Fields } from "../values.js";

/** A store key, parsed. */
export interface StoreKey {
  field: string;
  /** The arguments in the key, or `undefined` if it cannot be read. */
  args?: Fields;
  /** The key names no arguments, not even an empty set. */
  bare: boolean;
  /** A `keyArgs` or `@connection` key, which may leave arguments out. */
  form?: "keyArgs" | "connection";
}

// Strings are skipped whole, so brackets and "@" inside them are just text.
const ARGUMENTS_AND_DIRECTIVES = /^(?:\(((?:"(?:[^"\\]|\\.)*"|[^")])*)\))?(?:@[^]*)?$/;

function parseArguments(json = "{}"): Fields | undefined {
  try {
    const value: unknown = JSON.parse(json);
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Reads `f`, `f({…})`, `f:{…}`, `f:connection({…})`, and any of them followed by directives. */
export function parseKey(key: string): StoreKey {
  const field = /^\w*/.exec(key)![0];
  const rest = key.slice(field.length);
  if (rest.startsWith(":{")) {
    const keyed = parseArguments(rest.slice(1));
    // `keyArgs` may name variables ("$status") and directives ("@connection") as well.
    const args =
      keyed &&
      Object.fromEntries(
        Object.entries(keyed)
          .filter(([name]) => name[0] !== "@")
          .map(([name, value]) => [name.replace(/^\$/, ""), value]),
      );
    return { field, args, bare: false, form: "keyArgs" };
  }
  const connection = /^[^(@]*/.exec(rest)![0];
  const match = ARGUMENTS_AND_DIRECTIVES.exec(rest.slice(connection.length));
  return {
    field,
    args: match ? parseArguments(match[1]) : undefined,
    bare: !match?.[1],
    form: connection ? "connection" : undefined,
  };
}

/** Parses each key once. */
export const readKey = (parsed: Map<string, StoreKey>, key: string): StoreKey =>
  parsed.get(key) ?? remember(parsed, key, parseKey(key));
