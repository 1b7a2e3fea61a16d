// A directive's changes say what happened to its rows. The schema says what else they may reach.
import { argumentsOf } from "../../apollo/selections.js";
import type { Received } from "../../directive/received.js";
import type { CheckedEntry } from "../../directive/registry.js";
import type { Change, DeclaredChange, UnsureChange } from "../../model/change.js";
import { usersRulesIn } from "../../model/listIndex.js";
import { rowKeyOf, type Row } from "../../model/row.js";
import type { Step } from "../../model/step.js";
import { memo } from "../../model/tables.js";
import { ROOT, toArray } from "../../model/values.js";
import {
  hasRule,
  isUsersRule,
  listKeyOf,
  type DeclaredField,
  type KnownField,
  type KnownList,
  type Variant,
} from "../../model/variant.js";
import { unsure, type Verdict } from "../../model/verdict.js";
import type { Resolve } from "../../model/view.js";
import type { Cached } from "../../sync/extension.js";
import type { TypeTable } from "../definition.js";
import type { TypeGraph } from "../TypeGraph.js";
import { impactOf, oneToOnesTaken, type Knowledge, type MutationImpact } from "./impact.js";
import { likelyParentOf, mayMove, mayNameOwner } from "./likelyParents.js";
import { findShownRows } from "./ownersList.js";
import { showInPlainList } from "./plainList.js";
import { readsOf } from "./reads.js";
import { DISTANT, RELATED, relationOf, rowTypeOf, type Relation } from "./related.js";
import { findHoldersOf, findInlineOwners, findRowFields } from "./rowFields.js";
import { showAtOnce } from "./showAtOnce.js";
import { decideLookup, findToOnes } from "./toOne.js";

export interface Context {
  graph: TypeGraph;
  cached: Cached;
  doubted: Iterable<string>;
}

type Changes = Change<Row>[];

const isGuessedRefetch = (change: Change<Row>): boolean =>
  change.kind === "unsure" && change.reason === "refetch";

const refetchesAll = (change: Change<Row>): boolean => {
  const step =
    change.kind === "unsure" && change.reason === "refetch" ? (change.search as Step) : undefined;
  return !!step && !step.typenames && !step.list;
};

/** On a server that echoes any id, only a cached row is known to have been in the lists. */
function changesUncachedRow(changes: Changes, { priorOf }: Received): boolean {
  const isCached = ({ key = "" }: Row): boolean => Object.keys(priorOf(key) ?? {}).length > 2;
  return changes.some(
    (change) =>
      change.kind === "declared" && change.step.type !== "ADD" && !change.rows.every(isCached),
  );
}

function knowledgeOf(
  changes: Changes,
  { origin, roots }: CheckedEntry,
  table: TypeTable,
  received: Received,
): Knowledge {
  const hasRows = changes.some(({ kind }) => kind === "declared");
  if (origin === "user") return hasRows ? "rows" : "stated";
  const isOpaque = roots.some((root) =>
    table.isOpaqueCall(root.name, argumentsOf(root, received.variables)),
  );
  const failed = changes.some((change) => change.kind === "unsure" && change.reason === "error");
  // What the user sees already stays on screen until the refetch.
  const mayWait = !received.isOptimistic && !received.wasShown;
  const isDoubtful =
    mayWait &&
    (changes.some(refetchesAll) || (table.facts.echoes && changesUncachedRow(changes, received)));
  return !hasRows || isOpaque || failed || isDoubtful ? "inferred" : "rows";
}

/** A list with no rule loses a deleted row at once. Nothing else about it can be patched. */
function forEngine(change: DeclaredChange<Row>, table: TypeTable): DeclaredChange<Row> {
  const { step, rows, memberOf } = change;
  if (memberOf) return change;
  const fields = change.fields.filter((field) => hasRule(field) || step.type === "REMOVE");
  function reaches(variant: Variant): boolean {
    if (!hasRule(variant.field))
      return !!variant.list?.rows?.some((node) =>
        rows.some(({ key }) => key === rowKeyOf(node, step.ID)),
      );
    const parent = step.type === "ADD" && likelyParentOf(variant.field, table);
    return !parent || rows.some((row) => mayNameOwner(row, parent, variant));
  }
  const needsTest = fields.some((field) => !hasRule(field) || likelyParentOf(field, table));
  return { ...change, fields, reaches: needsTest ? reaches : undefined };
}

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
  relation: () => Relation,
): Verdict | undefined {
  const [{ field }, { knowledge }, { table }] = [variant, impact, graph];
  if (knowledge === "rows" && table.facts.computed?.includes(listKeyOf(field)))
    return decideComputed(variant, impact, graph);
  // Only its name suggests that such a number counts anything, and the user has said what the operation changes.
  const isColumn =
    impact.origin === "user" &&
    knowledge === "rows" &&
    field.type !== "Query" &&
    !rowTypeOf(field, graph);
  const isOwnType =
    impact.changed.size === 1 &&
    impact.changed.has(field.type) &&
    !graph.toOnesTo(field.type).some(({ type }) => type === field.type);
  return isColumn && (isOwnType || relation() === "distant")
    ? undefined
    : unsure({ reason: relation() });
}

function decideList(
  variant: Variant<KnownField>,
  impact: MutationImpact,
  taken: Set<string>,
  graph: TypeGraph,
  resolve: Resolve,
): Verdict | undefined {
  const { table } = graph;
  const { field } = variant;
  const { knowledge, changed } = impact;
  const relation = (): Relation => relationOf(variant, impact, graph, resolve);
  if (!hasRule(field)) return decideWithoutRule(variant, impact, graph, relation);
  // A rule that is to be confirmed is refetched whenever a list with no rule would be.
  const confirmation = (): Verdict | undefined => {
    if (field.origin !== "user" || !field.rule.revalidate) return undefined;
    return relation() === "related" ? unsure({ reason: "revalidate" }) : DISTANT;
  };
  const declared = variant as Variant<DeclaredField>;
  const reads =
    field.origin === "generated"
      ? [...readsOf(declared, graph)]
      : toArray(field.rule.dependsOn ?? []);
  const readsChanged = reads.some(
    (type) =>
      type === "all" || changed.has(type) || taken.has(type) || table.facts.views?.includes(type),
  );
  if (knowledge === "inferred" && !readsChanged)
    return confirmation() ?? (relation() === "related" ? unsure({ reason: "refetch" }) : DISTANT);
  if (knowledge === "inferred") return unsure({ reason: "refetch" });
  if (field.origin === "user")
    return (
      relatedIf(impact.origin === "generated" && mayCascadeTo(field, impact, graph)) ??
      confirmation()
    );
  return relatedIf(readsChanged || taken.has(field.of) || mayMove(declared, impact, table));
}

/** A rule of the user's that is not to be confirmed says by itself what reaches its list. */
const isTrusted = (list: KnownList): list is DeclaredField =>
  isUsersRule(list) && !list.rule.revalidate;

const reachable = new WeakMap<KnownList[], { all: KnownField[]; untrusted: KnownField[] }>();

/** The fields that any operation may reach. They are the same array each time, so it is narrowed to the cached ones once. */
function fieldsInReach(
  lists: KnownList[],
  knowledge: Knowledge,
  { lookups, values }: TypeGraph,
): KnownField[] {
  const { all, untrusted } = memo(reachable, lists, () => ({
    all: [...lists, ...lookups, ...values],
    untrusted: [...lists.filter((list) => !isTrusted(list)), ...lookups, ...values],
  }));
  return knowledge === "inferred" ? all : untrusted;
}

/** The changes that make unsure whatever the operation may have reached, beyond its own rows' lists. */
function findSideEffects(
  impact: MutationImpact,
  { origin, roots }: CheckedEntry,
  { graph, cached, doubted }: Context,
  received: Received,
): UnsureChange[] {
  const toOnes = findToOnes(impact, graph);
  const taken = new Set(oneToOnesTaken(impact, graph).flatMap(({ type, of }) => [type, of]));
  const rowFields = findRowFields(
    origin === "user" ? { ...impact, rows: [] } : impact,
    doubted,
    graph,
    received,
  );
  const shownIn = findShownRows(roots, graph, cached, received);
  const mayCascade = origin === "generated" && impact.knowledge !== "inferred";
  const particular = [
    ...(mayCascade ? usersRulesIn(cached.lists) : []).filter(
      (list) => isTrusted(list) && mayCascadeTo(list, impact, graph),
    ),
    ...findInlineOwners(graph, cached),
    ...findHoldersOf(impact.gone, graph, cached),
    ...toOnes.keys(),
    ...rowFields,
  ];
  const decide: UnsureChange["decide"] = (each, { resolve }) => {
    const variant = each as Variant<KnownField>;
    const { field } = variant;
    if (field.kind !== "value") {
      const verdict = decideList(variant, impact, taken, graph, resolve);
      const rows = shownIn?.(variant);
      return rows && verdict?.kind === "unsure" ? unsure(verdict, { parts: { rows } }) : verdict;
    }
    if (field.owner === ROOT) return decideLookup(variant, impact, graph, cached);
    return field.owner ? unsure({ reason: "unreturned" }) : relatedIf(toOnes.get(field)?.(variant));
  };
  const general = fieldsInReach(cached.lists, impact.knowledge, graph);
  return (particular.length ? [general, particular] : [general]).map((fields) => ({
    kind: "unsure",
    reason: "related",
    fields,
    gone: impact.gone,
    decide,
  }));
}

export function widen(
  changes: Changes,
  entry: CheckedEntry,
  received: Received,
  context: Context,
): Changes {
  const { graph, cached } = context;
  const { table } = graph;
  const isNamed = ({ fields }: Change<Row>): boolean =>
    fields.length > 0 && fields[0]?.kind === "named";
  const didNothing = (change: Change<Row>): boolean =>
    change.kind !== "unsure" && !change.rows.length;
  // A directive that names its lists has said all.
  if (
    changes.every(
      (change) =>
        isNamed(change) ||
        didNothing(change) ||
        (change.kind === "unsure" && (change.search as Step | undefined)?.queriesToUpdate),
    )
  )
    return changes;

  const knowledge = knowledgeOf(changes, entry, table, received);
  const own = (knowledge === "inferred" ? [] : changes).flatMap((change): Changes => {
    if (change.kind !== "declared") return [change];
    const isSeen =
      change.step.type === "ADD" &&
      !change.memberOf &&
      (received.isOptimistic ?? received.wasShown);
    return [
      forEngine(change, table),
      ...(isSeen ? showInPlainList(change, cached, table, received) : []),
    ];
  });
  if (knowledge === "inferred" && changes.every(isGuessedRefetch))
    own.push(...showAtOnce(entry, table, received));
  if (received.isOptimistic) return own;
  const impact = impactOf(changes, entry, knowledge, graph, received);
  const reachesAll = knowledge === "inferred" && changes.slice(1).some(refetchesAll);
  return [
    ...own,
    ...(reachesAll ? changes.filter(refetchesAll) : []),
    ...findSideEffects(impact, entry, context, received),
  ];
}
