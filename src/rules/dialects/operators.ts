// SQL's operators, which the dialects share under their own names.
import { isString, toArray } from "../../core/model/values.js";
import { compareInColumn, equalInColumn } from "./columns.js";
import { agreed, and, not, or, type Operator, type Truth } from "./logic.js";

/** Makes an operator NULL when either side is. */
const strict =
  (operator: Operator): Operator =>
  (value, operand, column) =>
    value === null || operand === null ? null : operator(value, operand, column);

/** NOT of an operator. NULL stays NULL. */
export const negated =
  (operator: Operator): Operator =>
  (value, operand, column) =>
    not(operator(value, operand, column));

/** `=` */
export const equals: Operator = /* @__PURE__ */ strict((value, operand, column) =>
  Array.isArray(value) && Array.isArray(operand)
    ? value.length === operand.length &&
      and(value.map((item, index) => not(distinct(item, operand[index], column))))
    : equalInColumn(value, operand, column),
);

/** `IS DISTINCT FROM` */
export const distinct: Operator = (value, operand, column) =>
  value === null || operand === null ? value !== operand : not(equals(value, operand, column));

/** `=`, or `IS NULL` for a null operand. */
export const equalsOrIsNull: Operator = (value, operand, column) =>
  operand === null ? value === null : equals(value, operand, column);

/** `IS NULL` if the operand is true, and `IS NOT NULL` if it is false. */
export const isNull: Operator = (value, operand) => (value === null) === operand;

/** `IS NULL`, `IS TRUE` or `IS FALSE`. */
export const is: Operator = (value, operand) => value === operand;

/** `IS NOT NULL`, `IS NOT TRUE` or `IS NOT FALSE`. */
export const isNot: Operator = (value, operand) => value !== operand;

/** An operator that keeps a row whose value is null, as MongoDB's negations do. */
export const keepingNull =
  (operator: Operator): Operator =>
  (value, operand, column) =>
    value === null || operator(value, operand, column);

/** An operator of which it is not known what it does with a row whose value is null. */
export const unsureOfNull =
  (operator: Operator): Operator =>
  (value, operand, column) =>
    value === null ? undefined : operator(value, operand, column);

/** `IN` */
export const isIn: Operator = (value, operand, column) =>
  or(toArray(operand).map((item) => equals(value, item, column)));

const ordered = (test: (order: number) => boolean): Operator =>
  strict((value, operand, column) => {
    const order = compareInColumn(value, operand, column);
    return order === undefined ? order : test(order);
  });

/** `<` */
export const lessThan: Operator = /* @__PURE__ */ ordered((order) => order < 0);
/** `<=` */
export const atMost: Operator = /* @__PURE__ */ ordered((order) => order <= 0);
/** `>` */
export const greaterThan: Operator = /* @__PURE__ */ ordered((order) => order > 0);
/** `>=` */
export const atLeast: Operator = /* @__PURE__ */ ordered((order) => order >= 0);

/** An array column's `@>`. JSON and range columns are unsure. */
export const containsAll: Operator = /* @__PURE__ */ strict((value, operand, column) =>
  Array.isArray(value) && Array.isArray(operand)
    ? and(operand.map((item) => or(value.map((own) => own !== null && equals(own, item, column)))))
    : undefined,
);

/** An array column's `<@`. */
export const containedIn: Operator = (value, operand, column) =>
  containsAll(operand, value, column);

/** An array column's `&&`. */
export const overlaps: Operator = /* @__PURE__ */ strict((value, operand, column) =>
  Array.isArray(value)
    ? or(toArray(operand).map((item) => containsAll(value, [item], column)))
    : undefined,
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

const likeExactly: Operator = /* @__PURE__ */ strict((value, pattern) =>
  isString(value) && isString(pattern)
    ? matches([...value], pattern.match(/\\?[^]/gu) ?? [])
    : undefined,
);

function lowered(text: unknown, letters: RegExp): unknown {
  if (Array.isArray(text)) return text.map((item) => lowered(item, letters));
  return isString(text) ? text.replace(letters, (part) => part.toLowerCase()) : text;
}

/**
 * An operator on `lower()` of both sides. Outside ASCII that depends on the database's locale, so
 * the answer stands only if folding those letters or not makes no difference.
 */
export const insensitive =
  (operator: Operator): Operator =>
  (value, operand, column) => {
    const folding = (letters: RegExp): Truth =>
      operator(lowered(value, letters), lowered(operand, letters), column);
    return agreed(folding(/[A-Z]+/g), folding(/[^]/gu));
  };

/** `LIKE`. SQLite's ignores letter case. MySQL's and a citext column's may, unless `collation` says not. */
export const like: Operator = (value, pattern, column = {}) => {
  const folded = (): Truth => insensitive(likeExactly)(value, pattern);
  if (column.database === "sqlite") return folded();
  const exact = likeExactly(value, pattern);
  return column.database === "postgres" && column.collate ? exact : agreed(exact, folded());
};

/** LIKE with the operand placed in a pattern, such as `%…%`. `escaped` matches what the server escapes in it. */
export const likeWithin = (before: string, after: string, escaped?: RegExp): Operator =>
  strict((value, operand, column) =>
    isString(operand)
      ? like(value, before + (escaped ? operand.replace(escaped, "\\$&") : operand) + after, column)
      : undefined,
  );
