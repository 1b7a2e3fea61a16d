// A mutation that names an owner often shows what has become of one of its lists, though no directive says so.
import type { Selection } from "../../apollo/selections.js";
import { cachedRowsNamedBy } from "../../directive/ids.js";
import { parseDirective } from "../../directive/parse.js";
import type { Received } from "../../directive/received.js";
import { successOf } from "../../directive/success.js";
import { findListHolding, findWholeLists, type CachedList } from "../../directive/wholeList.js";
import { listsOfType, listsOwnedBy } from "../../model/listIndex.js";
import type { Step } from "../../model/step.js";
import { refOf, toArray } from "../../model/values.js";
import { nameOf } from "../../model/variant.js";
import { AFTER_NOUN } from "../../rules/conventions.js";
import { stemOf, verbsAndNounsOf } from "../../rules/names.js";
import type { Cached } from "../../sync/extension.js";
import type { TypeTable } from "../definition.js";
import type { TypeGraph } from "../TypeGraph.js";
import { canShow } from "./plainList.js";

/** The new rows of one cached list, as their cache ids. */
interface NewRows {
  list: CachedList;
  keys: unknown[];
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
  const hasRival = (list: (typeof arrays)[number]): boolean =>
    listsOwnedBy(received.lists, list.type).some(
      (other) => other !== list && arrays.includes(other),
    );
  return findWholeLists(
    arrays.filter((list) => !hasRival(list)),
    "id",
    root,
    received,
  );
}

/** `addStep(recipeId:): [Step!]!` answers with the whole list. */
function findReturned(
  root: Selection,
  table: TypeTable,
  cached: Cached,
  received: Received,
): NewRows | undefined {
  const { data, normalised, priorOf } = received;
  const rows = data[root.key];
  if (!Array.isArray(rows)) return undefined;
  const nodes = rows.map((row) => normalised.nodes.get(row));
  const keys = nodes.map(refOf);
  const type = table.typeOf(table.definition.roots.mutation, root.name) ?? "";
  const list = findListHolding(keys, listsOfOwners(type, root, table, received));
  if (!list || ![...list.keys].every((key) => keys.includes(key as string))) return undefined;
  if (!keys.every(Boolean) || !canShow(nodes, list.field, cached.resolve, cached, table))
    return undefined;
  // A cached row that the list lacks may have left it while this result was on its way.
  return { list, keys: keys.filter((key) => list.keys.has(key) || !priorOf(key ?? "")) };
}

/** After `deleteStep(recipeId:, stepId:)` that recipe lacks the step, whether it is deleted or only taken out. */
function findRemoved(root: Selection, graph: TypeGraph, received: Received): NewRows | undefined {
  const [step] = parseDirective("REMOVE", "") as [Step];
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
  return successOf(root, step, received, [{ id, key, fields: {} }]) === "yes"
    ? { list, keys: [...list.keys].filter((each) => each !== key) }
    : undefined;
}

/** The rows to show at once, by the name of their variant. It stays unsure, so a refetch confirms them. */
export function findShownRows(
  roots: Selection[],
  graph: TypeGraph,
  cached: Cached,
  received: Received,
): Map<string, unknown[]> {
  const [root, other] = roots;
  const { source, storage, hasErrors } = received;
  const isUsable = root && !other && source === "mutation" && storage === "stored" && !hasErrors;
  const found =
    isUsable &&
    (findReturned(root, graph.table, cached, received) ?? findRemoved(root, graph, received));
  return new Map(
    toArray(found || []).map(({ list: { owner, field }, keys }) => [
      nameOf({ id: owner, path: [field.name] }),
      keys.map((__ref) => ({ __ref })),
    ]),
  );
}
