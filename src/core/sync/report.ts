import { withTools } from "../../development/tools.js";
import type { Report, VariantReport } from "../model/report.js";
import { nameOf } from "../model/variant.js";
import type { Outcome } from "../patch/workspace.js";
import { reportError, type Settings } from "./settings.js";
import type { TrackedCache } from "./TrackedCache.js";

function describe(outcome: Outcome, tracked: TrackedCache): VariantReport {
  const { variant, verdict, action } = outcome;
  const entry = {
    parent: variant.owner,
    field: variant.field.path.join("."),
    args: variant.fetchedWith?.first ?? variant.args ?? {},
    action,
    reason: verdict.kind === "sure" && action === "patched" ? "matched" : verdict.reason,
  };
  return { ...entry, ...withTools((tools) => tools.explainOutcome(entry, outcome, tracked)) };
}

/** A change that may have altered anything lists each variant that a rule speaks for, and the rule's own entry says more. */
const isTelling = ({ change, verdict }: Outcome): boolean =>
  !(change?.kind === "unsure" && verdict.reason === "unaffected" && !verdict.isDeleted);

/** A variant may meet one change twice, as one of its lists and as a dependent. A reason to refetch it is what counts. */
function withoutOverruled(outcomes: Outcome[]): Outcome[] {
  const overruling = new Map<string, Outcome>();
  for (const reason of ["distant", "related"])
    for (const each of outcomes)
      if (each.verdict.reason === reason) overruling.set(nameOf(each.variant), each);
  return outcomes.filter((each) => (overruling.get(nameOf(each.variant)) ?? each) === each);
}

export function report(
  settings: Settings,
  outcomes: Outcome[],
  tracked: TrackedCache,
  about: Omit<Report, "variants">,
): void {
  if (!settings.onUpdate && !settings.debug) return;
  const full = {
    ...about,
    variants: withoutOverruled(outcomes.filter(isTelling)).map((outcome) =>
      describe(outcome, tracked),
    ),
  };
  if (settings.debug) withTools((tools) => tools.printReport(full));
  // Later, so that the callback finds the cache settled and may use it.
  void Promise.resolve(full)
    .then(settings.onUpdate)
    .catch((error: unknown) => reportError(settings, error));
}
