// A connection's edges and cursors, rebuilt around its new rows. No cursor is ever invented.
import { rowKeyOf } from "../model/row.js";
import { refOf, type Fields } from "../model/values.js";
import type { List } from "../model/variant.js";
import { provedIf, type Patch } from "../model/verdict.js";
import type { Resolve } from "../model/view.js";

/** What is known of one row's edge. */
export interface KnownEdge {
  edge?: Fields;
  cursor?: unknown;
}

/** Gives what is known of the edge of a list's item. */
export type EdgeOf = (node: unknown) => KnownEdge;

// relayStylePagination keeps a normalised edge's cursor on the reference itself.
const cursorOf = (edge: unknown, resolve: Resolve): unknown =>
  (edge as Fields | undefined)?.cursor ?? resolve(edge)?.cursor;

/** What an item is known by in a table of edges. */
export const edgeKeyOf = (node: unknown, ID: string): unknown => rowKeyOf(node, ID) ?? node;

/** Whether the list has edges or cursors, which must follow its rows. */
export const isConnection = ({ edges, paths }: List): boolean =>
  !!(edges ?? paths.start ?? paths.end);

/** Each row's edge and cursor, by `edgeKeyOf`. */
export function knownEdges(list: List, ID: string, resolve: Resolve): Map<unknown, KnownEdge> {
  const known = new Map<unknown, KnownEdge>();
  const { rows = [], edges, start, end } = list;
  if (!edges && !start && !end) return known;
  rows.forEach((node, index) => {
    const edge = edges?.[index] as Fields | undefined;
    const cursor =
      cursorOf(edge, resolve) ??
      (index === rows.length - 1 ? end : undefined) ??
      (index ? undefined : start);
    known.set(edgeKeyOf(node, ID), { edge, cursor });
  });
  return known;
}

/** The `__typename` of the first of these edges that has one. */
export const edgeTypeOf = (edges: unknown[], resolve: Resolve): unknown =>
  resolve(edges.find((edge) => resolve(edge)?.__typename))?.__typename;

/** The edges for `rows`, in place of `old`. */
export function rebuildEdges(
  old: unknown[],
  rows: unknown[],
  edgeOf: EdgeOf,
  edgeType: unknown,
  resolve: Resolve,
): Patch {
  if (!edgeType && rows.some((node) => node && !edgeOf(node).edge))
    return { proof: { reason: "unknown-edge" } };
  const cursorsAreRead =
    old.length > 0 && old.every((edge) => !edge || cursorOf(edge, resolve) !== undefined);

  function edgeFor(node: unknown): unknown {
    const { edge, cursor } = edgeOf(node);
    if (!node || refOf(edge)) return edge ?? null;
    const next: Fields = { __typename: edgeType, ...edge, node };
    // A null cursor keeps the query complete, and so on screen, until the refetch lands.
    if (cursorsAreRead || "cursor" in next || (cursor && !old.length)) next.cursor = cursor ?? null;
    return edge?.node === node && edge.cursor === next.cursor ? edge : next;
  }

  const complete = !cursorsAreRead || rows.every((node) => !node || edgeOf(node).cursor != null);
  return { parts: { rows, edges: rows.map(edgeFor) }, proof: provedIf(complete, "unknown-cursor") };
}
