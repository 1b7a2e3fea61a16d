// Turns sort keys into an order of rows.
import { byKey, type Compare, type CompareValues, type Order } from "../../core/engine/order.js";
import type { SortKey } from "../../core/model/rule.js";
import { lastOf, type Fields } from "../../core/model/values.js";
import type { Resolve } from "../../core/model/view.js";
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
  (name: string): CompareValues =>
  (a, b) =>
    a === null || b === null ? NaN : (compareValues(a, b, name) ?? NaN);

export function orderBy(keys: readonly SortKey[], resolve: Resolve): Order {
  const proofOf = (key: SortKey): CompareValues => (key.compare ? unknown : agreed(key.field));
  const groups: Compare[][] = [];
  keys.forEach((key, index) => {
    if (!key.or || !index) groups.push([]);
    lastOf(groups)?.push(byKey(key, resolve, proofOf(key)));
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
