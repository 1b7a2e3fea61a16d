import { Draft } from "../apollo/Draft.js";
import type { Cache, Client, Store } from "../apollo/internals.js";
import type { ParsedKeys } from "../apollo/keys.js";
import { hasExtendedLayers, replayLayers } from "../apollo/layers.js";
import { rootOf } from "../apollo/stores.js";
import { Clock } from "../timeline/Clock.js";
import { Timeline } from "../timeline/Timeline.js";

/** What the link remembers about one root store. None of it is kept in the cache. */
export interface StoreState {
  readonly root: Store;
  readonly timeline: Timeline;
  readonly keys: ParsedKeys;
}

/** A cache, with what the link remembers about it. */
export class TrackedCache {
  readonly clock = new Clock();
  /** Apollo Client 3 does not give a link its client, so there it may be unknown. */
  client: Client | undefined;
  private latest: StoreState | undefined;

  constructor(readonly cache: Cache) {}

  /** A reset replaces the root store, and so starts the state afresh. */
  get state(): StoreState {
    const root = rootOf(this.cache);
    if (this.latest?.root !== root)
      this.latest = { root, timeline: new Timeline(this.clock), keys: new Map() };
    return this.latest;
  }

  draftOfRoot(): Draft {
    return new Draft(this.cache, this.state.root);
  }

  /** Follows a change to the root store: forgets what no longer matters, and rebuilds the layers. */
  afterRootChange(): void {
    this.state.timeline.trim();
    if (hasExtendedLayers(this.cache)) replayLayers(this.cache);
  }
}
