// Reads the options that only the rules understand: `lists`, `schema` and `only`.
import { parseFieldPath } from "../core/directive/fields.js";
import type { Registry } from "../core/directive/registry.js";
import type { Options } from "../core/link/options.js";
import type { Rule } from "../core/model/rule.js";
import { isObject, own, pick } from "../core/model/values.js";
import type { DeclaredField } from "../core/model/variant.js";
import type { SchemaRuntime } from "../core/sync/extension.js";
import type { Settings } from "../core/sync/settings.js";
import { rules } from "./plugin.js";
import { withRuleWarnings } from "./warnings/index.js";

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

export function ruleSettingsOf(options: Options): Partial<Settings> {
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
  const turnedOn = (generated: Registry = {}): Registry =>
    pick(generated, (name) => options.only?.includes(name) ?? true) as Registry;

  return {
    rules,
    lists,
    ignoredLists: withRuleWarnings(() =>
      entries.flatMap(([name, rule]) => (isObject(rule) ? [] : name)),
    ),
    schema: runtime,
    mutations: { ...turnedOn(schema?.mutations), ...options.mutations },
    subscriptions: { ...turnedOn(schema?.subscriptions), ...options.subscriptions },
  };
}
