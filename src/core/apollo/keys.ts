import { remember } from "../model/tables.js";
import { isObject, type Fields } from "../model/values.js";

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

/** `keyArgs` may name variables ("$status") and directives ("@connection") as well as arguments. */
function parseKeyArgs(json: string): Fields | undefined {
  const keyed = parseArguments(json);
  const entries = Object.entries(keyed ?? {}).filter(([name]) => !name.startsWith("@"));
  return (
    keyed && Object.fromEntries(entries.map(([name, value]) => [name.replace(/^\$/, ""), value]))
  );
}

/** The field that a store key is for. */
export const fieldNameOf = (key: string): string => key.replace(/\W[^]*/, "");

/** Reads `f`, `f({…})`, `f:{…}`, `f:connection({…})`, and any of them followed by directives. */
export function parseKey(key: string): StoreKey {
  const field = fieldNameOf(key);
  const rest = key.slice(field.length);
  if (rest.startsWith(":{"))
    return { field, args: parseKeyArgs(rest.slice(1)), bare: false, form: "keyArgs" };
  const connection = rest.replace(/[(@][^]*/, "");
  const match = ARGUMENTS_AND_DIRECTIVES.exec(rest.slice(connection.length));
  return {
    field,
    args: match ? parseArguments(match[1]) : undefined,
    bare: !match?.[1],
    form: connection ? "connection" : undefined,
  };
}

/** Keys that have been parsed, so that each is parsed once. */
export type ParsedKeys = Map<string, StoreKey>;

export const readKey = (parsed: ParsedKeys, key: string): StoreKey =>
  parsed.get(key) ?? remember(parsed, key, parseKey(key));

export const hasArguments = (key: string): boolean => !/^\w+(\(\{\}\))?$/.test(key);

/** The one key in a cache id such as `User:{"login":"ann"}`. */
export function soleKeyOf(cacheId = ""): { field: string; value: string } | undefined {
  const [, field, , value = ""] = /^\w+:\{"(\w+)":("?)([^"]*)\2\}$/.exec(cacheId) ?? [];
  return field ? { field, value } : undefined;
}
