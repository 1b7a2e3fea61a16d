// A query or a hand-written write may give a row new values. The variants that it did not fetch may
// then be behind, and nothing may be built on them.
import { missesEdit } from "../engine/declared/behind.js";
import type { DeclaredField } from "../model/variant.js";
import { gatherVariants } from "../patch/workspace.js";
import type { Moment } from "../timeline/Clock.js";
import type { TrackedCache } from "./TrackedCache.js";
import { createWorkspace } from "./workspaces.js";

/** Marks the variants that have missed an edit from before `since`. The next change to them refetches. */
export function markBehind(tracked: TrackedCache, lists: DeclaredField[], since: Moment): void {
  const { state } = tracked;
  const { edits: log, variants: known } = state.timeline;
  if (log.isEmpty || !lists.length) return;
  const { edits, lostAt } = log.takeUntil(since);
  if (!edits.length && !lostAt) return;
  const workspace = createWorkspace(state, tracked.draftOfRoot(), {}, () => "decide");
  for (const variant of gatherVariants(lists, workspace.ownersOf, workspace).variants) {
    const fetchedAt = log.fetchedAt(variant);
    try {
      const misses = edits.some(
        (edit) => edit.at > fetchedAt && missesEdit(variant, edit, workspace.view),
      );
      if (misses || lostAt > fetchedAt) known.markUnsure(variant);
    } catch {
      // The rule threw. It will throw again for the change, and is reported then.
      known.markUnsure(variant);
    }
  }
}
