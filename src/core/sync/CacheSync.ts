import type { DocumentNode } from "graphql";
import { withTools } from "../../development/tools.js";
import { followCalls } from "../apollo/calls.js";
import { refusalIn } from "../apollo/failures.js";
import { collectWrites, hookInstaller } from "../apollo/hooks.js";
import {
  clientOfWatch,
  findMissingInternal,
  type Cache,
  type Client,
  type Payload,
  type Watch,
  type Write,
} from "../apollo/internals.js";
import { replayLayers } from "../apollo/layers.js";
import { watchedRequests } from "../apollo/readers.js";
import { routeOf, type SentOperationParts } from "../apollo/routes.js";
import { broadcast, isInBatch } from "../apollo/stores.js";
import { invalidationOf } from "../directive/invalidated.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import { rowsOf, type Change } from "../model/change.js";
import type { Row } from "../model/row.js";
import { memo } from "../model/tables.js";
import type { Writes } from "../model/writes.js";
import { applyDirectly, applyResult } from "./applyResult.js";
import { linkedCaches } from "./linkedCaches.js";
import {
  resolveResult,
  type Arrived,
  type Resolved,
  type SentChange,
  type SentQuery,
} from "./operations.js";
import { HeldEvents } from "./optimistic/HeldEvents.js";
import { OptimisticMutations } from "./optimistic/OptimisticMutations.js";
import { PendingResults, type Pending } from "./PendingResults.js";
import { Queries } from "./queries/Queries.js";
import { RecentPatches } from "./RecentPatches.js";
import { ReadHooks } from "./refetch/ReadHooks.js";
import { Refetcher } from "./refetch/Refetcher.js";
import { withoutStaleFields } from "./refetch/savedCache.js";
import { report } from "./report.js";
import { DEFAULT_SETTINGS, guarded, reportError, type Settings } from "./settings.js";
import { afterCallersTurn, later } from "./timers.js";
import { TrackedCache } from "./TrackedCache.js";

/** What the link calls for one request. */
export interface Follower {
  /** `deliver` passes the payload on to Apollo. */
  next(payload: Payload, deliver: () => void, sent: SentOperationParts): void;
  /** `error` is that of a request which has failed. */
  end?(error: unknown): void;
}

const isOffline = (): boolean =>
  (globalThis as { navigator?: Navigator }).navigator?.onLine === false;

const syncs = new WeakMap<Cache, CacheSync>();

/** Keeps one cache in step with the results that pass through any link. It goes when the cache goes. */
export class CacheSync {
  readonly tracked: TrackedCache;
  readonly optimistic: OptimisticMutations;
  readonly refetcher: Refetcher;
  private readonly reads: ReadHooks;
  private readonly queries: Queries;
  private readonly pending: PendingResults;
  private readonly held: HeldEvents;
  private readonly recent: RecentPatches;
  /** Another library may have taken the link's wrappers off the cache since they were last needed. */
  private readonly installHooks: () => void;
  private readonly applied = new WeakSet<Pending>();

  /** The first call for a cache starts following its writes. */
  static for(cache: Cache, client: Client | undefined): CacheSync {
    const sync = memo(syncs, cache, () => new CacheSync(cache));
    if (client && client !== sync.tracked.client) sync.attach(client);
    sync.installHooks();
    return sync;
  }

  private constructor(cache: Cache) {
    const tracked = (this.tracked = new TrackedCache(cache));
    this.recent = new RecentPatches(tracked);
    this.pending = new PendingResults(tracked);
    this.held = new HeldEvents(tracked.clock);
    this.refetcher = new Refetcher(tracked);
    this.reads = new ReadHooks(tracked, this.refetcher);
    this.queries = new Queries(tracked, this.refetcher);
    this.optimistic = new OptimisticMutations(tracked, this.refetcher, this.held);
    linkedCaches.set(cache, (change, onError) =>
      applyDirectly(change, DEFAULT_SETTINGS, onError, tracked, this.refetcher),
    );
    this.installHooks = hookInstaller(cache, {
      onOptimisticResponse: (layer, write) => {
        this.optimistic.noteResponse(layer, write);
        return tracked.temporary.inLayer(layer, write);
      },
      onResult: (write, proceed) => {
        // What the app writes from here on is about this mutation.
        if (write.dataId === "ROOT_MUTATION") this.recent.clear();
        return tracked.writeAs("result", () => this.pending.write(write, proceed));
      },
      // While a result is being written, a write to a query comes from a hand-written `update`.
      onQuery: (write, proceed) => {
        const answer = this.pending.hasDue ? undefined : this.queries.write(write, proceed);
        return answer ? answer.reference : this.writeForApp(write, () => proceed(write));
      },
      onAppWrite: (options, write) => this.writeForApp(options, write),
      onWatch: (watch, event) => {
        this.findClient(watch);
        this.reads.onWatch(watch, event);
      },
      isPaused: (watch) => tracked.paused.has(watch),
      onExtract: (snapshot) =>
        tracked.state.stale.isEmpty
          ? snapshot
          : withoutStaleFields(snapshot, this.refetcher.namesOnTheirWay(), tracked),
      beforeBroadcast: () => this.applyDue(),
    });
    this.installHooks();
    for (const watch of watchedRequests(cache)) this.findClient(watch);
    // The first operation may be an optimistic mutation, whose layer Apollo has made already.
    replayLayers(cache);
  }

  /** Resolves when no result is waiting to be applied, and no refetch is waiting or in flight. */
  async settled(): Promise<void> {
    const { refetcher, pending, tracked } = this;
    const isDone = (): boolean => !pending.isBusy && !tracked.paused.size && refetcher.isIdle;
    // A reader that has just come asks for its variants in a microtask.
    await Promise.resolve();
    if (isDone()) return;
    while (tracked.paused.size) await new Promise<void>(afterCallersTurn);
    await refetcher.until(() => !pending.isBusy && refetcher.isIdle);
    // What the caller does next follows this refetch by design, and is no stream or loop.
    refetcher.pacing.reset();
    refetcher.loops.reset();
  }

  /** Makes the cached lists of some row types unsure, or all of them. */
  invalidate(settings: Settings, typenames: readonly string[] | undefined): void {
    const { tracked } = this;
    const change = invalidationOf(typenames, "invalidated", {
      ...settings,
      cache: tracked.cache,
      store: tracked.state.root,
    });
    const outcomes = applyDirectly(
      change,
      settings,
      (error) => reportError(settings, error),
      tracked,
      this.refetcher,
    );
    report(settings, outcomes, tracked, { operationName: "invalidate", optimistic: false });
    tracked.afterRootChange();
    broadcast(tracked.cache);
  }

  followQuery(query: SentQuery): Follower {
    const { refetcher, tracked, queries } = this;
    const { own, settings } = query;
    if (own?.kind === "merged")
      return {
        next(payload, deliver, sent) {
          Object.assign(own, { payload, route: routeOf(sent) });
          deliver();
        },
      };

    let isAnswered = false;
    const next: Follower["next"] = (payload, deliver, sent) => {
      isAnswered ||= !!payload.data;
      this.installHooks();
      // A later link may send the requests of `verify` otherwise than the app's.
      const isCheck = withTools((tools) => tools.isCheck(query.options.context));
      if (settings.mergeRefetches && payload.data && !isCheck) refetcher.sender.noteRoute(sent);
      queries.responses.add(query, payload);
      if (payload.hasNext && !own)
        memo(tracked.state.readers.arriving, query, (): Writes => new Map());
      deliver();
    };
    if (own) return { next };
    refetcher.appQueries.set(query, Date.now());
    tracked.clock.openQueries.add(query);
    return {
      next,
      end() {
        if (!isAnswered) tracked.clock.openQueries.delete(query);
        // Apollo Client 3 writes the last part a little after the link has passed it on.
        if (tracked.state.readers.arriving.has(query)) later(0, () => queries.endParts(query));
        refetcher.appQueries.delete(query);
        refetcher.schedule();
      },
    };
  }

  followChange(operation: SentChange, query: DocumentNode): Follower {
    const { clock } = this.tracked;
    const request = { query, variables: operation.variables };
    const wasOffline = isOffline();
    let result: Pending | undefined;
    if (operation.source === "mutation") clock.openChanges.add(operation);
    return {
      next: (payload, deliver) => {
        this.installHooks();
        const earlier = result?.parts === "some" ? result : undefined;
        const current = (result = this.pending.add(operation, request, payload, earlier));
        deliver();
        if (current.parts === "all") this.awaitWrite(current);
      },
      end: (error) => {
        this.refetcher.schedule();
        const wasNotRun =
          (wasOffline && isOffline()) ||
          error instanceof CacheUpdateError ||
          refusalIn(error) !== undefined;
        if (!result && (wasNotRun || operation.source === "subscription"))
          clock.openChanges.delete(operation);
        // The answer was lost or the request was cancelled, and the server may have applied it all the same.
        else if (!result)
          this.awaitWrite(this.pending.add(operation, request, { data: {}, errors: [{}] }));
        // A deferred result was cut short. What has arrived of it is all there will be.
        else if (result.parts === "some")
          this.awaitWrite(this.pending.add(operation, request, {}, result));
      },
    };
  }

  private writeForApp<T>(options: Partial<Write>, write: () => T): T {
    const { tracked } = this;
    this.pending.noteUpdate(options);
    if (this.pending.hasDue) return tracked.writeAs("update", write);
    const by = isInBatch(tracked.cache) ? "update" : "hand";
    return this.recent.write(options, () => tracked.writeAs(by, write));
  }

  private findClient(watch: Watch): void {
    const client = this.tracked.client ? undefined : clientOfWatch(watch);
    if (client && !findMissingInternal(this.tracked.cache, client)) this.attach(client);
  }

  /** Clients may share a cache and take turns. */
  private attach(client: Client): void {
    this.tracked.client = client;
    followCalls(client, this.reads);
  }

  /** An optimistic layer needs no timer: its removal says that Apollo is done with the result. */
  private awaitWrite(result: Pending): void {
    if (!this.optimistic.hasLayer(result.operation)) this.pending.awaitWrite(result);
  }

  /** Runs before each broadcast, so that watchers see only the outcome. */
  private applyDue(): void {
    const { optimistic, pending, tracked } = this;
    const ended = optimistic.ended();
    if (!ended.length && !pending.hasDue) return;
    collectWrites(tracked.state.root, undefined);
    for (const operation of ended) {
      pending.noteLayerGone(operation);
      guarded(operation.settings, () =>
        optimistic.end(operation, pending.isAnswered(operation) ? "answered" : "rolled-back"),
      );
    }
    for (const result of pending.takeDue())
      this.applySafely(result, () => this.applyIfReady(result));
    this.releaseEvents();
    tracked.afterRootChange();
    this.refetcher.schedule();
  }

  /** This runs inside Apollo's write, where an error would reject a mutation that the server has saved. */
  private applySafely(result: Arrived, work: () => void): void {
    const { operation } = result;
    const { settings } = operation;
    try {
      work();
    } catch (error) {
      reportError(settings, error);
      const changes: Change<Row>[] = [{ kind: "unsure", reason: "error", fields: settings.lists }];
      guarded(settings, () => this.applyResolved({ ...result, changes, returned: undefined }));
      this.tracked.clock.openChanges.delete(operation);
    }
  }

  /** The rest of a deferred result may bring fields that the lists need. An optimistic row cannot wait. */
  private isReady(result: Pending): boolean {
    if (this.applied.has(result)) return false;
    if (result.parts === "all") return true;
    if (!this.optimistic.wasShown(result.operation)) return false;
    return resolveResult(result, true, this.tracked, () => {}).changes.flatMap(rowsOf).length > 0;
  }

  private applyIfReady(result: Pending): void {
    if (!this.isReady(result)) return;
    const { settings, source } = result.operation;
    const wasShown = this.optimistic.wasShown(result.operation);
    const resolved = resolveResult(result, wasShown, this.tracked, (error) =>
      reportError(settings, error),
    );
    // A mutation that Apollo had not written in time is applied again if the write does come.
    if (result.stored || source === "subscription") this.applied.add(result);
    if (source === "subscription") return this.held.add(resolved);
    this.releaseEvents(resolved);
    this.applyResolved(resolved);
  }

  private releaseEvents(result?: Resolved): void {
    for (const event of this.held.release(this.optimistic.typesBeingAdded(), result))
      this.applySafely(event, () => this.applyResolved(event));
  }

  private applyResolved(result: Resolved): void {
    const { operation } = result;
    const outcomes = applyResult(
      result,
      this.optimistic.wasShown(operation),
      this.tracked,
      this.refetcher,
    );
    this.recent.note(outcomes);
  }
}
