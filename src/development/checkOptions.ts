// Throws for each mistake in the options of a link.
import { isCache } from "../core/apollo/internals.js";
import { CacheUpdateError } from "../core/errors/CacheUpdateError.js";
import {
  check,
  functionOr,
  isBoolean,
  isName,
  isNames,
  need,
  oneOf,
  shaped,
  tableOf,
} from "../core/errors/check.js";
import type { CoreOptions, Options } from "../core/link/options.js";
import { isFunction, isObject } from "../core/model/values.js";
import type { Settings } from "../core/sync/settings.js";
import { checkDirective } from "./checkDirective.js";

const isRegistry = tableOf(functionOr((directive, path) => checkDirective(directive, path)));

const isSortKey = shaped(
  {
    field: isName,
    direction: oneOf("ASC", "DESC"),
    nulls: oneOf("FIRST", "LAST"),
    compare: isFunction,
    usual: isBoolean,
    or: isBoolean,
  },
  "field",
);

const isRule = shaped(
  {
    of: isName,
    filter: isFunction,
    sort: functionOr(
      (keys, path) => Array.isArray(keys) && keys.every((key) => isSortKey(key, path)),
    ),
    page: functionOr(oneOf("growing")),
    cursors: oneOf("stable", "positional"),
    parent: isName,
    shape: shaped({ rows: isName, count: isName, edge: isName, fixed: isNames }),
    row: oneOf("TOP", "BOTTOM"),
    defaults: isObject,
    revalidate: isBoolean,
    dependsOn: (types, path) => types === "all" || isNames(types, path),
  },
  "of",
);

const isOptions = shaped({
  mutations: isRegistry,
  subscriptions: isRegistry,
  lists: (lists, path) =>
    isObject(lists) &&
    Object.keys(lists).every((name) => /^\w+(\.\w+)+$/.test(name)) &&
    tableOf((rule, path) => rule === false || rule === "never" || isRule(rule, path))(lists, path),
  whenUnsure: oneOf("refetch", "keep"),
  reach: oneOf("all", "related"),
  revalidate: isBoolean,
  mergeRefetches: isBoolean,
  temporaryIds: isBoolean,
  onUpdate: isFunction,
  schema: (schema) => isObject(schema) && isObject(schema.runtime),
  only: isNames,
  addFields: isBoolean,
  debug: isBoolean,
  verify: isBoolean,
  onError: isFunction,
});

export function checkOptions(options: Options): void {
  check(options, "options", isOptions);
  const { schema, only } = options;
  if (only) need({ schema }, "schema", "options");
  const known = Object.keys({ ...schema?.mutations, ...schema?.subscriptions });
  const unknown = only?.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new CacheUpdateError("UNKNOWN_KEY", `options.only.${unknown}`, known);
}

/** Throws for each fixed directive in the registries that needs a rule which the link does not have. */
export function checkRegistries(options: CoreOptions, settings: Settings): void {
  const registries = [options.mutations, options.subscriptions];
  for (const directive of registries.flatMap((registry) => Object.values(registry ?? {})))
    if (!isFunction(directive)) checkDirective(directive, "cacheUpdate", settings);
}

export const checkClient = (client: { cache?: unknown } | undefined): true =>
  check(client, "client", () => isCache(client?.cache));

export function checkTypenames(typenames: readonly string[] | undefined, settings: Settings): void {
  check(typenames, "typenames", (names, path) => names === undefined || isNames(names, path));
  const known = settings.schema?.typenames;
  const unknown = known && typenames?.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new CacheUpdateError("UNKNOWN_KEY", `typenames.${unknown}`, known);
}
