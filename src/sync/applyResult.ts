// Applies a real result to the root store, and deals with what follows.
import { currentStoreOf, entityIn, isLayer } from "../apollo/stores.js";
import { toUnsure } from "../model/change.js";
import type { Variant } from "../model/variant.js";
import { altered } from "../model/writes.js";
import type { Outcome, Screening } from "../patch/workspace.js";
import type { Occasion } from "../timeline/Tracing.js";
import { apply } from "./apply.js";
import { developmentTools } from "./development/tools.js";
import type { ApplyByHand } from "./linkedCaches.js";
import { markBehind, mend } from "./mend.js";
import type { Resolved } from "./operations.js";
import type { UnsureVariants } from "./refetch/UnsureVariants.js";
import { report } from "./report.js";
import { DEFAULT_SETTINGS, reportError } from "./settings.js";
import type { TrackedCache } from "./TrackedCache.js";
import { screenReturnedParts } from "./workspaces.js";

function occasionOf(result: Resolved, { clock, state }: TrackedCache): Occasion {
  const { operation, stored } = result;
  const isMutation = operation.source === "mutation";
  // A subscription may have been open for hours, so its event counts from when it arrived.
  const since = clock.oldestOpenChange(
    Math.min(result.since, isMutation ? operation.sentAt : Infinity),
  );
  return {
    route: operation.source,
    sentAt: isMutation ? operation.sentAt : since,
    since,
    now: clock.tick(),
    storage: stored ? "stored" : "not-stored",
    under: [],
    priorOf(id) {
      const write = stored?.writes.get(id) ?? stored?.updates.get(id);
      return write ? write.prior : entityIn(state.root, id);
    },
  };
}

function screen(variant: Variant, { stored, returned }: Resolved): Screening {
  // A hand-written `update` may have made the change already.
  if (altered(stored?.updates, variant) && variant.freshness !== "behind")
    variant.freshness = "raced";
  return returned ? screenReturnedParts(variant, returned) : "decide";
}

/** `seen` says whether the user has seen an optimistic result for it. */
export function applyResult(
  result: Resolved,
  seen: boolean,
  tracked: TrackedCache,
  unsure: UnsureVariants,
): Outcome[] {
  const { cache, clock, state } = tracked;
  const { operation, stored } = result;
  const { settings, name } = operation;
  // The row may be another user's, or the new lists may have been fetched too early to hold it.
  const changes =
    operation.state === state
      ? result.changes
      : result.changes.map((each) => toUnsure(each, "reset"));
  const isMutation = operation.source === "mutation";
  const missed = isMutation ? state.timeline.changes.since(operation.sentAt) : [];

  const occasion = occasionOf(result, tracked);
  markBehind(tracked, settings.lists, occasion.since);

  const { outcomes } = apply(
    changes,
    {
      cache,
      state,
      store: state.root,
      lists: settings.lists,
      occasion,
      provisional: seen && !!stored && settings.whenUnsure === "refetch",
      screen: (variant) => screen(variant, result),
    },
    (error) => reportError(settings, error),
  );
  clock.closeChange(operation);
  if (stored) {
    // Lists in the payload are a query's result like any other.
    outcomes.push(...mend(missed, stored.writes, tracked, settings));
    state.timeline.recordWrites(stored.writes);
    tracked.noteFetch(stored.writes);
  }
  unsure.take(outcomes, settings);
  unsure.retry();
  developmentTools()?.afterChange({
    tracked,
    operation,
    changes,
    outcomes,
    readers: unsure.readers,
  });
  report(settings, outcomes, { operationName: name, optimistic: false });
  return outcomes;
}

/** Applies the default export's changes through the timeline, so that their echoes are recognised. */
export const applyByHand =
  (tracked: TrackedCache, unsure: UnsureVariants): ApplyByHand =>
  (change, onError) => {
    const { cache, clock, state } = tracked;
    const store = currentStoreOf(cache);
    const provisional = isLayer(store);
    const occasion = {
      route: provisional ? "optimistic" : "mutation",
      sentAt: clock.now,
      since: clock.oldestOpenChange(),
      now: clock.tick(),
      storage: "stored",
      under: [],
      priorOf: (id: string) => entityIn(store, id),
    } as const;
    const { outcomes } = apply(
      [change],
      { cache, state, store, occasion, provisional, lists: [] },
      onError,
    );
    if (!provisional) unsure.take(outcomes, DEFAULT_SETTINGS);
  };
