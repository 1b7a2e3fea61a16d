// Variants that have missed a change: they were fetched too early for it.
import { withoutTotals } from "../conventions/parts.js";
import { listsToInvalidate } from "../directive/invalidated.js";
import { toUnsure, type Change } from "../model/change.js";
import { nameOf, type Variant } from "../model/variant.js";
import { appended, reached, type Writes } from "../model/writes.js";
import type { Outcome, Relevance } from "../patch/workspace.js";
import { ANY_CHANGE, type LoggedChange } from "../timeline/ChangeLog.js";
import { reportError, type Settings } from "./settings.js";
import type { TrackedCache } from "./TrackedCache.js";
import { createWorkspace, patchIn, trusting } from "./workspaces.js";

/** The total of a list that has only gained a page was kept, and so has every change already. */
function noteFreshness(variant: Variant, writes: Writes): void {
  variant.freshness = appended(writes, variant) ? "appended" : "raced";
  if (variant.freshness === "appended" && variant.list) variant.list = withoutTotals(variant.list);
}

function applyAgain(
  missed: LoggedChange[],
  writes: Writes,
  tracked: TrackedCache,
  settings: Settings,
): Outcome[] {
  const { state } = tracked;
  const draft = tracked.draftOfRoot();
  const resolve = trusting(draft, (id, fields) => state.timeline.rows.trusted(id, fields));
  const outcomes = missed.flatMap(({ change, only }) => {
    const assess = (variant: Variant): Relevance => {
      noteFreshness(variant, writes);
      return reached(writes, variant) && (!only || only.has(nameOf(variant))) ? "decide" : "ignore";
    };
    const known = { ...settings, cache: tracked.cache, store: state.root };
    const fields =
      change === ANY_CHANGE ? listsToInvalidate(undefined, known) : change.findFields?.();
    return patchIn(
      createWorkspace(state, draft, { resolve }, assess),
      fields ? ({ ...change, fields } as Change) : change,
      settings.lists,

      tracked,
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
