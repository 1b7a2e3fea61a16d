import type { Report, VariantReport } from "../model/report.js";
import { nameOf } from "../model/variant.js";
import type { Outcome } from "../patch/workspace.js";
import { developmentTools } from "../../development/tools.js";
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
  return { ...entry, ...developmentTools()?.explainOutcome(entry, outcome, tracked) };
}

/** A change that may have altered anything lists each variant that a rule speaks for, and the rule's own entry says more. */
const isTelling = ({ change, verdict }: Outcome): boolean =>
  !(change?.kind === "unsure" && verdict.reason === "unaffected" && !verdict.isDeleted);

const rankOf = ({ verdict }: Outcome): number => ["distant", "related"].indexOf(verdict.reason);

/** A variant may meet one change twice, as one of its lists and as a dependent. Unsure is what counts. */
function withoutOverruled(outcomes: Outcome[]): Outcome[] {
  const ranked = outcomes.filter((each) => rankOf(each) >= 0).sort((a, b) => rankOf(a) - rankOf(b));
  const names = new Map(ranked.map((outcome) => [nameOf(outcome.variant), outcome]));
  return names.size
    ? outcomes.filter((each) => (names.get(nameOf(each.variant)) ?? each) === each)
    : outcomes;
}

/** A variant that is refetched for a reason of its own needs no second entry about confirming it. */
function withoutConfirmations(outcomes: Outcome[]): Outcome[] {
  const isDoubted = ({ verdict }: Outcome): boolean =>
    verdict.kind === "unsure" && verdict.reason !== "revalidate";
  const doubted = new Set(outcomes.filter(isDoubted).map(({ variant }) => nameOf(variant)));
  return outcomes.filter(
    ({ verdict, variant }) => verdict.reason !== "revalidate" || !doubted.has(nameOf(variant)),
  );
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
    variants: withoutConfirmations(withoutOverruled(outcomes.filter(isTelling))).map((outcome) =>
      describe(outcome, tracked),
    ),
  };
  if (settings.debug) developmentTools()?.printReport(full);
  // Later, so that the callback finds the cache settled and may use it.
  void Promise.resolve(full)
    .then(settings.onUpdate)
    .catch((error: unknown) => reportError(settings, error));
}
