import { explainReason } from "../errors/messages.js";
import type { Report, VariantReport } from "../model/report.js";
import type { Outcome } from "../patch/workspace.js";
import { reportError, type Settings } from "./settings.js";

function describe({ variant, verdict, action }: Outcome): VariantReport {
  const isSure = verdict.kind === "sure";
  const reason = isSure && action === "patched" ? "matched" : verdict.reason;
  const field = isSure ? undefined : verdict.field;
  return {
    parent: variant.owner,
    field: variant.field.path.join("."),
    args: variant.fetchedWith?.first ?? variant.args ?? {},
    action,
    reason,
    ...(process.env.NODE_ENV !== "production" && { detail: explainReason(reason, field) }),
  };
}

function print({ operationName = "", optimistic, variants }: Report): void {
  console.log(`cacheUpdate: ${operationName}${optimistic ? " (optimistic)" : ""}`);
  console.table(variants.map((variant) => ({ ...variant, args: JSON.stringify(variant.args) })));
}

export function report(
  settings: Settings,
  outcomes: Outcome[],
  about: Omit<Report, "variants">,
): void {
  if (!settings.onUpdate && !settings.debug) return;
  const full = { ...about, variants: outcomes.map(describe) };
  if (settings.debug) print(full);
  // Later, so that the callback finds the cache settled and may use it.
  void Promise.resolve(full)
    .then(settings.onUpdate)
    .catch((error: unknown) => reportError(settings, error));
}
