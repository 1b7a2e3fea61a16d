// Decides what to add at each field of one request.
import type { FieldNode } from "graphql";
import { argumentsOf } from "../core/apollo/selections.js";
import type { Source } from "../core/model/change.js";
import { listsOfType } from "../core/model/listIndex.js";
import { memo } from "../core/model/tables.js";
import { isObject, own, toArray, type Fields } from "../core/model/values.js";
import type { DeclaredField, KnownList, Variant } from "../core/model/variant.js";
import type { Cached, OutgoingRequest } from "../core/sync/extension.js";
import { readArguments } from "../rules/reading/reading.js";
import type { TypeTable } from "./definition.js";
import { parseGenerated } from "./generatedSteps.js";
import { canBeProved } from "./keyPolicy.js";
import {
  needEdited,
  needsOfOwners,
  needsOfRule,
  needsOfVariants,
  readingOf,
  withOnlyKeysOfRelations,
  type Needs,
} from "./needs.js";
import { ruledTypeReturnedBy } from "./reach/showAtOnce.js";
import { holderOf } from "./TypeGraph.js";

/** What the rows under one field need. */
export interface RequiredFields {
  type: string;
  needs: Needs;
  /** For a mutation or subscription: the orders in which cached lists read cursors. */
  edgeOrders?: (readonly string[])[];
  /** The rows of a list with no rule get nothing, not even their key. Nor does anything under another copy of a row. */
  kind: "list" | "payload" | "unknown-list" | "copy";
}

/** Gives what the rows under a field of a type need, if anything. */
export type Planner = (type: string, node: FieldNode) => RequiredFields | undefined;

const listTables = new WeakMap<KnownList[], Map<string, KnownList>>();

/** The declared lists, by the type that has the field and the field's name. */
const listTableOf = (lists: KnownList[], table: TypeTable): Map<string, KnownList> =>
  memo(
    listTables,
    lists,
    () => new Map(lists.map((list) => [`${holderOf(list, table)}.${list.name}`, list])),
  );

const parsedArguments = new WeakMap<FieldNode, { json: string; args: Fields }>();

function requiredByList(
  list: KnownList,
  node: FieldNode,
  variables: Fields,
  { lists }: Cached,
  table: TypeTable,
): RequiredFields {
  if (!canBeProved(list)) return { type: list.of, needs: new Map(), kind: "unknown-list" };
  // The same object for the same arguments, so that the rule reads them once.
  const json = JSON.stringify(argumentsOf({ node }, variables));
  const last = parsedArguments.get(node);
  const args = last?.json === json ? last.args : (JSON.parse(json) as Fields);
  parsedArguments.set(node, { json, args });
  const needs = needsOfRule(list, readArguments(list.rule, args), lists, table);
  return { type: list.of, needs, kind: "list" };
}

function edgeOrdersOf(variants: Variant<DeclaredField>[]): (readonly string[])[] {
  const orders = variants
    .filter(({ list }) => list?.edges ?? list?.paths.start ?? list?.paths.end)
    .map((variant) => toArray(readingOf(variant)?.args.orderBy ?? []) as string[])
    .filter((order) => order.every((name) => /^[A-Z]\w*_(ASC|DESC)$/.test(name)));
  return [...new Map(orders.map((order) => [order.join(), order])).values()].sort();
}

/** The row that a root field is about: by the user's directive, by the module's, or else as the one that it returns. */
function rowStepOf(
  node: FieldNode,
  source: Source,
  { entries = [] }: OutgoingRequest,
  lists: KnownList[],
  table: TypeTable,
): { type: string; operation: unknown; isUsers: boolean } | undefined {
  const name = node.name.value;
  const entry =
    entries.find(({ roots }) => roots.some(({ nodes }) => nodes.includes(node))) ?? entries[0];
  const isUsers = entry?.origin === "user";
  const stated = isUsers && Array.isArray(entry.directive) ? entry.directive : [];
  const [generated] = toArray(own(table.definition[`${source}s`] ?? {}, name)) as unknown[];
  const steps = [...stated, ...(isObject(generated) ? parseGenerated(generated) : [])].filter(
    (step) => step.type !== "REFETCH" && !step.list,
  );
  const type =
    steps.find(({ typename }) => typename)?.typename ??
    ruledTypeReturnedBy(name, source, lists, table);
  return type
    ? { type, operation: steps[0]?.type ?? "UPSERT", isUsers: isUsers && steps.length > 0 }
    : undefined;
}

function requiredByChange(
  node: FieldNode,
  source: Source,
  request: OutgoingRequest,
  cached: Cached,
  table: TypeTable,
): RequiredFields | undefined {
  const step = rowStepOf(node, source, request, cached.lists, table);
  if (!step) return undefined;
  const { type } = step;
  const args = argumentsOf({ node }, request.variables);
  const variants = cached.variantsOf(listsOfType(cached.lists, type).filter(canBeProved));
  // Reading the row back may be forbidden, so it is not asked for unless a list is waiting for it.
  if (!variants.length && !step.isUsers) return undefined;
  const row = step.operation === "REMOVE" ? "goes" : "stays";
  const needs = needsOfVariants(type, variants, row, cached, table);
  if (step.operation === "MOVE") needEdited(needs, type, args, cached, table);
  return {
    type,
    needs: table.facts.isFamily ? needs : withOnlyKeysOfRelations(needs, type, table),
    edgeOrders: row === "stays" ? edgeOrdersOf(variants) : [],
    kind: "payload",
  };
}

export function planner(request: OutgoingRequest, cached: Cached, table: TypeTable): Planner {
  const { roots } = table.definition;
  const { variables = {} } = request;
  const lists = listTableOf(cached.lists, table);
  const changes = new Map<string, RequiredFields | undefined>();
  const copy: RequiredFields = { type: "", needs: new Map(), kind: "copy" };
  return (type, node) => {
    const name = node.name.value;
    if (type === roots.mutation || type === roots.subscription) {
      const args = argumentsOf({ node }, variables);
      if (table.isOpaqueCall(name, args)) return copy;
      const source = type === roots.mutation ? "mutation" : "subscription";
      return memo(changes, (node.alias ?? node.name).value, () =>
        requiredByChange(node, source, request, cached, table),
      );
    }
    if (table.facts.copies && table.choosesCopy(argumentsOf({ node }, variables))) return copy;
    const list = lists.get(`${type}.${name}`);
    if (list) return requiredByList(list, node, variables, cached, table);
    const row = type === roots.query ? (table.typeOf(type, name) ?? "") : "";
    const needs = needsOfOwners(row, cached.lists, table);
    return needs.size ? { type: row, needs, kind: "list" } : undefined;
  };
}
