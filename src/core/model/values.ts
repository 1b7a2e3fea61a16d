import { equal } from "@wry/equality";

/** A plain object whose fields are not known in advance. */
export type Fields = Record<string, unknown>;

/** True, false, or `undefined` for unsure. */
export type Maybe = boolean | undefined;

export const isObject = (value: unknown): value is Fields =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const asFields = (value: unknown): Fields | undefined =>
  isObject(value) ? value : undefined;

/** An object of fields, as opposed to a parsed scalar such as a `Date`. */
export const isPlain = (value: unknown): value is Fields =>
  isObject(value) && !Object.getPrototypeOf(Object.getPrototypeOf(value) ?? value);

export const isFunction = (value: unknown): value is (...args: never[]) => unknown =>
  typeof value === "function";

export const isString = (value: unknown): value is string => typeof value === "string";

export const toArray = <T>(value: T | readonly T[]): readonly T[] =>
  Array.isArray(value) ? (value as T[]) : [value as T];

export const lastOf = <T>(items: readonly T[]): T | undefined => items[items.length - 1];

/** Reads a field without seeing the prototype, so that `constructor` is a name like any other. */
export const own = <T>(object: Record<string, T>, key: string): T | undefined =>
  Object.prototype.hasOwnProperty.call(object, key) ? object[key] : undefined;

export const mapValues = (object: Fields, map: (value: unknown) => unknown): Fields =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value)]));

export function pick(object: Fields, keep: (key: string) => unknown): Fields {
  const kept: Fields = {};
  for (const key of Object.keys(object)) if (keep(key)) kept[key] = object[key];
  return kept;
}

/** The cache id that a stored value points to, if it is a reference. */
export const refOf = (value: unknown): string | undefined =>
  (value as { __ref?: string } | null | undefined)?.__ref;

/** Whether a stored value is an object without an id, which is stored inside its holder. */
export const isInline = (value: unknown): value is Fields =>
  isPlain(value) && value.__typename !== undefined;

/** Equality of stored values. Two lists mostly share their items, so those are compared by identity first. */
export function same(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== "object" || typeof b !== "object") return false;
  return Array.isArray(a) && Array.isArray(b) ? sameItems(a, b) : equal(a, b);
}

/** Unlike `every`, `findIndex` visits the holes that offset pagination leaves. */
export const sameItems = (a: readonly unknown[], b: readonly unknown[]): boolean =>
  a.length === b.length && a.findIndex((item, index) => !same(item, b[index])) < 0;

/** Whether two sets of fields hold the same value wherever both have one. */
export const agree = (a: Fields, b: Fields): boolean =>
  Object.keys(a).every(
    (key) => a[key] === undefined || b[key] === undefined || same(a[key], b[key]),
  );

/** Three-valued AND: one false decides, whatever else is unsure. */
export const all = (answers: readonly Maybe[]): Maybe =>
  answers.includes(false) ? false : answers.includes(undefined) ? undefined : true;

/** Whether there is no value here, however deep. */
export const isBlank = (value: unknown): boolean =>
  value == null || (isObject(value) && Object.values(value).every(isBlank));

/** The cache id of the root query. */
export const ROOT = "ROOT_QUERY";

/** A copy of `holder` with another value at a path. */
export function withValueAt(holder: unknown, path: ValuePath, value: unknown): unknown {
  const [key, ...rest] = path;
  if (key === undefined) return value;
  const copy = (Array.isArray(holder) ? holder.slice() : { ...(holder as Fields) }) as Fields;
  copy[key] = withValueAt(copy[key], rest, value);
  return copy;
}

/** Keys and indexes that lead into a value. */
export type ValuePath = readonly (string | number)[];

export const at = (holder: unknown, path: ValuePath): unknown =>
  path.reduce((value, key) => (value as Fields | null | undefined)?.[key], holder);

/** Every scalar in a value, with the path to it. */
export const scalarsIn = (
  value: unknown,
  path: ValuePath = [],
): [path: ValuePath, value: unknown][] =>
  Array.isArray(value) || isPlain(value)
    ? Object.entries(value).flatMap(([key, inner]) =>
        scalarsIn(inner, [...path, Array.isArray(value) ? +key : key]),
      )
    : [[path, value]];
