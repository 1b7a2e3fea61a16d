// Finds the changed rows in a list, and takes them out.
import { rowKeyOf, type RowChange } from "../model/row.js";
import { refOf, type Fields } from "../model/values.js";
import type { Resolve } from "../model/view.js";

/** The changed rows that a list holds, by index. */
export type Found = ReadonlyMap<number, RowChange>;

export type Locate = (nodes: readonly unknown[] | undefined) => Found;

export const NOT_FOUND: Found = new Map();
const NO_ROWS: ReadonlySet<RowChange> = new Set();

export const rowsIn = (found: Found): ReadonlySet<RowChange> =>
  found.size ? new Set(found.values()) : NO_ROWS;

/** Makes a search that finds all the changed rows in a list in one pass. */
export function locator(rows: RowChange[], ID: string, resolve: Resolve): Locate {
  const byKey = new Map<unknown, RowChange>(rows.map((row) => [row.key ?? row.id, row]));
  const hasBareIds = rows.some((row) => !row.key);
  const only = rows.length === 1 ? rows[0] : undefined;
  const onlyRef = refOf(only?.node);

  function rowFor(node: unknown): RowChange | undefined {
    // Not `refOf`: that sees every kind of value, which makes it slow in this, the hottest loop.
    const ref = (node as { __ref?: string } | undefined)?.__ref;
    if (onlyRef && ref) return ref === onlyRef ? only : undefined;
    const row = byKey.get(rowKeyOf(node, ID));
    return row ?? (hasBareIds ? byKey.get(String(resolve(node)?.[ID])) : undefined);
  }

  return (nodes = []) => {
    let found: Map<number, RowChange> | undefined;
    for (let index = 0; index < nodes.length; index++) {
      const row = rowFor(nodes[index]);
      if (row) (found ??= new Map()).set(index, row);
    }
    return found ?? NOT_FOUND;
  };
}

/** A row that stays in a list: a reference as it is, an inline copy brought up to date. */
export const refreshed = (row: RowChange, node: unknown): unknown =>
  refOf(node) || row.after.state === "unlistable" ? node : { ...(node as Fields), ...row.node };

/** The list without the rows that leave it, and with those that stay refreshed. Holes survive. */
export function withoutRows(
  nodes: unknown[],
  found: Found,
  leaves: (row: RowChange) => boolean,
): unknown[] {
  if (!found.size) return nodes;
  const next = nodes.slice();
  for (const [index, row] of [...found].reverse()) {
    if (leaves(row)) next.splice(index, 1);
    else next[index] = refreshed(row, nodes[index]);
  }
  return next;
}

/** The list without the rows of some effects or moves. */
export function withoutRowsOf(
  leaving: { row: RowChange }[],
  nodes: unknown[],
  found: Found,
): unknown[] {
  if (!found.size) return nodes;
  const rows = new Set(leaving.map(({ row }) => row));
  return withoutRows(nodes, found, (row) => rows.has(row));
}
