// What else a change may reach, where its rows or types are known: from a known family's schema, or from the user's own directive.
import type { Received } from "../../core/directive/received.js";
import type { UnsureChange } from "../../core/model/change.js";
import { usersRulesIn } from "../../core/model/listIndex.js";
import { memo } from "../../core/model/tables.js";
import {
  hasRule,
  listKeyOf,
  type DeclaredField,
  type KnownField,
  type KnownList,
  type Variant,
} from "../../core/model/variant.js";
import { unsure, type Verdict } from "../../core/model/verdict.js";
import type { TypeGraph } from "../TypeGraph.js";
import type { WidenContext } from "./context.js";
import { oneToOnesTaken, type MutationImpact } from "./impact.js";
import { mayMove } from "./likelyParents.js";
import { readsOf } from "./reads.js";
import { DISTANT, isTrusted, RELATED, rowTypeOf, toConfirmation, unproved } from "./related.js";
import { findInlineHolders, findInlineOwners, findRowFields } from "./rowFields.js";
import { decideDeleted, decideLookup, findToOnes } from "./toOne.js";

const relatedIf = (condition: unknown): Verdict | undefined => (condition ? RELATED : undefined);

/** A delete may take with it the rows that refer to its own. A rule that has `dependsOn` says so itself. */
const mayCascadeTo = (
  { rule }: DeclaredField,
  { rows }: MutationImpact,
  graph: TypeGraph,
): boolean =>
  !rule.dependsOn &&
  rows.some(
    ({ verb, type = "" }) =>
      verb === "REMOVE" &&
      type !== rule.of &&
      graph.toOnesTo(type).some((field) => field.type === rule.of),
  );

/** A computed field depends on the types around its row. Those one step further are distant, and others have no way to it. */
function decideComputed(
  { field }: Variant<KnownField>,
  impact: MutationImpact,
  graph: TypeGraph,
): Verdict | undefined {
  const near = graph.near([field.type, field.of]);
  const reads = (types: Set<string>): boolean =>
    [...impact.changed].some((type) => types.has(type));
  return relatedIf(reads(near)) ?? (reads(graph.near(near)) ? DISTANT : undefined);
}

function decideWithoutRule(
  variant: Variant<KnownField>,
  impact: MutationImpact,
  graph: TypeGraph,
): Verdict | undefined {
  const { field } = variant;
  const { knowledge, origin, changed } = impact;
  if (knowledge === "rows" && graph.table.facts.computed?.includes(listKeyOf(field)))
    return decideComputed(variant, impact, graph);
  const verdict = unproved(variant, impact, graph);
  if (origin === "generated") return verdict;
  // The user has said what the operation changes. A number on a row of that one type is taken for a column.
  const isColumn = knowledge === "rows" && field.type !== "Query" && !rowTypeOf(field, graph);
  const isOwnType =
    changed.size === 1 &&
    changed.has(field.type) &&
    !graph.toOnesTo(field.type).some(({ type }) => type === field.type);
  return relatedIf(verdict === RELATED && !(isColumn && isOwnType));
}

/** `taken` has the types on either side of a one-to-one relation that the change takes from another row. */
function decideList(
  variant: Variant<KnownField>,
  impact: MutationImpact,
  taken: Set<string>,
  graph: TypeGraph,
): Verdict | undefined {
  const { table } = graph;
  const { field } = variant;
  if (!hasRule(field)) return decideWithoutRule(variant, impact, graph);
  if (field.origin === "user") {
    if (impact.origin === "generated" && mayCascadeTo(field, impact, graph)) return RELATED;
    const verdict = field.rule.revalidate
      ? toConfirmation(unproved(variant, impact, graph))
      : undefined;
    return verdict === DISTANT && impact.origin === "user" ? undefined : verdict;
  }
  const declared = variant as Variant<DeclaredField>;
  const readsChanged = [...readsOf(declared, graph)].some(
    (type) => impact.changed.has(type) || taken.has(type) || table.facts.views?.includes(type),
  );
  return relatedIf(readsChanged || taken.has(field.of) || mayMove(declared, impact, table));
}

const reachable = new WeakMap<KnownList[], KnownField[]>();

/** The fields that any such change may reach. They are the same array each time, so it is narrowed to the cached ones once. */
const fieldsInReach = (lists: KnownList[], { lookups, values }: TypeGraph): KnownField[] =>
  memo(reachable, lists, () => [
    ...lists.filter((list) => !isTrusted(list)),
    ...lookups,
    ...values,
  ]);

export function findSideEffects(
  impact: MutationImpact,
  { graph, cached, extension }: WidenContext,
  received: Received,
): UnsureChange[] {
  const isGenerated = impact.origin === "generated";
  const toOnes = findToOnes(impact, graph);
  const taken = new Set(oneToOnesTaken(impact, graph).flatMap(({ type, of }) => [type, of]));
  const particular = [
    ...(isGenerated ? usersRulesIn(cached.lists) : []).filter(
      (list) => isTrusted(list) && mayCascadeTo(list, impact, graph),
    ),
    ...findInlineOwners(graph, cached),
    ...findInlineHolders(impact, graph, cached),
    ...toOnes.keys(),
    ...findRowFields(
      isGenerated ? impact : { ...impact, rows: [] },
      extension?.doubted ?? [],
      graph,
      received,
    ),
  ];

  function decide(each: Variant): Verdict | undefined {
    const variant = each as Variant<KnownField>;
    const { field } = variant;
    if (field.kind !== "value") return decideList(variant, impact, taken, graph);
    if (!field.owner) return relatedIf(toOnes.get(field)?.(variant));
    if (particular.includes(field)) return unsure({ reason: "unreturned" });
    return (
      decideDeleted(variant, impact, graph, cached) ?? decideLookup(variant, impact, graph, cached)
    );
  }
  return [fieldsInReach(cached.lists, graph), particular].map((fields) => ({
    kind: "unsure",
    reason: "related",
    fields,
    gone: impact.gone,
    decide,
  }));
}
