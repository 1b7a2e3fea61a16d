// What a generated module imports. Apps that have none do not ship this.
import { addKeyFields } from "../apollo/policies.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import type { Rule } from "../model/rule.js";
import type { Schema, SchemaTypes } from "../model/schema.js";
import type { SchemaRuntime } from "../sync/extension.js";
import { TypeTable, type Definition } from "./definition.js";
import { extend } from "./extend.js";

export type { Schema };

/** The rule for a list whose meaning is not known: every change to any row refetches it. */
export const unknownList: Omit<Rule, "of"> = { filter: () => undefined, dependsOn: "all" };

/** For generated modules only. */
export function defineSchema<Types extends SchemaTypes = SchemaTypes>(
  definition: Definition,
): Schema<Types> {
  const { version, lists, mutations = {}, subscriptions = {}, keys } = definition;
  if (version !== 1) throw new CacheUpdateError("UNSUPPORTED_SCHEMA", String(version));
  const table = new TypeTable(definition);
  const runtime: SchemaRuntime = {
    addKeys: (cache) => addKeyFields(cache, keys),
    extend: (request, cached) => extend(request, cached, table),
  };
  return { lists: lists as Schema<Types>["lists"], mutations, subscriptions, runtime };
}
