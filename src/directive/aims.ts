// Turns `queriesToUpdate` into the fields to look for in the store.
import type { ArgumentNode, ObjectValueNode, VariableNode } from "graphql";
import type { Aim, Call, Plan } from "../engine/change.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import { identify, ROOT, type Cache } from "../store/apollo.js";
import { argumentsOf } from "../store/results.js";
import { outlineOf, type Selection } from "../store/selections.js";
import { isFunction, isObject, isString, memo, refOf } from "../values.js";
import type { Result } from "./types.js";

const feedsOf = (
  fields: readonly Pick<ArgumentNode, "name" | "value">[] = [],
  path: string[] = [],
): string[][] =>
  fields.flatMap(({ name, value }) => {
    const variable = (value as Partial<VariableNode>).name;
    return variable
      ? [[variable.value, ...path, name.value]]
      : feedsOf((value as Partial<ObjectValueNode>).fields, [...path, name.value]);
  });

const calls = new WeakMap<Selection, Call>();

const callOf = (selection: Selection): Call =>
  memo(calls, selection, () => ({
    literals: argumentsOf(selection),
    feeds: feedsOf(selection.node.arguments),
    types: [
      selection,
      ...selection.children.flatMap((child) => [child, ...child.children]),
    ].flatMap(({ types }) => types),
  }));

/** Reads `"Type.field"` or `"Query.viewer.todos"`. */
export function parseAim(name: string): Aim {
  const [type, ...path] = name.split(".") as [string];
  return { type, path, owner: type === "Query" ? ROOT : undefined };
}

/** One aim for each field named. Without `result`, it only checks what can be checked before sending. */
export function namedAims(plan: Plan, cache: Cache, result?: Result): Aim[] {
  const aims = new Map<string, Aim>();

  function ownerOf(): string | undefined {
    if (isFunction(plan.parent) && !result) return;
    const parent: unknown = typeof plan.parent === "function" ? plan.parent(result!) : plan.parent;
    const id = isObject(parent) ? (refOf(parent) ?? identify(cache, parent)) : parent;
    if (!isString(id)) throw new CacheUpdateError("INVALID_VALUE", "cacheUpdate.parent", parent);
    return id;
  }

  function add(name: string, call?: Call): void {
    memo(aims, name, (): Aim => {
      const aim = parseAim(name);
      return { ...aim, owner: aim.owner ?? ownerOf(), calls: [] };
    }).calls!.push(call);
  }

  for (const target of plan.queriesToUpdate!) {
    if (isString(target)) add(target.includes(".") ? target : `Query.${target}`);
    else {
      const { kind, children } = outlineOf(target);
      if (kind !== "query")
        throw new CacheUpdateError(
          "INVALID_VALUE",
          "cacheUpdate.queriesToUpdate",
          plan.queriesToUpdate,
        );
      for (const field of children)
        if (field.name !== "__typename") add(`Query.${field.name}`, callOf(field));
    }
  }
  return [...aims.values()];
}
