// The new rows of a named variant.
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import type { RowChange } from "../model/row.js";
import type { Position, Step } from "../model/step.js";
import type { ListWithRows } from "../model/variant.js";
import { allOf, PROVED, provedIf, type Patch, type Proof } from "../model/verdict.js";
import type { Resolve } from "../model/view.js";
import { edgeKeyOf, knownEdges, rebuildEdges, type EdgeOf } from "./edges.js";
import { insertAtEnd, insertSorted } from "./insert.js";
import { withoutRows } from "./locate.js";
import type { NamedSiblings, MatchedVariant } from "./NamedSiblings.js";
import { looseOrder } from "./order.js";

function insert(
  nodes: unknown[],
  entering: RowChange[],
  position: Position = { type: "TOP" },
  resolve: Resolve,
): { rows: unknown[]; proof: Proof } {
  if (!entering.length) return { rows: nodes, proof: PROVED };
  if (position.type !== "SORT")
    return { rows: insertAtEnd(nodes, entering, position.type), proof: PROVED };

  const order = looseOrder(position.field, position.ordering, resolve);
  const hasField = (fields: ReturnType<Resolve>): boolean => order.estimate(fields, fields) === 0;
  const sorted = entering.map(({ node, after }) => ({
    node,
    fields: { ...resolve(node), ...after.fields },
  }));
  if (!sorted.every(({ fields }) => hasField(fields)))
    throw new CacheUpdateError("MISSING_KEY", `mutationResult.${position.field}`);
  const listed = nodes.map(resolve);
  const comparable = listed.every((fields) => !fields || hasField(fields));
  const { rows } = insertSorted(nodes, (index) => listed[index], sorted, order, "allowed");
  return { rows, proof: provedIf(comparable, "unknown-order") };
}

/** The list's own edges, and those that the result gives for the rows that enter. */
function edgesFor(list: ListWithRows, entering: RowChange[], ID: string, resolve: Resolve): EdgeOf {
  const known = knownEdges(list, ID, resolve);
  for (const { key, edges } of entering) {
    const edge = edges?.[0]?.edge;
    known.set(key, { edge, cursor: resolve(edge)?.cursor });
  }
  return (node) => known.get(edgeKeyOf(node, ID)) ?? {};
}

export function patchRows(
  list: ListWithRows,
  moving: RowChange[],
  { variant, side, found }: MatchedVariant,
  siblings: NamedSiblings,
  { position, ID }: Step,
  resolve: Resolve,
): Patch {
  const leaving = new Set(found.size ? moving : undefined);
  const rest = withoutRows(list.rows, found, (row) => leaving.has(row));
  const entering = side === "gains" ? moving : [];
  const { rows, proof } = insert(rest, entering, position, resolve);
  if (!list.edges || rows === list.rows) return { parts: { rows }, proof };

  const edgeOf = edgesFor(list, entering, ID, resolve);
  const edges = rebuildEdges(list.edges, rows, edgeOf, siblings.edgeTypeOf(variant.field), resolve);
  return { parts: edges.parts, proof: allOf(proof, edges.proof) };
}
