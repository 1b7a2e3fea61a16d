// Turns the names and documents of a directive into list fields.
import type { DocumentNode } from "graphql";
import type { Cache } from "../apollo/internals.js";
import { hasSupertypes, identify, isType } from "../apollo/policies.js";
import { argumentsOf, feedsOf, outlineOf, type Selection } from "../apollo/selections.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import { listsOfType } from "../model/listIndex.js";
import type { Step } from "../model/step.js";
import { memo, onceForEach } from "../model/tables.js";
import { isObject, isString, refOf, ROOT } from "../model/values.js";
import type { Call, FieldPath, KnownList, NamedField } from "../model/variant.js";
import { valueFor, type Received } from "./received.js";

/** Reads `"Type.field"` or `"Query.viewer.todos"`. Only a path from Query knows its owner. */
export const parseFieldPath = /* @__PURE__ */ onceForEach(
  (text): FieldPath & { owner: string | undefined } => {
    const [type = "", ...path] = text.split(".");
    const name = text.slice(text.lastIndexOf(".") + 1);
    return { type, path, name, owner: type === "Query" ? ROOT : undefined };
  },
);

/** The declared lists that take any of these row types. */
export const listsOf = (
  cache: Cache,
  lists: KnownList[],
  types: readonly unknown[],
): KnownList[] =>
  types.length === 1 && !hasSupertypes(cache)
    ? listsOfType(lists, types[0] as string)
    : lists.filter(({ of }) => types.some((type) => isType(cache, type, of)));

const calls = new WeakMap<Selection, Call>();

const callOf = (selection: Selection): Call =>
  memo(calls, selection, () => {
    const inner = selection.children.flatMap((child) => [child, ...child.children]);
    const types = [selection, ...inner].flatMap((each) => each.types);
    return { literals: argumentsOf(selection), feeds: feedsOf(selection), types };
  });

/** The fields that one entry of `queriesToUpdate` names, each with the document's call of it. */
function targetsOf(target: DocumentNode | string): [name: string, call?: Call][] {
  if (isString(target)) return [[target.includes(".") ? target : `Query.${target}`]];
  return outlineOf(target)
    .children.filter(({ name }) => name !== "__typename")
    .map((field) => [`Query.${field.name}`, callOf(field)]);
}

/** The cache id that a directive's `parent` gives. */
export function ownerIdOf(parent: unknown, cache: Cache): string {
  const id = isObject(parent) ? (refOf(parent) ?? identify(cache, parent)) : parent;
  if (!isString(id)) throw new CacheUpdateError("INVALID_VALUE", "cacheUpdate.parent", parent);
  return id;
}

/** One field for each that `queriesToUpdate` names. `ownerOf` is asked for those that are not on Query. */
function collectFields(step: Step, ownerOf: () => string): NamedField[] {
  const fields = new Map<string, NamedField>();
  for (const target of step.queriesToUpdate ?? []) {
    for (const [text, call] of targetsOf(target)) {
      const field = memo(fields, text, (): NamedField => {
        const { type, path, name, owner } = parseFieldPath(text);
        const named = { kind: "named" as const, type, path, name, owner, calls: [] };
        if (owner) return named;
        return step.parent ? { ...named, owner: ownerOf() } : { ...named, scope: "every-owner" };
      });
      field.calls.push(call);
    }
  }
  return [...fields.values()];
}

export const namedFields = (step: Step, received: Received): NamedField[] =>
  collectFields(step, () => ownerIdOf(valueFor(step.parent, received), received.cache));
