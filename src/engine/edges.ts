// A connection's edges and cursors, rebuilt around its new rows. No cursor is ever invented.
import type { List } from "../store/shape.js";
import { refOf, type Fields } from "../values.js";
import { keyOf, type World } from "./change.js";
import type { Verdict } from "./verdict.js";

/** What is known of one row's edge. */
export interface KnownEdge {
  edge?: Fields;
  cursor?: unknown;
}

// relayStylePagination keeps a normalised edge's cursor on the reference itself.
const cursorOf = (edge: unknown, resolve: World["resolve"]): unknown =>
  (edge as Fields | undefined)?.cursor ?? resolve(edge)?.cursor;

/** Whether the list has edges or cursors, which must follow its rows. */
export const isConnection = ({ edges, paths }: List): boolean =>
  !!(edges ?? paths.start ?? paths.end);

/** Each row's edge and cursor, by the row's key. */
export function cursorsOf(
  list: List,
  ID: string,
  resolve: World["resolve"],
): Map<unknown, KnownEdge> {
  const known = new Map<unknown, KnownEdge>();
  const { rows = [], edges, start, end } = list;
  if (edges || start || end) {
    rows.forEach((node, index) => {
      const edge = edges?.[index] as Fields | undefined;
      const cursor =
        cursorOf(edge, resolve) ??
        (index === rows.length - 1 ? end : undefined) ??
        (index ? undefined : start);
      known.set(keyOf(node, ID) ?? node, { edge, cursor });
    });
  }
  return known;
}

// graphql-relay's "arrayconnection:3", and PostGraphile's ["natural",3], in base64.
const POSITIONAL = /^(YXJyYXljb25uZWN0aW9uO|WyJuYXR1cmFsIi)/;

export const looksPositional = (cursor: unknown): boolean => POSITIONAL.test(cursor as string);

/** The `__typename` of the first of these edges that has one. */
export const edgeTypeOf = (edges: unknown[], resolve: World["resolve"]): unknown =>
  resolve(edges.find((edge) => resolve(edge)?.__typename))?.__typename;

/** The edges for `rows`, and with `ends` the cursors of `pageInfo` too. */
export function connect(
  list: List,
  rows: unknown[],
  find: (key: unknown) => KnownEdge | undefined,
  edgeType: unknown,
  ID: string,
  { resolve }: World,
  ends: boolean,
): Verdict {
  const verdict: Verdict = {};
  const patch: Verdict["patch"] = (verdict.patch = { rows });
  const known = (node: unknown): KnownEdge => find(keyOf(node, ID) ?? node) ?? {};

  if (list.edges) {
    const read =
      list.edges.length > 0 &&
      list.edges.every((edge) => !edge || cursorOf(edge, resolve) !== undefined);
    patch.edges = rows.map((node) => {
      const { edge, cursor } = known(node);
      if (!node) return edge ?? null;
      if (cursor == null && read) verdict.unsure ??= "unknown-cursor";
      if (refOf(edge)) return edge;
      if (!edge && !edgeType) verdict.unsure = "unknown-edge";
      const next: Fields = { __typename: edgeType, ...edge, node };
      // A null cursor keeps the query complete, and so on screen, until the refetch lands.
      if (read || "cursor" in next || (cursor && !list.edges!.length)) next.cursor = cursor ?? null;
      return edge && edge.node === node && edge.cursor === next.cursor ? edge : next;
    });
    if (verdict.unsure === "unknown-edge") return { unsure: verdict.unsure };
  }
  for (const part of ends ? (["start", "end"] as const) : []) {
    if (!list.paths[part]) continue;
    const cursor = rows.length ? known(rows[part === "start" ? 0 : rows.length - 1]).cursor : null;
    if (cursor == null && rows.length) verdict.unsure ??= "unknown-cursor";
    else patch[part] = cursor;
  }
  return verdict;
}
