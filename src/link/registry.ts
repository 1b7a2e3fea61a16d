// Finds an operation's directives, and turns them into steps once there is a result.
import { namedAims } from "../directive/aims.js";
import { parseDirective } from "../directive/parse.js";
import { listsOf, resolveStep, type Source, type Step } from "../directive/steps.js";
import type { Result } from "../directive/types.js";
import type { Plan } from "../engine/change.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import type { Cache } from "../store/apollo.js";
import type { Outline, Selection } from "../store/selections.js";
import { isFunction, own } from "../values.js";
import type { Settings } from "./options.js";

/** A directive, with the root fields that it is about. */
export interface Entry {
  directive: unknown;
  roots: Selection[];
  /** Its steps, unless it is a function. */
  plans?: Plan[];
}

/** The context's directive; else the registry's for the operation; else that of each root field. */
export function findEntries(
  settings: Settings,
  { kind, name, children }: Outline,
  given: unknown,
): Entry[] {
  const registry = (kind === "mutation" ? settings.mutations : settings.subscriptions) ?? {};
  const roots = children.filter((field) => field.name !== "__typename");
  const directive = given ?? own(registry, name!);
  const entries =
    directive === undefined
      ? roots.map((root) => ({ directive: own(registry, root.name), roots: [root] }))
      : [{ directive, roots }];
  return entries.filter((entry) => entry.directive !== undefined && entry.directive !== false);
}

/** Parses a directive, and throws for every mistake that shows without a result. */
export function checkDirective(directive: unknown, { lists }: Settings, cache: Cache): Plan[] {
  const plans = parseDirective(directive, "cacheUpdate");
  for (const plan of plans) {
    const { typename } = plan;
    if (plan.queriesToUpdate) namedAims(plan, cache);
    else if (!(typename ? listsOf(cache, lists, [typename]) : lists).length) {
      throw new CacheUpdateError("NO_RULE", typename ?? "any");
    }
  }
  return plans;
}

/** The steps for a result. After a failure, they only say which variants are unsure. */
export function stepsOf(
  entries: Entry[],
  settings: Settings,
  source: Source,
  onFailure: (error: unknown) => void,
): Step[] {
  const { data, variables, lists, cache } = source;
  let failed = false;
  const attempt = (action: () => void): void => {
    try {
      action();
    } catch (error) {
      failed = true;
      onFailure(error);
    }
  };

  const steps: Step[] = [];
  for (const { directive, roots, plans } of entries) {
    // If a directive function throws, it could have aimed at any declared list.
    let known = plans ?? [{ type: "MOVE" } as Plan];
    // Without data there is no row, and a function that reads the result would only throw.
    if (isFunction(directive) && roots.every(({ key }) => data[key] == null)) continue;
    if (isFunction(directive)) {
      attempt(
        () =>
          (known = checkDirective(
            (directive as (result: Result) => unknown)({ data, variables }),
            settings,
            cache,
          )),
      );
    }
    for (const plan of known) {
      const step: Step = { plan, aims: plan.queriesToUpdate ? [] : lists, rows: [] };
      steps.push(step);
      if (plan.ID) attempt(() => resolveStep(step, roots, source));
    }
  }
  if (failed) for (const step of steps) step.failure = "error";
  return steps;
}
