// What a generated module imports. Apps that have none do not ship this.
import type { Cache } from "../apollo/internals.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import type { Rule } from "../model/rule.js";
import type { Schema, SchemaTypes } from "../model/schema.js";
import type { Fields } from "../model/values.js";
import type { SchemaRuntime } from "../sync/extension.js";
import { TypeTable, type Definition } from "./definition.js";
import { extend } from "./extend.js";

export type { Schema };

/** The rule for a list whose meaning is not known: every change to any row refetches it. */
export const unknownList: Omit<Rule, "of"> = { filter: () => undefined, dependsOn: "all" };

/** A policy of the app's own comes first. An object that lacks the key is stored inline, as before. */
function addKeys(cache: Cache, keys: Record<string, string>): void {
  for (const [type, key] of Object.entries(keys)) {
    if (key === "id" || key === "_id" || cache.policies.getTypePolicy(type).keyFn) continue;
    const keyFields = (object: Fields): string[] | false => object[key] != null && [key];
    cache.policies.addTypePolicies({ [type]: { keyFields } });
  }
}

/** For generated modules only. */
export function defineSchema<Types extends SchemaTypes = SchemaTypes>(
  definition: Definition,
): Schema<Types> {
  const { version, lists, mutations = {}, subscriptions = {}, keys } = definition;
  if (version !== 1) throw new CacheUpdateError("UNSUPPORTED_SCHEMA", String(version));
  const table = new TypeTable(definition);
  const runtime: SchemaRuntime = {
    addKeys: (cache) => addKeys(cache, keys),
    extend: (request, cached) => extend(request, cached, table),
  };
  return { lists: lists as Schema<Types>["lists"], mutations, subscriptions, runtime };
}
