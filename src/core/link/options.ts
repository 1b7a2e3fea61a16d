import { withChecks } from "../../development/checks.js";
import { parseFieldPath } from "../directive/fields.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import type { Report } from "../model/report.js";
import type { Directives, Lists, Schema, SchemaTypes } from "../model/schema.js";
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
   *   document is sent as it is, and so is a persisted one.
   * - A relation gets only its key, and a mutation gets no field that could null its result.
   * - An operation that is refused before it runs is sent again as written.
   * - An added null does not replace a cached value, unless the arguments set it. It is refetched.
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
   * `false` says that a list is meant to have no rule. `"never"` says that the link must not fetch
   * a field, because asking for it has a side effect or a price. Lists under it are still patched.
   * @defaultValue `{}`
   * @example
   * ```ts
   * lists: { "Query.todos": { of: "Todo", sort: [{ field: "rank" }, { field: "id" }] } }
   * ```
   */
  lists?: Lists<Types>;
  /**
   * What to do with a variant whose new value cannot be proved. `"refetch"` refetches it in the
   * background if a query shows it, and otherwise when it is next used. `"keep"` only reports it.
   * @defaultValue `"refetch"`
   */
  whenUnsure?: "refetch" | "keep";
  /**
   * With `schema`, which of the shown fields are refetched after a generated directive, of those that nothing
   * proves fresh. Under `"related"`, a root field waits until it is next used, unless the types that it shows, or
   * their neighbours, meet those that the change names. Whatever has no row type is related to all.
   * A side effect on a distant type then shows late.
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
   * Only queries that the later links treat alike are merged. If the merged request fails or is overdue, its
   * parts go alone. Three refusals, as by a safelist or a mock, turn merging off.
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
   * In development, prints what each change did to the lists, and why.
   * @defaultValue `false`
   */
  debug?: boolean;
  /**
   * In development, asks the server for the cached queries after each change, and warns of each stale field with
   * the directive that mends it. It writes nothing. `findings()` gives all that it has seen.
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

/** The options of the `CacheUpdateLink` in `apollo-link-cache-updater/core`. */
export interface CoreOptions extends Omit<Options, "schema" | "only" | "lists"> {
  /**
   * The fields that the link must not fetch, because asking for them has a side effect or a price.
   * @defaultValue `{}`
   * @example `lists: { "Query.report": "never" }`
   */
  lists?: Record<string, "never">;
}

/** `ruleSettingsOf` reads the options that only the rules understand. */
export function parseOptions(
  options: Options,
  ruleSettingsOf: (options: Options) => Partial<Settings>,
): Settings {
  withChecks((checks) => checks.checkOptions(options));
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const never = Object.entries(options.lists ?? {}).filter(([, rule]) => rule === "never");
  const settings = {
    ...DEFAULT_SETTINGS,
    ...Object.fromEntries(given),
    never: never.map(([name]) => parseFieldPath(name)),
    ...ruleSettingsOf(options),
  };
  withChecks((checks) => checks.checkRegistries(options as CoreOptions, settings));
  return settings;
}
