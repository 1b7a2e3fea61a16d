// Gives a declared connection's new rows their edges and cursors.
import { lastOf } from "../../model/values.js";
import type { ListWithRows, Parts } from "../../model/variant.js";
import { allOf, PROVED, provedIf, type Patch } from "../../model/verdict.js";
import type { Resolve } from "../../model/view.js";
import { POSITIONAL_CURSOR } from "../../rules/conventions.js";
import { readArguments } from "../../rules/reading.js";
import {
  edgeKeyOf,
  edgeTypeOf,
  isConnection,
  knownEdges,
  rebuildEdges,
  type EdgeOf,
  type KnownEdge,
} from "../edges.js";
import type { Context } from "./DeclaredPeers.js";
import type { Effect } from "./effects.js";
import type { Subject } from "./subject.js";

/** Whether the variant's cursors name offsets rather than rows. */
export function hasPositionalCursors({ variant, extent }: Subject, resolve: Resolve): boolean {
  const { start, end, edges } = variant.list ?? {};
  const cursors = [extent.window?.cursor, start, end, resolve(edges?.[0])?.cursor];
  return (
    variant.field.rule.cursors === "positional" ||
    cursors.some((cursor) => POSITIONAL_CURSOR.test(cursor as string))
  );
}

/** The row's edge in the result, if it was asked for with this variant's order. A cursor may name that. */
function returnedEdge({ row }: Effect, { variant, reading }: Subject): KnownEdge["edge"] {
  const { rule } = variant.field;
  return row.edges?.find(
    ({ args }) => args && readArguments(rule, args).orderKey === reading.orderKey,
  )?.edge;
}

function edgesFor(
  list: ListWithRows,
  rows: unknown[],
  effects: Effect[],
  subject: Subject,
  { change, view: { resolve }, peers }: Context,
): EdgeOf {
  const { ID } = change.step;
  const own = knownEdges(list, ID, resolve);
  const renewed = new Map<unknown, KnownEdge | undefined>();
  const find = (key: unknown): KnownEdge =>
    renewed.get(key) ?? own.get(key) ?? peers.edgesAround(subject).get(key) ?? {};

  // A cursor may encode the row's sort values, so a row that moves loses it.
  for (const effect of effects.filter(({ samePlace }) => !samePlace)) {
    const edge = returnedEdge(effect, subject);
    const { key } = effect.row;
    renewed.set(key, edge ? { edge, cursor: resolve(edge)?.cursor } : { edge: find(key).edge });
  }
  if (hasPositionalCursors(subject, resolve)) {
    const { kind, window } = subject.extent;
    const allShifted =
      kind === "page" && window.backwards && effects.some(({ row }) => !own.has(row.key));
    rows.forEach((node, index) => {
      const key = edgeKeyOf(node, ID);
      const stays = !allShifted && key === edgeKeyOf(list.rows[index], ID);
      renewed.set(key, stays ? own.get(key) : { edge: find(key).edge });
    });
  }
  return (node) => find(edgeKeyOf(node, ID));
}

function edgeTypeFor(edges: unknown[], { variant }: Subject, context: Context): unknown {
  const returned = context.change.rows.map((row) => row.edges?.[0]?.edge);
  const samples = edges[0] ? [] : context.peers.sampleEdges(variant.field);
  const type = edgeTypeOf([edges[0], ...returned, ...samples], context.view.resolve);
  return type ?? variant.field.rule.shape?.edge;
}

/** The cursors of `pageInfo`. One that is not known stays as it is. */
function patchEndCursors({ paths }: ListWithRows, rows: unknown[], edgeOf: EdgeOf): Patch {
  const parts: Parts = {};
  let known = true;
  for (const part of ["start", "end"] as const) {
    if (!paths[part]) continue;
    const cursor = rows.length ? edgeOf(part === "start" ? rows[0] : lastOf(rows)).cursor : null;
    if (cursor == null && rows.length) known = false;
    else parts[part] = cursor;
  }
  return { parts, proof: provedIf(known, "unknown-cursor") };
}

/** The patch that gives a list these rows, with the edges and cursors that go with them. */
export function patchWithEdges(
  list: ListWithRows,
  rows: unknown[],
  effects: Effect[],
  subject: Subject,
  context: Context,
): Patch {
  const plain: Patch = { parts: { rows }, proof: PROVED };
  if (!isConnection(list)) return plain;
  const edgeOf = edgesFor(list, rows, effects, subject, context);
  const edges = list.edges
    ? rebuildEdges(
        list.edges,
        rows,
        edgeOf,
        edgeTypeFor(list.edges, subject, context),
        context.view.resolve,
      )
    : plain;
  if (!edges.parts) return edges;
  const ends = patchEndCursors(list, rows, edgeOf);
  return { parts: { ...edges.parts, ...ends.parts }, proof: allOf(edges.proof, ends.proof) };
}
