// Gives a declared connection's new rows their edges and cursors.
import { lastOf } from "../../core/model/values.js";
import type { ListWithRows, Parts } from "../../core/model/variant.js";
import { allOf, PROVED, provedIf, type Patch } from "../../core/model/verdict.js";
import type { Resolve } from "../../core/model/view.js";
import { POSITIONAL_CURSOR } from "../../core/conventions/conventions.js";
import { readArguments } from "../reading/reading.js";
import {
  edgeKeyOf,
  edgeTypeOf,
  isConnection,
  knownEdges,
  rebuildEdges,
  type EdgeOf,
  type KnownEdge,
} from "../../core/engine/edges.js";
import type { ChangeContext } from "./DeclaredSiblings.js";
import type { Effect } from "./effects.js";
import type { AffectedVariant } from "./affected.js";

/** Whether the variant's cursors name offsets rather than rows. */
export function hasPositionalCursors(
  { variant, extent }: AffectedVariant,
  resolve: Resolve,
): boolean {
  const { start, end, edges } = variant.list ?? {};
  const cursors = [extent.window?.cursor, start, end, resolve(edges?.[0])?.cursor];
  return (
    variant.field.rule.cursors === "positional" ||
    cursors.some((cursor) => POSITIONAL_CURSOR.test(cursor as string))
  );
}

/** The row's edge in the result, if it was asked for with this variant's order. A cursor may name that. */
function returnedEdge({ row }: Effect, { variant, reading }: AffectedVariant): KnownEdge["edge"] {
  const { rule } = variant.field;
  return row.edges?.find(
    ({ args }) => args && readArguments(rule, args).orderKey === reading.orderKey,
  )?.edge;
}

function edgesFor(
  list: ListWithRows,
  rows: unknown[],
  effects: Effect[],
  affected: AffectedVariant,
  { change, view: { resolve }, siblings }: ChangeContext,
): EdgeOf {
  const { ID } = change.step;
  const own = knownEdges(list, ID, resolve);
  const renewed = new Map<unknown, KnownEdge | undefined>();
  const find = (key: unknown): KnownEdge =>
    renewed.get(key) ?? own.get(key) ?? siblings.edgesAround(affected).get(key) ?? {};

  // A cursor may encode the row's sort values, so a row that moves loses it.
  for (const effect of effects.filter(({ samePlace }) => !samePlace)) {
    const edge = returnedEdge(effect, affected);
    const { key } = effect.row;
    renewed.set(key, edge ? { edge, cursor: resolve(edge)?.cursor } : { edge: find(key).edge });
  }
  if (hasPositionalCursors(affected, resolve)) {
    const { kind, window } = affected.extent;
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

function edgeTypeFor(
  edges: unknown[],
  { variant }: AffectedVariant,
  context: ChangeContext,
): unknown {
  const returned = context.change.rows.map((row) => row.edges?.[0]?.edge);
  const samples = edges[0] ? [] : context.siblings.sampleEdges(variant.field);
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
  affected: AffectedVariant,
  context: ChangeContext,
): Patch {
  const plain: Patch = { parts: { rows }, proof: PROVED };
  if (!isConnection(list)) return plain;
  const edgeOf = edgesFor(list, rows, effects, affected, context);
  const edges = list.edges
    ? rebuildEdges(
        list.edges,
        rows,
        edgeOf,
        edgeTypeFor(list.edges, affected, context),
        context.view.resolve,
      )
    : plain;
  if (!edges.parts) return edges;
  const ends = patchEndCursors(list, rows, edgeOf);
  return { parts: { ...edges.parts, ...ends.parts }, proof: allOf(edges.proof, ends.proof) };
}
