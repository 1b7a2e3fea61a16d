// PostgreSQL's operators, which three of the dialects share under their own names.
import { compareValues, type Collate } from "../rules/compare.js";
import { isString, toArray } from "../model/values.js";
import { and, not, or, type Operator, type Truth } from "./logic.js";

/** Makes an operator NULL when either side is. */
const strict =
  (operator: Operator): Operator =>
  (value, operand) =>
    value === null || operand === null ? null : operator(value, operand);

export const negated =
  (operator: Operator): Operator =>
  (value, operand) =>
    not(operator(value, operand));

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const DATE = /^\d{4}-\d\d-\d\d/;
const ZONED = /:\d\d(\.\d+)?(Z|[+-]\d\d(:?\d\d)?)$/;

/** Whether two values are dates in forms that only the server's time zone can compare. */
const mixedDates = (a: unknown, b: unknown): boolean =>
  isString(a) &&
  isString(b) &&
  DATE.test(a) &&
  DATE.test(b) &&
  (ZONED.test(a) !== ZONED.test(b) || a.length > 10 !== b.length > 10);

export const equals: Operator = strict((value, operand) => {
  if (value === operand) return true;
  if (Array.isArray(value) && Array.isArray(operand)) {
    return (
      value.length === operand.length &&
      and(value.map((item, index) => not(distinct(item, operand[index]))))
    );
  }
  if (isString(value) && isString(operand) && !mixedDates(value, operand)) {
    // Different text may be one value, as with "1.0" and "1", if the column is not text.
    if (DATE.test(value) && Date.parse(value) === Date.parse(operand))
      return ZONED.test(value) || undefined;
    const alike = UUID.test(value)
      ? value.toLowerCase() === operand.toLowerCase()
      : !!value.trim() && !!operand.trim() && +value === +operand;
    return alike ? undefined : false;
  }
  const order = mixedDates(value, operand) ? undefined : compareValues(value, operand);
  return order === undefined ? order : order === 0;
});

export const distinct: Operator = (value, operand) =>
  value === null || operand === null ? value !== operand : not(equals(value, operand));

export const isNull: Operator = (value, operand) => (value === null) === operand;

export const isIn: Operator = (value, operand) =>
  or(toArray(operand).map((item) => equals(value, item)));

/** `<`, `<=`, `>` and `>=`, in that order. */
export const comparisons = (collate?: Collate): [Operator, Operator, Operator, Operator] => {
  const by = (test: (order: number) => boolean): Operator =>
    strict((value, operand) => {
      const order = mixedDates(value, operand) ? undefined : compareValues(value, operand, collate);
      return order === undefined ? order : test(order);
    });
  return [
    by((order) => order < 0),
    by((order) => order <= 0),
    by((order) => order > 0),
    by((order) => order >= 0),
  ];
};

/** An array column's `@>`. JSON and range columns are unsure. */
export const containsAll: Operator = strict((value, operand) =>
  Array.isArray(value) && Array.isArray(operand)
    ? and(operand.map((item) => or(value.map((own) => own !== null && equals(own, item)))))
    : undefined,
);

export const containedIn: Operator = (value, operand) => containsAll(operand, value);

export const overlaps: Operator = strict((value, operand) =>
  Array.isArray(value) ? or(toArray(operand).map((item) => containsAll(value, [item]))) : undefined,
);

/**
 * LIKE, with `%`, `_` and backslash. It goes back only to the last `%`, so it takes at most
 * text × pattern steps, and the pattern never becomes a regular expression.
 */
function matches(text: string[], pattern: string[]): Truth {
  let at = 0;
  let index = 0;
  let resume = -1;
  let skipped = 0;
  // PostgreSQL rejects a pattern that ends in a lone backslash.
  if (pattern.includes("\\")) return undefined;
  while (at < text.length) {
    const token = pattern[index];
    if (token === "%") [resume, skipped] = [++index, at];
    else if (token === "_" || token?.replace(/^\\/, "") === text[at])
      [index, at] = [index + 1, at + 1];
    else if (resume < 0) return false;
    else [index, at] = [resume, ++skipped];
  }
  return pattern.slice(index).every((token) => token === "%");
}

export const like: Operator = strict((value, pattern) =>
  isString(value) && isString(pattern)
    ? matches([...value], pattern.match(/\\?[^]/gu) ?? [])
    : undefined,
);

/**
 * An operator on `lower()` of both sides. Outside ASCII that depends on the database's locale, so
 * the answer stands only if folding those letters or not makes no difference.
 */
export const insensitive =
  (operator: Operator): Operator =>
  (value, operand) => {
    const [ascii, unicode] = [/[A-Z]+/g, /[^]/gu].map((letters) => {
      const lower = (text: unknown): unknown =>
        Array.isArray(text)
          ? text.map(lower)
          : isString(text)
            ? text.replace(letters, (part) => part.toLowerCase())
            : text;
      return operator(lower(value), lower(operand));
    });
    return ascii === unicode ? ascii : undefined;
  };

/** LIKE with the operand placed in a pattern, such as `%…%`. No server here escapes a backslash in it. */
export const likeWithin = (before: string, after: string, escape: boolean): Operator =>
  strict((value, operand) =>
    isString(operand)
      ? like(value, before + (escape ? operand.replace(/[%_]/g, "\\$&") : operand) + after)
      : undefined,
  );
