// The methods of the cache that the link wraps. Each wrapper calls the original.
import { memo } from "../model/tables.js";
import type { Writes } from "../model/writes.js";
import { ROOT, type Cache, type Store, type Write } from "./internals.js";
import { currentStoreOf, holdsBroadcasts, isInBatch, isLayer } from "./stores.js";

/** Makes the write that Apollo asked for, or another in its place. */
export type Proceed = (write: Write) => unknown;

export interface Hooks {
  onOptimisticResponse(layer: Store, write: Write): void;
  /** The result of a mutation or a subscription. */
  onResult(write: Write, proceed: Proceed): unknown;
  /** A query's result, or a hand-written write of a query. */
  onQuery(write: Write, proceed: Proceed): unknown;
  beforeBroadcast(): void;
}

function route(cache: Cache, hooks: Hooks, write: Write, proceed: Proceed): unknown {
  const { dataId = ROOT } = write;
  const store = currentStoreOf(cache);
  if (isLayer(store)) {
    if (dataId === "ROOT_MUTATION") hooks.onOptimisticResponse(store, write);
    return proceed(write);
  }
  if (dataId === "ROOT_MUTATION" || dataId === "ROOT_SUBSCRIPTION")
    return hooks.onResult(write, proceed);
  return dataId === ROOT && !isInBatch(cache) ? hooks.onQuery(write, proceed) : proceed(write);
}

export function installHooks(cache: Cache, hooks: Hooks): void {
  const write = cache.write.bind(cache);
  const broadcast = cache.broadcastWatches.bind(cache);
  cache.write = (options) => route(cache, hooks, options, write);
  cache.broadcastWatches = (options) => {
    if (!holdsBroadcasts(cache)) hooks.beforeBroadcast();
    broadcast(options);
  };
}

const taps = new WeakMap<Store, { writes?: Writes }>();

function tap(store: Store): { writes?: Writes } {
  const state: { writes?: Writes } = {};
  const merge = store.merge.bind(store);
  store.merge = (id, fields) => {
    const { writes } = state;
    if (writes && typeof id === "string") {
      const earlier = writes.get(id);
      if (earlier) earlier.fields = { ...earlier.fields, ...fields };
      else writes.set(id, { prior: store.lookup(id), fields });
    }
    merge(id, fields);
  };
  return state;
}

/** Collects the store's writes into `writes` from now on, or stops collecting. */
export function collectWrites(store: Store, writes: Writes | undefined): void {
  memo(taps, store, () => tap(store)).writes = writes;
}
