// Orders two non-null values. The dialects share this with the engine.

/** Orders two strings. */
export type Collate = (a: string, b: string) => number;

const INSTANT = /^\d{4}-\d\d-\d\d[T ]\d\d:/;
const NUMERIC = /^-?\d+(\.\d+)?$/;
const collators: Collate[] = [];

const collator = (loose: boolean): Collate =>
  (collators[+loose] ??= new Intl.Collator(
    "en",
    loose ? { sensitivity: "accent", numeric: true } : {},
  ).compare);

/** JavaScript's own order, which for strings is by code unit. */
export const plainOrder = (a: unknown, b: unknown): number =>
  (a as number) < (b as number) ? -1 : (a as number) > (b as number) ? 1 : 0;

const isNumeric = (value: unknown): boolean =>
  typeof value === "string"
    ? NUMERIC.test(value)
    : ["number", "bigint", "boolean"].includes(typeof value);

const timeOf = (value: unknown): number =>
  value instanceof Date
    ? +value
    : typeof value === "string" && INSTANT.test(value)
      ? Date.parse(value)
      : NaN;

/** The order of two numbers or two instants, whichever form they come in; else `undefined`. */
function byValue(a: unknown, b: unknown): number | undefined {
  if (isNumeric(a) && isNumeric(b)) return plainOrder(Number(a), Number(b));
  const gap = timeOf(a) - timeOf(b);
  return Number.isNaN(gap) ? undefined : Math.sign(gap);
}

/**
 * The order that any server would agree on, or `undefined`. Without `collate`, text has an order
 * only where code units and the locale agree. Digits may be text or a number, so both must agree.
 */
export function compareValues(a: unknown, b: unknown, collate?: Collate): number | undefined {
  if (a === b) return 0;
  const value = byValue(a, b);
  if (typeof a !== "string" || typeof b !== "string") return value;
  if (value && !isNumeric(a)) return value;
  const text = Math.sign((collate ?? plainOrder)(a, b));
  const agreed = (collate || Math.sign(collator(false)(a, b)) === text) && (value ?? text) === text;
  return agreed ? text : undefined;
}

/** A fast order that equals `compareValues` nearly wherever that has an answer. */
export function compareQuickly(a: unknown, b: unknown): number {
  if (typeof a !== "string" || typeof b !== "string")
    return byValue(a, b) ?? plainOrder(String(a), String(b));
  // Numbers and dates start with a digit or a minus sign, which no letter does.
  return (a < ":" && b < ":" ? byValue(a, b) : undefined) ?? plainOrder(a, b);
}

/** The order of `row: "SORT"`: by value where there is one, else as text, ignoring letter case. */
export const compareLoosely = (a: unknown, b: unknown): number =>
  byValue(a, b) ?? collator(true)(String(a), String(b));
