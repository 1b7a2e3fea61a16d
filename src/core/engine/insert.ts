// Puts rows in a list.
import type { Fields } from "../model/values.js";
import type { Order } from "./order.js";

/** A row that is to be put in a list. */
export interface Entering {
  node: unknown;
  fields: Fields | undefined;
}

export interface Inserted {
  rows: unknown[];
  /** Whether each new row's place is certain. */
  proved: boolean;
}

/**
 * Merges rows into an ordered list in one pass, and moves no other row. The list is in the server's
 * order, so a place is proved by its two neighbours alone. Equal rows prove nothing, unless `ties`
 * lets the new row follow them.
 */
export function insertSorted(
  nodes: unknown[],
  fieldsAt: (index: number) => Fields | undefined,
  entering: Entering[],
  { estimate, prove }: Order,
  ties: "allowed" | "unsure",
): Inserted {
  const precedes = (a?: Fields, b?: Fields): boolean =>
    ties === "allowed" ? prove(a, b) <= 0 : prove(a, b) < 0;
  const sorted =
    entering.length > 1
      ? [...entering].sort((a, b) => estimate(a.fields, b.fields) || 0)
      : entering;
  const pieces: unknown[][] = [];
  let proved = true;
  let index = 0;
  let previous: Fields | undefined;
  for (const { node, fields } of sorted) {
    const from = index;
    while (index < nodes.length && !(estimate(fieldsAt(index), fields) > 0)) index++;
    if (index > from) previous = fieldsAt(index - 1);
    const isFirst = !index && !pieces.length;
    proved &&= isFirst || precedes(previous, fields);
    proved &&= index === nodes.length || precedes(fields, fieldsAt(index));
    pieces.push(nodes.slice(from, index), [node]);
    previous = fields;
  }
  return { rows: ([] as unknown[]).concat(...pieces, nodes.slice(index)), proved };
}

export function insertAtEnd(
  nodes: unknown[],
  entering: readonly { node?: unknown }[],
  end: "TOP" | "BOTTOM",
): unknown[] {
  const added = entering.map((row) => row.node);
  return end === "BOTTOM" ? nodes.concat(added) : added.concat(nodes);
}
