// A directive's changes say what happened to its rows. The schema says what else they may reach.
import { argumentsOf } from "../../apollo/selections.js";
import type { Received } from "../../directive/received.js";
import type { CheckedEntry } from "../../directive/registry.js";
import type { Change, DeclaredChange, UnsureChange } from "../../model/change.js";
import { rowKeyOf, type Row } from "../../model/row.js";
import type { Step } from "../../model/step.js";
import { ROOT, toArray } from "../../model/values.js";
import type { DeclaredField, Variant } from "../../model/variant.js";
import { unsure, type Verdict } from "../../model/verdict.js";
import type { Resolve } from "../../model/view.js";
import type { Cached } from "../../sync/extension.js";
import type { TypeTable } from "../definition.js";
import type { TypeGraph } from "../TypeGraph.js";
import { likelyParentOf, mayMove, mayNameOwner } from "./likelyParents.js";
import { showInPlainList } from "./plainList.js";
import { readsOf } from "./reads.js";
import { DISTANT, RELATED, relationOf } from "./related.js";
import { findInlineOwners, findRowFields } from "./rowFields.js";
import { decideLookup, findToOnes } from "./toOne.js";
import { oneToOnesTaken, writingOf, type Knowledge, type Writing } from "./writes.js";

export interface Context {
  graph: TypeGraph;
  cached: Cached;
  doubted: Iterable<string>;
}

type Changes = Change<Row>[];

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
  const fields = change.fields.filter(
    ({ origin }) => origin !== "unknown" || step.type === "REMOVE",
  );
  function reaches(variant: Variant): boolean {
    if (variant.field.origin === "unknown")
      return !!variant.list?.rows?.some((node) =>
        rows.some(({ key }) => key === rowKeyOf(node, step.ID)),
      );
    const parent = step.type === "ADD" && likelyParentOf(variant.field, table);
    return !parent || rows.some((row) => mayNameOwner(row, parent, variant));
  }
  const needsTest = fields.some(
    (field) => field.origin === "unknown" || likelyParentOf(field, table),
  );
  return { ...change, fields, reaches: needsTest ? reaches : undefined };
}

const relatedIf = (condition: unknown): Verdict | undefined => (condition ? RELATED : undefined);

/** A delete may take with it the rows that refer to its own. A rule that has `dependsOn` says so itself. */
const mayCascadeTo = ({ rule }: DeclaredField, { rows }: Writing, graph: TypeGraph): boolean =>
  !rule.dependsOn &&
  rows.some(
    ({ verb, type = "" }) =>
      verb === "REMOVE" &&
      type !== rule.of &&
      graph.toOnesTo(type).some((field) => field.type === rule.of),
  );

/** A computed field depends on the types around its row. Those one step further are distant, and others have no way to it. */
function decideComputed(
  { field }: Variant<DeclaredField>,
  writing: Writing,
  graph: TypeGraph,
): Verdict | undefined {
  const near = graph.near([field.type, field.rule.of]);
  const reads = (types: Set<string>): boolean =>
    [...writing.changed].some((type) => types.has(type));
  return relatedIf(reads(near)) ?? (reads(graph.near(near)) ? DISTANT : undefined);
}

function decideList(
  variant: Variant<DeclaredField>,
  writing: Writing,
  taken: Set<string>,
  graph: TypeGraph,
  resolve: Resolve,
): Verdict | undefined {
  const { table } = graph;
  const { field } = variant;
  const { knowledge, changed } = writing;
  const { of, dependsOn = [] } = field.rule;
  if (
    field.origin === "unknown" &&
    knowledge === "rows" &&
    table.facts.computed?.includes(table.listKeyOf(field))
  )
    return decideComputed(variant, writing, graph);
  const reads =
    field.origin === "generated"
      ? [...readsOf(variant, graph)]
      : field.origin === "user"
        ? toArray(dependsOn)
        : [];
  const readsChanged = reads.some(
    (type) =>
      type === "all" || changed.has(type) || taken.has(type) || table.facts.views?.includes(type),
  );
  if (field.origin === "unknown" || knowledge === "inferred") {
    const relation = readsChanged ? "related" : relationOf(variant, writing, graph, resolve);
    return unsure({
      reason: relation === "related" && field.origin !== "unknown" ? "refetch" : relation,
    });
  }
  return relatedIf(
    field.origin === "user" || readsChanged || taken.has(of) || mayMove(variant, writing, table),
  );
}

/** The change that makes unsure whatever the operation may have reached, beyond its own rows' lists. */
function beyond(
  writing: Writing,
  { origin }: CheckedEntry,
  { graph, cached, doubted }: Context,
  received: Received,
): UnsureChange {
  const toOnes = findToOnes(writing, graph);
  const taken = new Set(
    oneToOnesTaken(writing, graph).flatMap(({ type, rule }) => [type, rule.of]),
  );
  const rowFields = findRowFields(
    origin === "user" ? { ...writing, rows: [] } : writing,
    doubted,
    graph,
    received,
  );
  const lists = cached.lists.filter(
    (field) =>
      field.origin !== "user" ||
      writing.knowledge === "inferred" ||
      (origin === "generated" && mayCascadeTo(field, writing, graph)),
  );
  return {
    kind: "unsure",
    reason: "related",
    fields: [
      ...lists,
      ...findInlineOwners(graph, cached),
      ...graph.lookups,
      ...graph.values,
      ...toOnes.keys(),
      ...rowFields,
    ],
    gone: writing.gone,
    decide(each, { resolve }) {
      const variant = each as Variant<DeclaredField>;
      const { field } = variant;
      if (field.origin !== "field") return decideList(variant, writing, taken, graph, resolve);
      if (field.owner === ROOT) return decideLookup(variant, writing, graph, resolve);
      return field.owner
        ? unsure({ reason: "unreturned" })
        : relatedIf(toOnes.get(field)?.(variant));
    },
  };
}

export function widen(
  changes: Changes,
  entry: CheckedEntry,
  received: Received,
  context: Context,
): Changes {
  const { graph, cached } = context;
  const { table } = graph;
  const isNamed = ({ fields }: Change<Row>): boolean => fields.length > 0 && !fields[0]?.rule;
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
  if (received.isOptimistic) return own;
  const writing = writingOf(changes, entry, knowledge, graph, received);
  const reachesAll = knowledge === "inferred" && changes.slice(1).some(refetchesAll);
  return [
    ...own,
    ...(reachesAll ? changes.filter(refetchesAll) : []),
    beyond(writing, entry, context, received),
  ];
}
