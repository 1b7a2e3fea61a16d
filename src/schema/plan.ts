// Decides what to add at each field of one request.
import type { FieldNode } from "graphql";
import { argumentsOf } from "../apollo/selections.js";
import type { DirectiveOptions } from "../model/directive.js";
import { memo } from "../model/tables.js";
import { isObject, own, toArray, type Fields } from "../model/values.js";
import type { DeclaredField, Variant } from "../model/variant.js";
import { readArguments } from "../rules/reading.js";
import type { Cached } from "../sync/extension.js";
import type { TypeTable } from "./definition.js";
import { needsOfRule, needsOfVariants, readingOf, type Needs } from "./needs.js";

/** What the rows under one field need. */
export interface Wish {
  type: string;
  needs: Needs;
  /** For a mutation or subscription: the orders in which cached lists read cursors. */
  edgeOrders?: (readonly string[])[];
  isPayload: boolean;
}

/** Gives the wish for a field of a type, if it has one. */
export type Planner = (type: string, node: FieldNode) => Wish | undefined;

const listTables = new WeakMap<DeclaredField[], Map<string, DeclaredField>>();

/** The declared lists, by the type that has the field and the field's name. */
const listTableOf = (lists: DeclaredField[], table: TypeTable): Map<string, DeclaredField> =>
  memo(listTables, lists, () => {
    const holderOf = ({ type, path, owner }: DeclaredField): string | undefined =>
      path
        .slice(0, -1)
        .reduce<string | undefined>(
          (holder, name) => table.typeOf(holder, name),
          owner ? table.definition.roots.query : type,
        );
    return new Map(lists.map((list) => [`${holderOf(list)}.${list.name}`, list]));
  });

const parsedArguments = new WeakMap<FieldNode, { json: string; args: Fields }>();

function listWish(
  list: DeclaredField,
  node: FieldNode,
  variables: Fields,
  { lists }: Cached,
  table: TypeTable,
): Wish {
  // The same object for the same arguments, so that the rule reads them once.
  const json = JSON.stringify(argumentsOf({ node }, variables));
  const last = parsedArguments.get(node);
  const args = last?.json === json ? last.args : (JSON.parse(json) as Fields);
  parsedArguments.set(node, { json, args });
  const needs = needsOfRule(list, readArguments(list.rule, args), lists, table);
  return { type: list.rule.of, needs, isPayload: false };
}

function edgeOrdersOf(variants: Variant<DeclaredField>[]): (readonly string[])[] {
  const orders = variants
    .filter(({ list }) => list?.edges ?? list?.paths.start ?? list?.paths.end)
    .map((variant) => toArray(readingOf(variant)?.args.orderBy ?? []) as string[])
    .filter((order) => order.every((name) => /^[A-Z]\w*_(ASC|DESC)$/.test(name)));
  return [...new Map(orders.map((order) => [order.join(), order])).values()].sort();
}

function changeWish(directive: unknown, cached: Cached, table: TypeTable): Wish | undefined {
  const [step] = toArray(directive) as (DirectiveOptions | string)[];
  if (!isObject(step) || step.operation === "REFETCH" || typeof step.typename !== "string")
    return undefined;
  const type = step.typename;
  const patchable = cached.lists.filter(({ rule }) => rule.of === type && rule.dependsOn !== "all");
  const variants = cached.variantsOf(patchable);
  const row = step.operation === "REMOVE" ? "goes" : "stays";
  const needs = needsOfVariants(type, variants, row, cached, table);
  return {
    type,
    needs,
    edgeOrders: row === "stays" ? edgeOrdersOf(variants) : [],
    isPayload: true,
  };
}

export function planner(variables: Fields, cached: Cached, table: TypeTable): Planner {
  const { roots, mutations = {}, subscriptions = {} } = table.definition;
  const lists = listTableOf(cached.lists, table);
  const changes = new Map<string, Wish | undefined>();
  return (type, node) => {
    const name = node.name.value;
    const key = `${type}.${name}`;
    if (type === roots.mutation || type === roots.subscription)
      return memo(changes, key, () =>
        changeWish(own(type === roots.mutation ? mutations : subscriptions, name), cached, table),
      );
    const list = lists.get(key);
    return list && listWish(list, node, variables, cached, table);
  };
}
