import type { CallHooks } from "../../apollo/calls.js";
import type { MutationOptions, QueryOptions, Watch } from "../../apollo/internals.js";
import { asCached, isComplete, keyOfRequest, readerOf } from "../../apollo/readers.js";
import { failingLike, isSending } from "../../apollo/requests.js";
import { argumentsOf, outlineOf } from "../../apollo/selections.js";
import { OVERDUE_MS } from "../../model/limits.js";
import { scalarsIn } from "../../model/values.js";
import { later } from "../timers.js";
import type { TrackedCache } from "../TrackedCache.js";
import { latestOf } from "./QueryState.js";
import type { Refetcher } from "./Refetcher.js";
import { StaleSearch } from "./staleQueries.js";

const isCacheFirst = ({ fetchPolicy = "cache-first" }: QueryOptions): boolean =>
  fetchPolicy === "cache-first";

/** Has each way in which the app reads the cache ask for the stale fields that it shows. */
export class ReadHooks implements CallHooks {
  private readonly ownWatches = new WeakSet<Watch>();

  constructor(
    private readonly tracked: TrackedCache,
    private readonly refetcher: Refetcher,
  ) {}

  /** A reader that comes asks for what it shows. One that comes or goes has failed refetches tried again. */
  onWatch(watch: Watch, event: "add" | "delete"): void {
    const { cache, state } = this.tracked;
    if (isSending()) this.ownWatches.add(watch);
    if (this.ownWatches.has(watch) || state.stale.isEmpty) return;
    if (event === "add") this.refetcher.ask(asCached(cache, watch));
    this.refetcher.retryFailed();
  }

  /** A query that gets only one answer waits for the refetch of its stale fields, and fails if that fails. */
  refreshFor(options: QueryOptions): Promise<QueryOptions> | undefined {
    const { tracked, refetcher } = this;
    const { cache, state } = tracked;
    if (!isCacheFirst(options) || state.stale.isEmpty) return undefined;
    const reader = readerOf(cache, options);
    const fields = new StaleSearch(tracked).fieldsOf(reader.request);
    if (!fields.length || !isComplete(cache, reader.request)) return undefined;

    const key = keyOfRequest(cache, reader.request);
    state.readers.waiting.add(reader);
    refetcher.ask(reader.request);
    const query = state.queries.of(key);
    refetcher.dispatch();
    // In a stream of changes the query is never fresh, so an answer from after this call must do.
    const { at } = latestOf(fields);
    return refetcher
      .until(() => query.hasSeen(at) || !refetcher.isOnItsWay(key))
      .then(() => {
        state.readers.waiting.delete(reader);
        return query.failure ? failingLike(query.failure, options) : options;
      });
  }

  beforeMutation(options: MutationOptions): ReturnType<CallHooks["beforeMutation"]> {
    const { refetcher, tracked } = this;
    const { awaitRefetchQueries } = options;
    if (!awaitRefetchQueries && !tracked.state.timeline.journal.hasHandWrites) return undefined;
    function release(): void {
      if (refetcher.holds.delete(options)) refetcher.schedule();
    }
    if (awaitRefetchQueries) refetcher.holds.add(options);
    const stopTimer = later(OVERDUE_MS, release);
    return (end) => {
      stopTimer();
      release();
      if (end === "succeeded") this.noteSaved(options);
    };
  }

  /** A value that the app wrote by hand and then sent has been saved, though the result may not repeat it. */
  private noteSaved({ mutation, variables }: MutationOptions): void {
    const { timeline, results } = this.tracked.state;
    const args = outlineOf(mutation).children.map((root) => argumentsOf(root, variables));
    const sent = scalarsIn(args).map(([, value]) => value);
    for (const { id, key, base, value } of timeline.journal.takeHandWrites(sent))
      results.note(id, key, base, value);
  }
}
