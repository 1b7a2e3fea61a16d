// What a generated module imports. Apps that have none do not ship this.
import { addKeyFields } from "../core/apollo/keyFields.js";
import { argumentsOf, outlineOf, selects } from "../core/apollo/selections.js";
import { CacheUpdateError } from "../core/errors/CacheUpdateError.js";
import type { Rule } from "../core/model/rule.js";
import type { Schema, SchemaTypes } from "../core/model/schema.js";
import { own, pick } from "../core/model/values.js";
import { listKeyOf } from "../core/model/variant.js";
import type { SchemaRuntime } from "../core/sync/extension.js";
import { afterResult } from "./afterResult.js";
import { narrow } from "./CachedNames.js";
import { changesId } from "./changesId.js";
import { TypeTable, type Definition } from "./definition.js";
import { extend } from "./extend.js";
import { parseGenerated } from "./generatedSteps.js";
import { keyPolicyOf } from "./keyPolicy.js";
import { widen } from "./reach/widen.js";
import { TypeGraph } from "./TypeGraph.js";

export type { Schema };

/** The rule for a list whose meaning is not known: it is refetched after the changes that reach it. */
export const unknownList: Omit<Rule, "of"> = { filter: () => undefined, dependsOn: "all" };

/** For generated modules only. */
export function defineSchema<Types extends SchemaTypes = SchemaTypes>(
  definition: Definition,
): Schema<Types> {
  const { version, lists, mutations = {}, subscriptions = {}, keys } = definition;
  if (version !== 1) throw new CacheUpdateError("UNSUPPORTED_SCHEMA", String(version));
  const table = new TypeTable(definition);
  let graph: TypeGraph | undefined;
  const graphOf = (): TypeGraph => (graph ??= new TypeGraph(table));
  const rowTypes = new Set(Object.values(lists).flatMap(({ of }) => table.withMembers(of)));
  const runtime: SchemaRuntime = {
    mutations,
    subscriptions,
    isOutdated: !definition.facts,
    typenames: Object.keys(definition.fields),
    isRowType: (type) => rowTypes.has(type) || !!table.keyFieldOf(type),
    typesNamedBy: (name) => graphOf().namedBy(name),
    idArgumentsOf: (field) => own(table.facts.idArguments ?? {}, field) ?? [],
    withMembers: (type) => table.withMembers(type),
    hasField: (type, name) =>
      !!table.typeOf(type === "Query" ? definition.roots.query : type, name),
    adopt(field) {
      const { type, path, name, owner, of, rule } = field;
      if (rule.dependsOn === "all")
        return { kind: "no-rule", type, path, name, owner, of, defaults: rule.defaults };
      const isLikely = table.facts.likelyParents?.includes(listKeyOf(field));
      return {
        ...field,
        origin: "generated",
        rule: isLikely ? { ...field.rule, parent: undefined } : field.rule,
      };
    },
    addKeys: (cache, declared) =>
      addKeyFields(
        cache,
        pick(keys, (type) => keyPolicyOf(declared, table).isUsed(type)) as Definition["keys"],
      ),
    extend: (request, cached) => extend(request, cached, table),
    widen: (cached, extension) => (changes, entry, received) =>
      widen(changes, entry, received, {
        cached,
        extension,
        graph: graphOf(),
      }),
    afterResult,
    changesId,
    narrow,
    stepsOf: parseGenerated,
    choosesCopy: ({ query, variables }) =>
      !!table.facts.copies &&
      selects(outlineOf(query), (field) => table.choosesCopy(argumentsOf(field, variables))),
    holdsIds: (type, path) =>
      path.reduce<string | undefined>(
        (holder, name) => own(own(table.facts.inputs ?? {}, holder ?? "") ?? {}, name),
        type,
      ) === "ID",
  };
  return { lists: lists as Schema<Types>["lists"], mutations, subscriptions, runtime };
}
