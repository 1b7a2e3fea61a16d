// Variants that have missed a change: they were fetched too early for it, or no directive told of it.
import { missesEdit } from "../engine/declared/effects.js";
import type { DeclaredVariant } from "../engine/declared/extent.js";
import { toUnsure, type Change } from "../model/change.js";
import { hasRule, nameOf, type Variant } from "../model/variant.js";
import { appended, reached, type Writes } from "../model/writes.js";
import { patch } from "../patch/patch.js";
import { gatherVariants, type Outcome, type Relevance } from "../patch/workspace.js";
import { withoutTotals } from "../rules/parts.js";
import type { LoggedChange } from "../timeline/ChangeLog.js";
import type { Moment } from "../timeline/Clock.js";
import { askedAt } from "./refetch/StaleFields.js";
import { reportError, type Settings } from "./settings.js";
import type { TrackedCache } from "./TrackedCache.js";
import { createWorkspace, trusting } from "./workspaces.js";

/** The total of a list that has only gained a page was kept, and so has every change already. */
function noteFreshness(variant: Variant, writes: Writes): void {
  variant.freshness = appended(writes, variant) ? "appended" : "raced";
  if (variant.freshness === "appended" && variant.list) variant.list = withoutTotals(variant.list);
}

function applyAgain(
  missed: LoggedChange[],
  writes: Writes,
  tracked: TrackedCache,
  { lists }: Settings,
): Outcome[] {
  const { state } = tracked;
  const draft = tracked.draftOfRoot();
  const resolve = trusting(draft, (id, fields) => state.timeline.rows.trusted(id, fields));
  const outcomes = missed.flatMap(({ change, only }) => {
    const assess = (variant: Variant): Relevance => {
      noteFreshness(variant, writes);
      return reached(writes, variant) && (!only || only.has(nameOf(variant))) ? "decide" : "ignore";
    };
    const fields = "findFields" in change && change.findFields?.();
    return patch(
      fields ? ({ ...change, fields } as Change) : change,
      lists,
      createWorkspace(state, draft, { resolve }, assess),
    );
  });
  draft.commit();
  return outcomes.filter(
    ({ action, verdict }) => action === "patched" || verdict.kind === "unsure",
  );
}

/** Runs missed changes again on the variants that `writes` reached, which may or may not include them. */
export function applyMissed(
  missed: LoggedChange[],
  writes: Writes,
  tracked: TrackedCache,
  settings: Settings,
): Outcome[] {
  if (!missed.length) return [];
  try {
    return applyAgain(missed, writes, tracked, settings);
  } catch (error) {
    reportError(settings, error);
    const failed = missed.map((entry) => ({ ...entry, change: toUnsure(entry.change, "error") }));
    return applyAgain(failed, writes, tracked, settings);
  }
}

/** Marks the variants that have missed an edit from before `since`. The next change to them refetches. */
export function markBehind(tracked: TrackedCache, settings: Settings, since: Moment): void {
  const { state } = tracked;
  const { journal } = state.timeline;
  if (!journal.hasEdits || !settings.lists.length) return;
  const { edits, lostAt } = journal.takeEdits(since);
  if (!edits.length && !lostAt) return;
  const workspace = createWorkspace(state, tracked.draftOfRoot(), {}, () => "decide");
  const isBehind = (variant: DeclaredVariant): boolean => {
    const fetchedAt = journal.fetchedAt(variant);
    try {
      const isMissed = (edit: (typeof edits)[number]): boolean =>
        edit.at > fetchedAt && missesEdit(variant, edit, workspace.view);
      return lostAt > fetchedAt || edits.some(isMissed);
    } catch {
      // The rule threw. It will throw again for the change, and is reported then.
      return true;
    }
  };
  const { variants } = gatherVariants(
    settings.lists.filter(hasRule),
    workspace.ownersOf,
    workspace,
  );
  for (const variant of variants.filter((each) => !state.stale.isBehind(each) && isBehind(each)))
    state.stale.markStale({
      variant,
      settings,
      reason: "behind",
      cause: askedAt(since),
      refetch: "on-change",
    });
}
