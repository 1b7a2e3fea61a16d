// The root store, and the optimistic layers over it.
import type { Fields } from "../model/values.js";
import { rawField, type Cache, type Snapshot, type Store } from "./internals.js";
import { isType } from "./policies.js";

/** The store under all layers. `reset` and `restore` replace it. */
export function rootOf(cache: Cache): Store {
  let store = cache.data;
  while (store.parent) store = store.parent;
  // A layer that was made through a reactive proxy leads to a proxy of the root.
  return rawField(store, "stump")?.parent ?? store;
}

/** The store that writes go to now: a layer during an optimistic update, and else the root. */
export const currentStoreOf = (cache: Cache): Store => cache.data;

export const isLayer = (store: Store): boolean => !!store.parent;

/** Whether Apollo is running an `update` function or another batch of the user's. */
export const isInBatch = (cache: Cache): boolean => cache.data === cache.optimisticData;

let depth = 0;

/** Whether the write under way is one of the link's own. */
export const isOwnWrite = (): boolean => depth > 0;

/** Runs `update` with broadcasts held back, and with writes going to `store` alone. */
export function within<T>(cache: Cache, store: Store, update: () => T): T {
  const { data, optimisticData } = cache;
  cache.data = cache.optimisticData = store;
  depth++;
  try {
    return withoutBroadcast(cache, update);
  } finally {
    depth--;
    cache.data = data;
    cache.optimisticData = optimisticData;
  }
}

export function withoutBroadcast<T>(cache: Cache, update: () => T): T {
  cache.txCount++;
  try {
    return update();
  } finally {
    cache.txCount--;
  }
}

export const holdsBroadcasts = (cache: Cache): boolean => cache.txCount > 0;

export const entityIn = (store: Store, id: string): Fields | undefined => store.lookup(id);

/** The entities as they are now. Each is replaced when it changes, so this copy stays as it is. */
export const snapshotOf = (store: Store): Snapshot => store.toObject();

export const entitiesIn = (store: Store): [id: string, fields: Fields | undefined][] =>
  Object.entries(store.toObject());

export const broadcast = (cache: Cache): void => cache.broadcastWatches();

/** An object's fields with each custom scalar as the server sends it, which is how a store key has its arguments. */
export const serialized = (cache: Cache, fields: Fields): Fields =>
  cache.config.scalars
    ? {
        ...fields,
        ...cache.data.coerceStoreObject?.(fields, (scalar, value) =>
          scalar.coerceToSerialized(value),
        ),
      }
    : fields;

/** This changes nothing. It broadcasts, and tells a library that wraps `modify`, as to persist the cache, to look again. */
export function notifyOfWrite(cache: Cache): void {
  within(cache, rootOf(cache), () => cache.modify({ id: "", fields: {} }));
  broadcast(cache);
}

/** Scans the whole store. A cache that has a link has an index for this. */
export const idsOfType = (cache: Cache, store: Store, type: string): string[] =>
  entitiesIn(store).flatMap(([id, entity]) => (isType(cache, entity?.__typename, type) ? id : []));

/** The store as readers see it, with every optimistic layer. */
export const topStoreOf = (cache: Cache): Store => cache.optimisticData;
