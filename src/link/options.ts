import { parseFieldPath } from "../directive/fields.js";
import { parseDirective } from "../directive/parse.js";
import { checkRulesFor, type Registry } from "../directive/registry.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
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
} from "../errors/check.js";
import type { Report } from "../model/report.js";
import type { Rule } from "../model/rule.js";
import type { Directives, Lists, Schema, SchemaTypes } from "../model/schema.js";
import { isFunction, isObject, own } from "../model/values.js";
import type { DeclaredField } from "../model/variant.js";
import type { SchemaRuntime } from "../sync/extension.js";
import { DEFAULT_SETTINGS, type Settings } from "../sync/settings.js";

/** The options of `CacheUpdateLink`. */
export interface Options<Types extends SchemaTypes = SchemaTypes> {
  /**
   * The module that `generate` wrote, which has rules and directives for the whole server. Each key of
   * `lists`, `mutations` and `subscriptions` replaces its own.
   * @defaultValue none
   */
  schema?: Schema<Types>;
  /**
   * With `schema`, the root fields whose generated directives are used. It turns the link on one mutation at a time.
   * @defaultValue all of them
   * @example `only: ["createPost"]`
   */
  only?: readonly (Types["mutations"] | Types["subscriptions"])[];
  /**
   * With `schema`, whether requests are sent with the fields that the lists need. Turn it off if the server
   * accepts only safelisted documents.
   *
   * A mutation's row gains what the cached lists with rules show, filter by and sort by, and its edge if the
   * payload offers one. A list's query gains what its rule reads. All of it is stored, and your own result
   * has only what you selected.
   * - Fields with arguments, and those that are `@client` or `@inaccessible`, are left out. A `@defer`
   *   document is sent as it is, and so is one that a persisted-query link in front has hashed.
   * - A query that is refused for an added field is sent again as written. A mutation is never sent twice.
   * - An added null does not replace a cached value, unless the arguments set it. It is refetched.
   * - An error in an added field is dropped, unless the field is non-null and has nulled its row.
   * @defaultValue `true`
   */
  addFields?: boolean;
  /**
   * Directives for mutations, by operation name, or else by root field name (the schema's, not an
   * alias). `context.cacheUpdate` replaces an entry.
   * @defaultValue `{}`
   * @example
   * ```ts
   * mutations: { createTodo: "ADD", updateTodo: "MOVE", deleteTodo: "REMOVE" }
   * ```
   */
  mutations?: Directives<Types, Types["mutations"]>;
  /**
   * Directives for subscriptions, looked up as `mutations` are.
   * @defaultValue `{}`
   */
  subscriptions?: Directives<Types, Types["subscriptions"]>;
  /**
   * What each list field means, by `"Type.field"` or a path such as `"Query.viewer.todos"`.
   * `false` says that a list is meant to have no rule. `"never"` says that the link must not fetch or drop
   * a field, because asking for it has a side effect or a price. Lists under it are still patched, and no part of a query that has it is dropped.
   * @defaultValue `{}`
   * @example
   * ```ts
   * lists: { "Query.todos": { of: "Todo", sort: [{ field: "rank" }, { field: "id" }] } }
   * ```
   */
  lists?: Lists<Types>;
  /**
   * What to do with a variant whose new value cannot be proved. `"refetch"` refetches it in the
   * background if a query shows it, and drops it otherwise. `"keep"` only reports it.
   * @defaultValue `"refetch"`
   */
  whenUnsure?: "refetch" | "keep";
  /**
   * With `schema`, which of the shown lists that have no rule are refetched after a change. Under
   * `"related"`, one that shares no type with the change keeps its rows until it is next asked for.
   *
   * A list is related if its rows, its owner or anything that it shows has a type that the operation names,
   * or one a relation away. The lists of post 2 are not related to a change of post 1. A mutation that names
   * no type is related to every list, and such an event to none. A count of no known type is related to
   * every mutation, and a version, a clock or a settings object only to one that names it.
   * @defaultValue `"all"`
   */
  reach?: "all" | "related";
  /**
   * Confirms each patch with a background refetch, for a server with triggers or permissions that no
   * schema shows. A rule's own `revalidate` comes first.
   *
   * @defaultValue `false`
   */
  revalidate?: boolean;
  /**
   * Sends all that one change has to refetch as one request, with only the root fields that are needed.
   * Only queries with an equal `context` are merged. If the server refuses the merged document, as a
   * safelist or a mock does, the queries are sent as written from then on.
   *
   * @defaultValue `false`
   */
  mergeRefetches?: boolean;
  /**
   * Makes an operation that uses an optimistic row's made-up id wait for the real one.
   *
   * Chains work, mutations about one row keep their order, and a query for the id waits too. A variable is
   * replaced only if it is the whole id, and its type or name says that it is one. If the create fails, what
   * waited rejects with `CREATE_FAILED`. The id still translates for five minutes.
   * @defaultValue `false`
   */
  temporaryIds?: boolean;
  /**
   * Receives what was done to each variant, and why.
   * @defaultValue none, and no report is built
   */
  onUpdate?: (report: Report) => void;
  /**
   * Prints each report as a table.
   * @defaultValue `false`
   */
  debug?: boolean;
  /**
   * In development, asks the server for each variant that the link called sure, and warns if it differs.
   * Those requests have `cacheUpdateVerify: true` in their context.
   * @defaultValue `false`
   */
  verify?: boolean;
  /**
   * Receives a failure that happens after the server has answered. The mutation still resolves.
   * @defaultValue `console.error`
   */
  onError?: (error: CacheUpdateError) => void;
}

const isRegistry = tableOf(functionOr(parseDirective));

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

function declare(name: string, rule: Rule): DeclaredField {
  const field = parseFieldPath(name);
  // A rule spread from one for an owned list may carry a `parent` that means nothing on Query.
  return {
    ...field,
    kind: "rule",
    of: rule.of,
    origin: "user",
    rule: { ...rule, parent: field.owner ? undefined : rule.parent },
  };
}

/** The module's directives that are turned on. */
function generatedDirectives({
  schema,
  only,
}: Options): Pick<Settings, "mutations" | "subscriptions"> {
  const { mutations = {}, subscriptions = {} } = schema ?? {};
  if (!only) return { mutations, subscriptions };
  need({ schema }, "schema", "options");
  const known = Object.keys({ ...mutations, ...subscriptions });
  const unknown = only.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new CacheUpdateError("UNKNOWN_KEY", `options.only.${unknown}`, known);
  const among = (all: Registry): Registry =>
    Object.fromEntries(
      Object.entries(all).map(([name, each]) => [name, only.includes(name) && each]),
    );
  return { mutations: among(mutations), subscriptions: among(subscriptions) };
}

export function parseOptions(options: Options): Settings {
  check(options, "options", isOptions);
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const { schema } = options;
  const runtime = schema?.runtime as SchemaRuntime | undefined;
  const entries = Object.entries({ ...schema?.lists, ...options.lists });
  const lists = entries.flatMap(([name, rule]) => {
    if (!isObject(rule)) return [];
    if (runtime && rule === own(schema?.lists ?? {}, name))
      return runtime.adopt(declare(name, rule));
    const { revalidate = options.revalidate } = rule as Rule;
    return declare(name, { ...(rule as Rule), revalidate });
  });
  const ignoredLists = entries.filter(([, rule]) => !isObject(rule)).map(([name]) => name);
  const generated = generatedDirectives(options);
  for (const directive of [options.mutations, options.subscriptions].flatMap((each) =>
    Object.values(each ?? {}),
  ))
    for (const step of isFunction(directive) ? [] : parseDirective(directive, "cacheUpdate"))
      checkRulesFor(step, { lists, schema: runtime });
  return {
    ...DEFAULT_SETTINGS,
    ...Object.fromEntries(given),
    lists,
    ignoredLists,
    never: entries.filter(([, rule]) => rule === "never").map(([name]) => parseFieldPath(name)),
    schema: runtime,
    mutations: { ...generated.mutations, ...options.mutations },
    subscriptions: { ...generated.subscriptions, ...options.subscriptions },
  };
}
