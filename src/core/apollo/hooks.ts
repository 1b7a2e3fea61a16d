// The methods of the cache that the link wraps. Each wrapper calls the original.
import { memo } from "../model/tables.js";
import { ROOT, type Fields } from "../model/values.js";
import { addWrite, type EntityWrite, type Writes } from "../model/writes.js";
import type { Cache, Snapshot, Store, Watch, Write } from "./internals.js";
import {
  currentStoreOf,
  holdsBroadcasts,
  isInBatch,
  isLayer,
  isOwnWrite,
  within,
} from "./stores.js";

/** Makes the write that Apollo asked for, or another in its place. */
export type Proceed = (write: Write) => unknown;

export interface Hooks {
  /** Gives the write to make, which may have real ids in place of temporary ones. */
  onOptimisticResponse(layer: Store, write: Write): Write;
  /** The result of a mutation or a subscription. */
  onResult(write: Write, proceed: Proceed): unknown;
  /** A query's result, or a hand-written write of a query. */
  onQuery(write: Write, proceed: Proceed): unknown;
  /** Any other write of the app's to the root store. */
  onAppWrite<T>(options: { broadcast?: boolean }, write: () => T): T;
  /** A query or fragment starts or stops watching the cache. */
  onWatch(watch: Watch, event: "add" | "delete"): void;
  /** Whether broadcasts leave a watcher out for now. */
  isPaused(watch: Watch): boolean;
  beforeBroadcast(): void;
  /** Gives the snapshot that `extract` returns in place of this one. */
  onExtract(snapshot: Snapshot): Snapshot;
}

function route(cache: Cache, hooks: Hooks, write: Write, proceed: Proceed): unknown {
  const { dataId = ROOT } = write;
  const store = currentStoreOf(cache);
  if (isLayer(store))
    return proceed(dataId === "ROOT_MUTATION" ? hooks.onOptimisticResponse(store, write) : write);
  if (isOwnWrite()) return proceed(write);
  if (dataId === "ROOT_MUTATION" || dataId === "ROOT_SUBSCRIPTION")
    return hooks.onResult(write, proceed);
  return dataId === ROOT && !isInBatch(cache)
    ? hooks.onQuery(write, proceed)
    : hooks.onAppWrite(write, () => proceed(write));
}

type Method = (options: never) => unknown;

/**
 * Gives a function that wraps a method unless the wrapper is in place. Another library may wrap ours,
 * or put back what was there before it. Only our newest wrapper acts, so a call is seen once.
 */
function wrapper<Name extends "write" | "modify" | "extract" | "broadcastWatches">(
  cache: Cache,
  name: Name,
  around: (options: Parameters<Cache[Name]>[0], original: Cache[Name]) => unknown,
): () => void {
  let newest: Method | undefined;
  return () => {
    if (cache[name] === newest) return;
    const original = cache[name].bind(cache);
    const wrapped: Method = (options) =>
      wrapped === newest ? around(options, original as Cache[Name]) : original(options);
    newest = wrapped;
    cache[name] = wrapped as Cache[Name];
  };
}

/** Gives a function that puts the hooks in place, to be called before the link relies on them. */
export function hookInstaller(cache: Cache, hooks: Hooks): () => void {
  const wrappers = [
    wrapper(cache, "write", (write, original) => route(cache, hooks, write, original)),
    wrapper(cache, "modify", (options, original) =>
      isOwnWrite() ? original(options) : hooks.onAppWrite(options, () => original(options)),
    ),
    wrapper(cache, "extract", (optimistic, original) => hooks.onExtract(original(optimistic))),
    wrapper(cache, "broadcastWatches", (options, original) => {
      if (!holdsBroadcasts(cache)) hooks.beforeBroadcast();
      original(options);
    }),
  ];
  // Not `cache.watch`: the first query is watching before the link has seen the cache.
  const { watches } = cache;
  for (const name of ["add", "delete"] as const) {
    const original = watches[name].bind(watches);
    watches[name] = (watch) => {
      hooks.onWatch(watch, name);
      return original(watch) as never;
    };
  }
  const forEach = watches.forEach.bind(watches);
  watches.forEach = (visit) =>
    forEach((watch) => hooks.isPaused(watch) || visit(watch, watch, watches));
  return () => wrappers.forEach((install) => install());
}

/** Hears of each write to an entity, with its fields afterwards. */
export type MergeListener = (id: string, write: EntityWrite, after: Fields | undefined) => void;

interface Tap {
  /** The result that is being written, and the answers, which may be written inside each other. */
  writes?: Writes;
  answers: Writes[];
  listeners: MergeListener[];
}

const taps = new WeakMap<Store, Tap>();

function tap(store: Store): Tap {
  const state: Tap = { answers: [], listeners: [] };
  const merge = store.merge.bind(store);
  store.merge = (id, fields) => {
    if (typeof id !== "string") return merge(id, fields);
    const prior = store.lookup(id);
    if (state.writes) addWrite(state.writes, id, { prior, fields });
    for (const writes of state.answers) addWrite(writes, id, { prior, fields });
    merge(id, fields);
    const next = store.lookup(id);
    for (const listener of state.listeners) listener(id, { prior, fields }, next);
  };
  return state;
}

/** Collects the store's writes into `writes` from now on, or stops collecting. */
export function collectWrites(store: Store, writes: Writes | undefined): void {
  memo(taps, store, () => tap(store)).writes = writes;
}

/** Runs `write` on the root store, with no broadcast, and gives what it wrote. */
export function writesOf(cache: Cache, root: Store, write: () => void): Writes {
  const writes: Writes = new Map();
  const { answers } = memo(taps, root, () => tap(root));
  answers.push(writes);
  try {
    within(cache, root, write);
  } finally {
    answers.pop();
  }
  return writes;
}

export function listenToMerges(store: Store, listener: MergeListener): void {
  memo(taps, store, () => tap(store)).listeners.push(listener);
}
