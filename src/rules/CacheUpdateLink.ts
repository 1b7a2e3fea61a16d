// Inside the namespace these names are shadowed, and the bundled declarations flatten import aliases.
import { BaseLink } from "../core/link/BaseLink.js";
import { parseOptions, type Options } from "../core/link/options.js";
import type { Directive, Result } from "../core/model/directive.js";
import type { Findings } from "../core/model/findings.js";
import type { Report } from "../core/model/report.js";
import type { Rule } from "../core/model/rule.js";
import type { SchemaTypes } from "../core/model/schema.js";
import type { Fields } from "../core/model/values.js";
import { ruleSettingsOf } from "./options.js";

type LinkOptions<Types extends SchemaTypes> = Options<Types>;
type LinkDirective = Directive;
type LinkResult<TData, TVariables> = Result<TData, TVariables>;
type LinkRule = Rule;
type LinkReport = Report;
type LinkFindings = Findings;

export declare namespace CacheUpdateLink {
  /** The options of the constructor. */
  type Options<Types extends SchemaTypes = SchemaTypes> = LinkOptions<Types>;
  /** What one operation does to rows: `"ADD"`, `"REMOVE"`, `"MOVE"`, or a longer form. */
  type Directive = LinkDirective;
  /** What a directive's functions receive. */
  type Result<TData = Fields, TVariables = Fields> = LinkResult<TData, TVariables>;
  /** What a list field means. */
  type Rule = LinkRule;
  /** What `onUpdate` receives. */
  type Report = LinkReport;
  /** What `findings()` gives. */
  type Findings = LinkFindings;

  /**
   * What the link reads from an operation's context.
   * @example
   * ```ts
   * declare module "@apollo/client" {
   *   interface DefaultContext extends CacheUpdateLink.ContextOptions {}
   * }
   * ```
   */
  interface ContextOptions {
    /**
     * The directive for this mutation or subscription. `false` turns the registry's off.
     * @defaultValue the registry's entry
     */
    cacheUpdate?: Directive;
  }
}

/**
 * Keeps every cached list, page and count in step with mutations and subscriptions. It patches what
 * it can prove and refetches the rest. Put it first in the link chain.
 *
 * @example
 * ```ts
 * const link = new CacheUpdateLink({
 *   lists: { "Query.todos": { of: "Todo" } },
 *   mutations: { createTodo: "ADD", updateTodo: "MOVE", deleteTodo: "REMOVE" },
 * });
 * const client = new ApolloClient({ cache, link: ApolloLink.from([link, httpLink]) });
 * ```
 */
export class CacheUpdateLink<Types extends SchemaTypes = SchemaTypes> extends BaseLink {
  /** @throws CacheUpdateError for a bad option, rule or registry entry. */
  constructor(options: CacheUpdateLink.Options<Types> = {}) {
    super(parseOptions(options as Options, ruleSettingsOf));
  }
}
