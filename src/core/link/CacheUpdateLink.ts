// Inside the namespace these names are shadowed, and the bundled declarations flatten import aliases.
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import type { Directive, Result } from "../model/directive.js";
import type { Findings } from "../model/findings.js";
import type { Report } from "../model/report.js";
import type { Fields } from "../model/values.js";
import type { Settings } from "../sync/settings.js";
import { BaseLink } from "./BaseLink.js";
import { parseOptions, type CoreOptions, type Options } from "./options.js";

type LinkDirective = Directive;
type LinkResult<TData, TVariables> = Result<TData, TVariables>;
type LinkReport = Report;
type LinkFindings = Findings;

export declare namespace CacheUpdateLink {
  /** The options of the constructor. */
  type Options = CoreOptions;
  /** What one operation does to rows: `"ADD"`, `"REMOVE"`, `"MOVE"`, or a longer form. */
  type Directive = LinkDirective;
  /** What a directive's functions receive. */
  type Result<TData = Fields, TVariables = Fields> = LinkResult<TData, TVariables>;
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

/** Ignoring a rule would leave its list stale, so this throws in production too. */
function withoutRules({ lists = {}, schema, only }: Options): Partial<Settings> {
  const rule = Object.keys(lists).find((name) => lists[name] !== "never");
  const option = schema ? "schema" : only ? "only" : rule && `lists["${rule}"]`;
  if (option)
    throw new CacheUpdateError(
      "NEEDS_RULES",
      `${option} needs the link from "apollo-link-cache-updater".`,
    );
  return { lists: [] };
}

/**
 * The link without rules and generated modules. It does what each mutation's directive says, and refetches
 * what it cannot prove. Put it first in the link chain.
 *
 * @example
 * ```ts
 * const link = new CacheUpdateLink({ mutations: { createTodo: { queriesToUpdate: ["todos"] } } });
 * const client = new ApolloClient({ cache, link: ApolloLink.from([link, httpLink]) });
 * ```
 */
export class CacheUpdateLink extends BaseLink {
  /** @throws CacheUpdateError for a bad option or registry entry. */
  constructor(options: CacheUpdateLink.Options = {}) {
    super(parseOptions(options, withoutRules));
  }
}
