// Where a row goes in a list.
import type { Placement } from "../directive/types.js";
import type { Fields } from "../values.js";
import type { World } from "./change.js";
import { compareLoosely, compareQuickly, compareValues } from "./compare.js";
import type { SortKey } from "./rule.js";

/**
 * Orders two rows; NaN if a field is not known. Only a `strict` answer is proof: the other is a
 * fast estimate, for scanning.
 */
export type Order = (a: Fields | undefined, b: Fields | undefined, strict?: boolean) => number;

/** A row that is to be put in a list. */
export interface Entering {
  node?: unknown;
  after?: Fields;
}

export function orderBy(keys: readonly SortKey[], { resolve }: World): Order {
  const paths = keys.map(({ field }) => (field.includes(".") ? field.split(".") : undefined));
  // As in an outer join, every field of a null relation is null.
  const follow = (row: unknown, path: string[]): unknown =>
    path.reduce((holder, key) => (holder === null ? null : resolve(holder)?.[key]), row);
  return (a, b, strict) => {
    for (let index = 0; index < keys.length; index++) {
      const { field, direction, nulls, compare } = keys[index]!;
      const path = paths[index];
      const x = path ? follow(a, path) : a?.[field];
      const y = path ? follow(b, path) : b?.[field];
      if (x === undefined || y === undefined) return NaN;
      if (x === y) continue;
      const hasNull = x === null || y === null;
      if (hasNull && nulls) return (x === null) === (nulls === "FIRST") ? -1 : 1;
      const order =
        typeof x === "number" && typeof y === "number" && !compare
          ? x - y
          : ((compare ? compare(x, y) : strict && !hasNull ? compareValues(x, y) : undefined) ??
            (strict ? NaN : compareQuickly(x, y)));
      if (order !== 0) return direction === "DESC" ? -order : order;
    }
    return 0;
  };
}

/** The order of `row: "SORT"`. */
export const sortKeyOf = ({ field, ordering }: Placement): SortKey => ({
  field: field!,
  direction: ordering,
  nulls: "LAST",
  compare: compareLoosely,
});

/** Whether two neighbours are provably the wrong way round. */
export const contradicts = (values: (Fields | undefined)[], order: Order): boolean =>
  values.some(
    (value, index) =>
      index > 0 && order(values[index - 1], value) > 0 && order(values[index - 1], value, true) > 0,
  );

/**
 * Merges rows into an ordered list in one pass, and moves no other row. The list is in the server's
 * order, so a place is proved by its two neighbours alone. Equal rows prove nothing, unless `ties`
 * lets the new row follow them.
 */
export function insertSorted(
  nodes: unknown[],
  values: (Fields | undefined)[],
  entering: Entering[],
  order: Order,
  ties?: boolean,
): [rows: unknown[], proved: boolean] {
  const precedes = (a?: Fields, b?: Fields): boolean =>
    order(a, b, true) < 0 || (!!ties && order(a, b, true) === 0);
  const pieces: unknown[][] = [];
  let proved = true;
  let index = 0;
  let previous: Fields | undefined;
  for (const { node, after } of [...entering].sort((a, b) => order(a.after, b.after) || 0)) {
    const from = index;
    while (index < nodes.length && !(order(values[index], after) > 0)) previous = values[index++];
    proved &&=
      ((!index && !pieces.length) || precedes(previous, after)) &&
      (index === nodes.length || precedes(after, values[index]));
    pieces.push(nodes.slice(from, index), [node]);
    previous = after;
  }
  return [([] as unknown[]).concat(...pieces, nodes.slice(index)), proved];
}

/** Puts rows at one end of a list. */
export function insertAtEnd(nodes: unknown[], entering: Entering[], bottom: boolean): unknown[] {
  const added = entering.map((row) => row.node);
  return bottom ? nodes.concat(added) : added.concat(nodes);
}
