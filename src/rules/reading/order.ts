// Turns sort keys into an order of rows.
import { isNumeric, looksLikeEnum } from "../../core/conventions/spellings.js";
import {
  byKey,
  sortValueOf,
  type Compare,
  type CompareValues,
  type Order,
} from "../../core/engine/order.js";
import type { SortKey } from "../../core/model/rule.js";
import { isString, lastOf, type Fields } from "../../core/model/values.js";
import type { Resolve } from "../../core/model/view.js";
import type { Column } from "./columns.js";
import { compareQuickly, compareValues } from "./compare.js";

/** Rows are in order only if all the keys that may be the server's say so. */
const inAgreement = (comparers: Compare[]): Compare =>
  comparers.reduce((one, other) => (a, b) => {
    const order = one(a, b);
    return Math.sign(order) === Math.sign(other(a, b)) ? order : NaN;
  });

const inTurn =
  (comparers: Compare[]): Compare =>
  (a, b) => {
    for (const compare of comparers) {
      const order = compare(a, b);
      if (order !== 0) return order;
    }
    return 0;
  };

const unknown: CompareValues = () => NaN;
const agreed =
  (column: Column): CompareValues =>
  (a, b) =>
    a === null || b === null ? NaN : (compareValues(a, b, column) ?? NaN);

/** What the values of a list's first sort key show about their column, given that they are in order. */
export function learnKind(
  [key]: readonly SortKey[],
  rows: (Fields | undefined)[],
  resolve: Resolve,
): Column["kind"] {
  if (!key || key.compare) return undefined;
  const texts = rows.map(sortValueOf(key.field, resolve)).filter(isString);
  if (key.direction === "DESC") texts.reverse();
  if (texts.every(isNumeric))
    return texts.some((text, index) => text < (texts[index - 1] ?? "")) ? "number" : undefined;
  const isProse = (text: string): boolean => /^\p{L}/u.test(text) && /[a-z]/.test(text);
  return texts.some(looksLikeEnum) && texts.some(isProse) ? "text" : undefined;
}

/** The keys, with the place of nulls that a list shows by having them at one end only. */
export function learnNulls(
  keys: readonly SortKey[],
  first: Fields | undefined,
  last: Fields | undefined,
  resolve: Resolve,
): readonly SortKey[] {
  const [key] = keys;
  if (!key || key.nulls) return keys;
  const [top, bottom] = [first, last].map(sortValueOf(key.field, resolve));
  // A `compare` that orders nulls itself may put them anywhere.
  const other = top ?? bottom;
  if (
    other == null ||
    (top !== null && bottom !== null) ||
    key.compare?.(null, other) !== undefined
  )
    return keys;
  return [{ ...key, nulls: top === null ? "FIRST" : "LAST" }, ...keys.slice(1)];
}

/** `kind` is what is known of the first key's column. */
export function orderBy(keys: readonly SortKey[], resolve: Resolve, kind?: Column["kind"]): Order {
  const proofOf = (key: SortKey, index: number): CompareValues =>
    key.compare ? unknown : agreed({ name: key.field, kind: index ? undefined : kind });
  const groups: Compare[][] = [];
  keys.forEach((key, index) => {
    if (!key.or || !index) groups.push([]);
    lastOf(groups)?.push(byKey(key, resolve, proofOf(key, index)));
  });
  return {
    estimate: inTurn(keys.map((key) => byKey(key, resolve, compareQuickly))),
    prove: inTurn(groups.map(inAgreement)),
  };
}

export const reversed = ({ estimate, prove }: Order): Order => ({
  estimate: (a, b) => estimate(b, a),
  prove: (a, b) => prove(b, a),
});

/** The index of the first row that provably belongs before the one ahead of it, or -1. */
export const findDisorder = (rows: (Fields | undefined)[], { estimate, prove }: Order): number =>
  rows.findIndex(
    (row, index) =>
      index > 0 && estimate(rows[index - 1], row) > 0 && prove(rows[index - 1], row) > 0,
  );
