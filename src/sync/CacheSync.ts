import type { DocumentNode } from "graphql";
import { followCalls, isSameClient } from "../apollo/calls.js";
import { collectWrites, hookInstaller } from "../apollo/hooks.js";
import type { Cache, Client } from "../apollo/internals.js";
import { replayLayers } from "../apollo/layers.js";
import { isInBatch } from "../apollo/stores.js";
import { rowsOf, type Change } from "../model/change.js";
import type { Row } from "../model/row.js";
import { memo } from "../model/tables.js";
import type { Fields } from "../model/values.js";
import { applyByHand, applyResult } from "./applyResult.js";
import type { Payload } from "./extension.js";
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
import { UnsureVariants } from "./refetch/UnsureVariants.js";
import { guarded, reportError } from "./settings.js";
import { REAL_TIMERS } from "./timers.js";
import { TrackedCache } from "./TrackedCache.js";

/** What the link calls for one request. */
export interface Follower {
  /** `deliver` passes the payload on to Apollo. */
  next(payload: Payload, deliver: () => void): void;
  /** The request has failed. It may give data to answer with instead. */
  recover?(error: unknown): Fields | undefined;
  end?(): void;
}

const syncs = new WeakMap<Cache, CacheSync>();

/** Keeps one cache in step with the results that pass through any link. It goes when the cache goes. */
export class CacheSync {
  readonly tracked: TrackedCache;
  readonly optimistic: OptimisticMutations;
  readonly unsure: UnsureVariants;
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
    if (client && !isSameClient(client, sync.tracked.client)) sync.attach(client);
    sync.installHooks();
    return sync;
  }

  private constructor(cache: Cache) {
    const tracked = (this.tracked = new TrackedCache(cache, REAL_TIMERS));
    this.recent = new RecentPatches(tracked);
    this.pending = new PendingResults(tracked);
    this.held = new HeldEvents(tracked.clock);
    this.unsure = new UnsureVariants(tracked);
    this.queries = new Queries(tracked, this.unsure, this.recent);
    this.optimistic = new OptimisticMutations(tracked, this.unsure, this.held);
    linkedCaches.set(cache, applyByHand(tracked, this.unsure));
    this.installHooks = hookInstaller(cache, {
      onOptimisticResponse: (layer, write) => {
        this.optimistic.noteResponse(layer, write);
        return tracked.temporary.inLayer(layer, write);
      },
      onResult: (write, proceed) => {
        // What the app writes from here on is about this mutation.
        if (write.dataId === "ROOT_MUTATION") this.recent.clear();
        return this.pending.write(write, proceed);
      },
      // While a result is being written, a write to a query comes from a hand-written `update`.
      onQuery: (write, proceed) =>
        this.pending.hasDue
          ? tracked.asApp("update", () => proceed(write))
          : this.queries.write(write, proceed),
      onAppWrite: (options, write) =>
        this.pending.hasDue
          ? tracked.asApp("update", write)
          : this.recent.write(options, () =>
              tracked.asApp(isInBatch(cache) ? "update" : "hand", write),
            ),
      onWatch: (watch, event) => this.unsure.noteWatch(watch, event),
      beforeBroadcast: () => this.applyDue(),
    });
    this.installHooks();
    // The first operation may be an optimistic mutation, whose layer Apollo has made already.
    replayLayers(cache);
  }

  /** A mutation is being sent, or an event has come. */
  noteChange(): void {
    this.unsure.dispatcher.pacing.noteChange();
  }

  followQuery(query: SentQuery): Follower {
    return {
      next: (payload, deliver) => {
        this.installHooks();
        this.queries.expect(query, payload);
        deliver();
      },
      recover: (error) =>
        query.hold ? undefined : guarded(query.settings, () => this.unsure.recover(query, error)),
      end: query.hold ? undefined : this.unsure.dispatcher.followQuery(query),
    };
  }

  followChange(operation: SentChange, query: DocumentNode): Follower {
    const { clock } = this.tracked;
    const request = { query, variables: operation.variables };
    let result: Pending | undefined;
    if (operation.source === "mutation") clock.openChange(operation);
    return {
      next: (payload, deliver) => {
        this.installHooks();
        if (operation.source === "subscription") this.noteChange();
        const earlier = result?.parts === "some" ? result : undefined;
        const current = (result = this.pending.add(operation, request, payload, earlier));
        deliver();
        if (current.parts === "all") this.awaitWrite(current);
      },
      end: () => {
        if (!result) clock.closeChange(operation);
        // A deferred result was cut short. What has arrived of it is all there will be.
        else if (result.parts === "some")
          this.awaitWrite(this.pending.add(operation, request, {}, result));
      },
    };
  }

  /** Clients may share a cache and take turns. */
  private attach(client: Client): void {
    this.tracked.client = client;
    followCalls(client, this.unsure);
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
      this.tracked.clock.closeChange(operation);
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
      this.unsure,
    );
    this.recent.note(outcomes);
  }
}
