import type { CallHooks } from "../../apollo/calls.js";
import type { MutationOptions, QueryOptions, Watch } from "../../apollo/internals.js";
import {
  activeQueries,
  cachedResultOf,
  isComplete,
  readerOf,
  watchedRequests,
} from "../../apollo/readers.js";
import { isSending } from "../../apollo/requests.js";
import { outlineOf } from "../../apollo/selections.js";
import { broadcast } from "../../apollo/stores.js";
import { CacheUpdateError } from "../../errors/CacheUpdateError.js";
import type { Fields } from "../../model/values.js";
import type { Variant } from "../../model/variant.js";
import type { SentQuery } from "../operations.js";
import { guarded, reportError } from "../settings.js";
import { afterCallersTurn, later } from "../timers.js";
import { TrackedCache } from "../TrackedCache.js";
import { restoreDropped, withDropped } from "./dropping.js";
import { Refetcher } from "./Refetcher.js";
import { askedAt, isOnItsWay, ON_CHANGE, type StaleVariant } from "./StaleVariants.js";

/** How long a one-off query waits for a stale variant's refetch before it takes the cached rows. */
const QUERY_WAIT_MS = 3000;

const isCacheFirst = ({ fetchPolicy = "cache-first" }: QueryOptions): boolean =>
  fetchPolicy === "cache-first";

/** Has each way in which the app reads the cache consult the table of stale variants. */
export class ReadHooks implements CallHooks {
  /** The watchers that are not told of changes for a moment. */
  readonly paused = new Set<Watch>();
  private readonly ownWatches = new WeakSet<Watch>();
  private newWatches: Watch[] = [];
  /** The names of the one-off queries that last asked the cache first. */
  private readonly cacheFirst = new Set<string | undefined>();

  constructor(
    private readonly tracked: TrackedCache,
    private readonly refetcher: Refetcher,
  ) {}

  /** A reader that comes asks for what it shows. One that comes or goes has failed refetches tried again. */
  onWatch(watch: Watch, event: "add" | "delete"): void {
    if (isSending()) this.ownWatches.add(watch);
    if (this.ownWatches.has(watch) || !this.tracked.state.stale.size) return;
    if (event === "delete") return this.refetcher.retryFailed();
    if (this.newWatches.push(watch) > 1) return;
    void Promise.resolve().then(() => {
      this.askFor(this.newWatches.splice(0));
      this.refetcher.retryFailed();
    });
  }

  /** A page whose row is deleted may not expect a null, so the app gets its turn to leave that page first. */
  pauseReadersOf(emptied: Variant[]): void {
    const { tracked, refetcher, paused } = this;
    const watches = watchedRequests(tracked.cache).filter(
      (watch) => refetcher.readers.shownBy([watch], emptied).length,
    );
    if (!watches.length) return;
    for (const watch of watches) paused.add(watch);
    afterCallersTurn(() => {
      for (const watch of watches) paused.delete(watch);
      broadcast(tracked.cache);
      refetcher.schedule();
    });
  }

  /** A one-off query that the cache would answer with a stale variant waits for its refetch. */
  beforeQuery(options: QueryOptions): Promise<void> | undefined {
    const { tracked, refetcher } = this;
    const { name } = outlineOf(options.query);
    this.cacheFirst[isCacheFirst(options) ? "add" : "delete"](name);
    if (!isCacheFirst(options) || !tracked.state.stale.size) return undefined;
    const reader = readerOf(tracked.cache, options);
    const entries = this.askFor([reader.request], () => isComplete(tracked.cache, reader.request));
    if (!entries.length) return undefined;
    refetcher.readers.waiting.add(reader);
    refetcher.dispatch();
    const isPending = (entry: StaleVariant): boolean =>
      tracked.state.stale.has(entry) && isOnItsWay(entry);
    return new Promise<void>((resolve) => {
      const cancel = later(QUERY_WAIT_MS, resolve);
      void refetcher
        .until(() => !entries.some(isPending))
        .then(cancel)
        .then(resolve);
    }).finally(() => refetcher.readers.waiting.delete(reader));
  }

  /** A hand-written `update` may read any list that the app has loaded, so the dropped ones are put back for it. */
  beforeMutation({ awaitRefetchQueries, update }: MutationOptions): (() => void) | undefined {
    const { tracked, refetcher } = this;
    const restored = update ? restoreDropped(tracked) : [];
    const holds = awaitRefetchQueries ? 1 : 0;
    refetcher.holds += holds;
    if (!restored.length && !holds) return undefined;
    return () => {
      refetcher.holds -= holds;
      refetcher.route(tracked.state.stale.unreadAmong(restored), "after-write");
    };
  }

  /** A query that was sent only because the link had dropped a list has failed. It gets the old rows. */
  recover({ name, options, settings }: SentQuery, error: unknown): Fields | undefined {
    const { cache, client, state } = this.tracked;
    if (!client || !state.stale.dropped.size || isComplete(cache, options)) return undefined;
    const readers = activeQueries(client).filter(
      ({ request }) => outlineOf(request.query).name === name,
    );
    const asksCache = readers.every((each) => isCacheFirst(each.options));
    if (!(readers.length ? asksCache : this.cacheFirst.has(name))) return undefined;

    // Apollo stores the answer itself, through any `merge`, so the variants are dropped again first.
    const [data, shown] = withDropped(
      this.tracked,
      (restored) => [cachedResultOf(cache, options), this.shownBy([options], restored)] as const,
    );
    if (!data) return undefined;
    this.refetcher.fail(shown.map((entry) => state.stale.add({ ...entry })));
    reportError(settings, new CacheUpdateError("REFETCH_FAILED", name ?? "a query", error));
    return data;
  }

  /** Queues a refetch of the stale variants that some readers show, and gives them. */
  private askFor(watches: Watch[], isCached = (): boolean => true): StaleVariant[] {
    const { state, clock } = this.tracked;
    const shown = this.shownBy(
      watches,
      state.stale.where((entry) => entry.state !== ON_CHANGE),
    );
    if (!shown.length || !isCached()) return [];
    for (const { variant } of shown) state.stale.gone.delete(variant.path[0]);
    this.refetcher.queue(
      shown.filter((entry) => entry.state.status !== "fetching"),
      askedAt(clock.now),
    );
    return shown;
  }

  private shownBy(watches: Watch[], entries: StaleVariant[]): StaleVariant[] {
    const variants = entries.map(({ variant }) => variant);
    const find = (): Variant[] => this.refetcher.readers.shownBy(watches, variants);
    const shown = new Set(entries[0] && guarded(entries[0].settings, find));
    return entries.filter(({ variant }) => shown.has(variant));
  }
}
