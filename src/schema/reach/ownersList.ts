// A mutation that names an owner often shows what has become of one of its lists, though no directive says so.
import type { Selection } from "../../core/apollo/selections.js";
import { AFTER_NOUN } from "../../core/conventions/conventions.js";
import { stemOf, verbsAndNounsOf } from "../../core/conventions/names.js";
import { coversAll } from "../../core/conventions/paging.js";
import { cachedRowsNamedBy } from "../../core/directive/ids.js";
import { parseStep } from "../../core/directive/parse.js";
import type { Received } from "../../core/directive/received.js";
import { succeededRoots } from "../../core/directive/success.js";
import { listsOfType, listsOwnedBy } from "../../core/model/listIndex.js";
import { refOf, sameItems } from "../../core/model/values.js";
import { hasRule, nameOf, type KnownList, type Variant } from "../../core/model/variant.js";
import type { Cached } from "../../core/sync/extension.js";
import { isPlainSuccess } from "../../rules/changes/plainSuccess.js";
import { findListHolding, findWholeLists, type CachedList } from "../../rules/changes/wholeList.js";
import { readArguments } from "../../rules/reading/reading.js";
import { runFilter } from "../../rules/reading/runFilter.js";
import type { TypeTable } from "../definition.js";
import type { TypeGraph } from "../TypeGraph.js";

/** What becomes of one cached list. */
interface ListEdit {
  list: CachedList;
  apply(rows: unknown[]): unknown[];
}

/** The cached lists of a type that the named owners have. With two of one type, it is not known which is meant. */
function listsOfOwners(
  type: string,
  root: Selection,
  table: TypeTable,
  received: Received,
): CachedList[] {
  const arrays = listsOfType(received.lists, type).filter(
    (list) => !list.owner && table.typeOf(list.type, list.name) === type,
  );
  const isAlone = (list: KnownList): boolean =>
    !listsOwnedBy(received.lists, list.type).some(
      (other) => other !== list && arrays.includes(other),
    );
  return findWholeLists(arrays.filter(isAlone), "id", root, received);
}

/** Whether a new row can be shown in the list. It cannot if the list has a page size, or its rule rejects the row. */
function mayList(list: KnownList, key: string, { resolve }: Cached): boolean {
  if (!hasRule(list)) return !list.defaults;
  const { filter, window } = readArguments(list.rule, {});
  const row = resolve({ __ref: key }) ?? {};
  const passes = filter && runFilter((each) => filter(each, () => false), row, resolve).value;
  return passes !== false && !!window && coversAll(window);
}

/** `addStep(recipeId:): [Step!]!` answers with the whole list. */
function findReturned(
  root: Selection,
  table: TypeTable,
  cached: Cached,
  received: Received,
): ListEdit | undefined {
  const { data, normalised, priorOf } = received;
  const rows: unknown = data[root.key];
  if (!Array.isArray(rows)) return undefined;
  const nodes = rows.map((row: unknown) => normalised.nodes.get(row));
  const keys = nodes.map(refOf);
  const type = table.typeOf(table.definition.roots.mutation, root.name) ?? "";
  const list = findListHolding(keys, listsOfOwners(type, root, table, received));
  if (!list || !keys.every(Boolean)) return undefined;
  const old = keys.filter((key) => list.keys.has(key));
  if (old.length !== list.keys.size) return undefined;
  // A cached row that the list lacks may have left it while this result was on its way.
  const shown = keys.filter(
    (key = "") => list.keys.has(key) || (!priorOf(key) && mayList(list.field, key, cached)),
  );
  // A result that adds a row and also has another order is sorted in a way of its own.
  if (shown.length > old.length && !sameItems(old, [...list.keys])) return undefined;
  // Where a rule has placed the rows already, its word stands.
  const hasOrder = hasRule(list.field) && !!readArguments(list.field.rule, {}).sort?.length;
  return {
    list,
    apply: (current) =>
      hasOrder && current.length === shown.length ? current : shown.map((__ref) => ({ __ref })),
  };
}

/** After `deleteStep(recipeId:, stepId:)` that recipe lacks the step, whether it is deleted or only taken out. */
function findRemoved(root: Selection, graph: TypeGraph, received: Received): ListEdit | undefined {
  const step = { ...parseStep("REMOVE"), author: "generator" as const };
  // What `deleteStepNote` takes out is a note, and not its step.
  const types = verbsAndNounsOf(root.name.replace(AFTER_NOUN, "")).flatMap(([verb, noun]) =>
    graph.namedBy(noun).filter((type) => verb === "REMOVE" && stemOf(noun).endsWith(stemOf(type))),
  );
  const [only, other] = types.flatMap((type) =>
    listsOfOwners(type, root, graph.table, received).flatMap((list) =>
      cachedRowsNamedBy(type, root, received)
        .filter((key) => list.keys.has(key))
        .map((key) => ({ list, key })),
    ),
  );
  if (!only || other) return undefined;
  const { list, key } = only;
  const id = String(received.priorOf(key)?.[graph.table.keyFieldOf(list.field.of) ?? "id"]);
  return succeededRoots(step, [root], received) &&
    isPlainSuccess([root], [{ id, key, fields: {} }], step, received)
    ? { list, apply: (rows) => rows.filter((node) => refOf(node) !== key) }
    : undefined;
}

/** Gives the rows that a variant is to show at once. It stays unsure, so a refetch confirms them. */
export function findShownRows(
  roots: Selection[],
  graph: TypeGraph,
  cached: Cached,
  received: Received,
): ((variant: Variant) => unknown[] | undefined) | undefined {
  const [root, other] = roots;
  const { source, storage, hasErrors } = received;
  if (!root || other || source !== "mutation" || storage !== "stored" || hasErrors)
    return undefined;
  const found =
    findReturned(root, graph.table, cached, received) ?? findRemoved(root, graph, received);
  if (!found) return undefined;
  const name = nameOf({ id: found.list.owner, path: [found.list.field.name] });
  return (variant) =>
    variant.key === "complete" && nameOf(variant) === name
      ? found.apply(variant.list?.rows ?? [])
      : undefined;
}
