// A row may change with no directive, as when a query brings new values. Its lists may then be wrong.
import { hasRule } from "../core/model/variant.js";
import { gatherVariants } from "../core/patch/workspace.js";
import { askedAt } from "../core/sync/refetch/StaleFields.js";
import type { Settings } from "../core/sync/settings.js";
import type { TrackedCache } from "../core/sync/TrackedCache.js";
import { createWorkspace } from "../core/sync/workspaces.js";
import type { Moment } from "../core/timeline/Clock.js";
import { missesEdit } from "./engine/effects.js";
import type { DeclaredVariant } from "./engine/extent.js";
import { forRules } from "./workspace.js";

/** Marks the variants that have missed an edit from before `since`. The next change to them refetches. */
export function markBehind(settings: Settings, since: Moment, tracked: TrackedCache): void {
  const { state } = tracked;
  const { journal } = state.timeline;
  if (!journal.hasEdits || !settings.lists.length) return;
  const { edits, lostAt } = journal.takeEdits(since);
  if (!edits.length && !lostAt) return;
  const workspace = forRules(
    createWorkspace(state, tracked.draftOfRoot(), {}, () => "decide"),
    state,
  );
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
