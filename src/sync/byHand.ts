import { currentStoreOf, entityIn, isLayer } from "../apollo/stores.js";
import { apply } from "./apply.js";
import type { ApplyByHand } from "./linkedCaches.js";
import type { UnsureVariants } from "./refetch/UnsureVariants.js";
import { DEFAULT_SETTINGS } from "./settings.js";
import type { TrackedCache } from "./TrackedCache.js";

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
