// A directive's changes say what happened to its rows. The schema says what else they may reach.
import { argumentsOf } from "../../core/apollo/selections.js";
import type { Received } from "../../core/directive/received.js";
import type { CheckedEntry } from "../../core/directive/registry.js";
import type { Change, DeclaredChange, UnsureChange } from "../../core/model/change.js";
import { rowKeyOf, type Row } from "../../core/model/row.js";
import type { Step } from "../../core/model/step.js";
import { hasRule, type Variant } from "../../core/model/variant.js";
import { unsure } from "../../core/model/verdict.js";
import type { TypeTable } from "../definition.js";
import { withAssumedFields } from "./assumedFields.js";
import type { WidenContext } from "./context.js";
import { impactOf, type Knowledge } from "./impact.js";
import { invalidateAll } from "./invalidateAll.js";
import { likelyParentOf, mayNameOwner } from "./likelyParents.js";
import { findShownRows } from "./ownersList.js";
import { showInPlainList } from "./plainList.js";
import { showAtOnce } from "./showAtOnce.js";
import { findSideEffects } from "./sideEffects.js";
import { decideUnruled } from "./unruled.js";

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
  if (memberOf) return { ...change, decideUnruled };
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
  return { ...change, fields, decideUnruled, reaches: needsTest ? reaches : undefined };
}

/** Has the list that the result shows whole, or that has lost a row, show that while it is unsure. */
function withShownRows(
  change: UnsureChange,
  shownIn: ReturnType<typeof findShownRows>,
): UnsureChange {
  if (!shownIn) return change;
  const decide: UnsureChange["decide"] = (variant, view) => {
    const verdict = change.decide?.(variant, view);
    const rows = variant.field.kind !== "value" && shownIn(variant);
    return rows && verdict?.kind === "unsure" ? unsure(verdict, { parts: { rows } }) : verdict;
  };
  return { ...change, decide };
}

/** The changes that show the operation's rows at once. */
function patchesOf(
  changes: Changes,
  knowledge: Knowledge,
  entry: CheckedEntry,
  { graph: { table }, cached }: WidenContext,
  received: Received,
): Changes {
  if (knowledge === "inferred")
    return changes.length && changes.every(isGuessedRefetch)
      ? showAtOnce(entry, table, received)
      : [];
  return changes.flatMap((change): Changes => {
    if (change.kind !== "declared") return [change];
    const isSeen =
      change.step.type === "ADD" &&
      !change.memberOf &&
      (received.isOptimistic ?? received.wasShown);
    return [forEngine(change, table), ...(isSeen ? showInPlainList(change, cached, received) : [])];
  });
}

const isNamed = (change: Change<Row>): boolean =>
  change.kind === "unsure"
    ? !!(change.search as Step | undefined)?.queriesToUpdate
    : change.kind === "named";

const didNothing = (change: Change<Row>): boolean =>
  change.kind !== "unsure" && !change.rows.length;

export function widen(
  changes: Changes,
  entry: CheckedEntry,
  received: Received,
  context: WidenContext,
): Changes {
  const { graph, cached } = context;
  const { table } = graph;
  // On a server of no known family, neither a name nor a result that looks like a failure proves anything.
  const isUnknown = entry.origin === "generated" && !table.facts.isFamily;
  if (!isUnknown && changes.every((change) => isNamed(change) || didNothing(change)))
    return changes;

  const knowledge = knowledgeOf(
    changes.filter((change) => !didNothing(change)),
    entry,
    table,
    received,
  );
  const exact = patchesOf(changes, knowledge, entry, context, received);
  if (received.isOptimistic) return exact;

  const impact = impactOf(changes, entry, knowledge, graph, received);
  const patches = isUnknown
    ? exact.map((change) => withAssumedFields(change, impact, table, cached, received))
    : exact;
  const mayReachAll = isUnknown || knowledge === "inferred" || changes.some(refetchesAll);
  const others = mayReachAll
    ? [invalidateAll(patches, impact, context)]
    : findSideEffects(impact, context, received);
  const shownIn = findShownRows(entry.roots, graph, cached, received);
  return [...patches, ...others.map((change) => withShownRows(change, shownIn))];
}
