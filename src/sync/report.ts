import { explanations } from "../errors/development.js";
import type { Report, VariantReport } from "../model/report.js";
import { nameOf } from "../model/variant.js";
import type { Outcome } from "../patch/workspace.js";
import { reportError, type Settings } from "./settings.js";

function describe({ variant, verdict, action }: Outcome): VariantReport {
  const isSure = verdict.kind === "sure";
  const reason = isSure && action === "patched" ? "matched" : verdict.reason;
  const detail = explanations()?.explainReason(reason, isSure ? undefined : verdict.field);
  return {
    parent: variant.owner,
    field: variant.field.path.join("."),
    args: variant.fetchedWith?.first ?? variant.args ?? {},
    action,
    reason,
    ...(detail && { detail }),
  };
}

function print({ operationName = "", optimistic, variants }: Report): void {
  console.log(`cacheUpdate: ${operationName}${optimistic ? " (optimistic)" : ""}`);
  console.table(variants.map((variant) => ({ ...variant, args: JSON.stringify(variant.args) })));
}

const rankOf = ({ verdict }: Outcome): number => ["distant", "related"].indexOf(verdict.reason);

/** A variant may meet one change twice, as one of its lists and as a dependent. Unsure is what counts. */
function withoutOverruled(outcomes: Outcome[]): Outcome[] {
  const ranked = outcomes.filter((each) => rankOf(each) >= 0).sort((a, b) => rankOf(a) - rankOf(b));
  const names = new Map(ranked.map((outcome) => [nameOf(outcome.variant), outcome]));
  return names.size
    ? outcomes.filter((each) => (names.get(nameOf(each.variant)) ?? each) === each)
    : outcomes;
}

export function report(
  settings: Settings,
  outcomes: Outcome[],
  about: Omit<Report, "variants">,
): void {
  if (!settings.onUpdate && !settings.debug) return;
  const full = { ...about, variants: withoutOverruled(outcomes).map(describe) };
  if (settings.debug) print(full);
  // Later, so that the callback finds the cache settled and may use it.
  void Promise.resolve(full)
    .then(settings.onUpdate)
    .catch((error: unknown) => reportError(settings, error));
}
