// Orders rows by one field, as `row: "SORT"` does.
import { isNumeric, timeOf } from "../conventions/spellings.js";
import type { SortKey } from "../model/rule.js";
import type { Fields } from "../model/values.js";
import type { Resolve } from "../model/view.js";

/** Orders two strings. */
export type Collate = (a: string, b: string) => number;

export function collator(options: Intl.CollatorOptions): Collate {
  let compare: Collate | undefined;
  return (a, b) => (compare ??= new Intl.Collator("en", options).compare)(a, b);
}

const loosely = /* @__PURE__ */ collator({ sensitivity: "accent", numeric: true });

/** JavaScript's own order, which for strings is by code unit. */
export const plainOrder = (a: unknown, b: unknown): number =>
  (a as number) < (b as number) ? -1 : (a as number) > (b as number) ? 1 : 0;

/** The order of two numbers or two times, whichever form they come in; else `undefined`. */
export function byValue(a: unknown, b: unknown): number | undefined {
  if (isNumeric(a) && isNumeric(b)) return plainOrder(Number(a), Number(b));
  const first = timeOf(a);
  const second = first && timeOf(b);
  return second && Math.sign(first.ms - second.ms);
}

/** The order of `row: "SORT"`: by value where there is one, else as text, ignoring letter case. */
export const compareLoosely = (a: unknown, b: unknown): number =>
  byValue(a, b) ?? loosely(String(a), String(b));

export type Compare = (a: Fields | undefined, b: Fields | undefined) => number;

/** Two ways to order rows. Both give NaN if a field is not known. */
export interface Order {
  /** Fast, for finding a place. It proves nothing. */
  estimate: Compare;
  /** NaN unless the server must agree. */
  prove: Compare;
}

export type CompareValues = (a: unknown, b: unknown) => number;

/** Reads a sort key's value. As in an outer join, every field of a null relation is null. */
export function sortValueOf(field: string, resolve: Resolve): (row?: Fields) => unknown {
  if (!field.includes(".")) return (row) => row?.[field];
  const path = field.split(".");
  return (row) =>
    path.reduce<unknown>((holder, key) => (holder === null ? null : resolve(holder)?.[key]), row);
}

export function byKey(key: SortKey, resolve: Resolve, otherwise: CompareValues): Compare {
  const { nulls, compare } = key;
  const valueOf = sortValueOf(key.field, resolve);
  const sign = key.direction === "DESC" ? -1 : 1;
  return (a, b) => {
    const x = valueOf(a);
    const y = valueOf(b);
    if (x === undefined || y === undefined) return NaN;
    if (x === y) return 0;
    if (nulls && (x === null || y === null)) return (x === null) === (nulls === "FIRST") ? -1 : 1;
    if (!compare && typeof x === "number" && typeof y === "number") return sign * (x - y);
    return sign * (compare?.(x, y, a, b) ?? otherwise(x, y));
  };
}

/** The order of `row: "SORT"`. */
export function looseOrder(
  field: string,
  direction: SortKey["direction"],
  resolve: Resolve,
): Order {
  const compare = byKey(
    { field, direction, nulls: "LAST", compare: compareLoosely },
    resolve,
    () => NaN,
  );
  return { estimate: compare, prove: compare };
}
