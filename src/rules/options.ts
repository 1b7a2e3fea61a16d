// Reads the options that only the rules understand: `lists`, `schema` and `only`.
import { parseFieldPath } from "../core/directive/fields.js";
import type { Registry } from "../core/directive/registry.js";
import { need } from "../core/errors/check.js";
import { CacheUpdateError } from "../core/errors/CacheUpdateError.js";
import type { Options } from "../core/link/options.js";
import type { Rule } from "../core/model/rule.js";
import { isObject, own } from "../core/model/values.js";
import type { DeclaredField } from "../core/model/variant.js";
import type { SchemaRuntime } from "../core/sync/extension.js";
import type { Settings } from "../core/sync/settings.js";
import { rules } from "./plugin.js";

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
  const generated = generatedDirectives(options);
  return {
    rules,
    lists,
    ignoredLists: entries.filter(([, rule]) => !isObject(rule)).map(([name]) => name),
    schema: runtime,
    mutations: { ...generated.mutations, ...options.mutations },
    subscriptions: { ...generated.subscriptions, ...options.subscriptions },
  };
}
