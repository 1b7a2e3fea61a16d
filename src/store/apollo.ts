// The one file that reaches past Apollo's public API, and that knows how 3 differs from 4.
// A link cannot see whether, when or in which layer Apollo stores a result, nor the `@connection`
// keys that it stores it under. test/store/contract.test.ts pins all that is assumed here.
import type { DocumentNode, FieldNode } from "graphql";
import { memo, type Fields } from "../values.js";

/** The root store, or an optimistic layer over it. */
export interface Store {
  id: string;
  parent?: Store;
  data: Record<string, Fields | undefined>;
  replay: (layer: Store) => void;
  lookup(id: string): Fields | undefined;
  merge(id: unknown, fields: Fields): void;
  removeLayer(id: string): unknown;
  toObject(): Record<string, Fields | undefined>;
}

/** An operation's document, with its variables. */
export interface Request {
  query: DocumentNode;
  variables?: Fields;
}

export interface Write extends Request {
  dataId?: string;
  result?: Fields;
  overwrite?: boolean;
  broadcast?: boolean;
}

type Modifier = (value: unknown, details: { storeFieldName: string; DELETE: unknown }) => unknown;

export interface Cache {
  data: Store;
  optimisticData: Store;
  txCount: number;
  watches: Set<Request>;
  config: {
    possibleTypes?: Fields;
    typePolicies?: Record<string, { fields?: Record<string, { merge?: unknown }> }>;
  };
  policies: {
    rootTypenamesById: { ROOT_QUERY: string };
    supertypeMap: Map<string, Set<string>>;
    identify(object: Fields): [string?];
    hasKeyArgs(type: string, field: string): boolean;
    getMergeFunction(type: string, field: string): ((...args: unknown[]) => unknown) | undefined;
    getStoreFieldName(field: {
      typename: unknown;
      fieldName: string;
      field: FieldNode;
      variables?: Fields;
    }): string;
    fragmentMatches(fragment: object, type: string): boolean;
  };
  write(write: Write): unknown;
  modify(options: { id: string; fields: Record<string, Modifier> }): boolean;
  evict(options: { id: string }): boolean;
  diff(options: Request & { optimistic: boolean; returnPartialData: true }): {
    result?: Fields | null;
    missing?: unknown;
  };
  broadcastWatches(options?: object): void;
  serializeVariables?(query: DocumentNode, variables?: Fields): Fields | undefined;
}

export interface ActiveQuery extends Partial<Request> {
  options: Request & { context?: Fields; errorPolicy?: string; fetchPolicy?: string };
}

export interface Client {
  cache: Cache;
  queryManager: { broadcastQueries(): void };
  /** A Map on 3, a Set on 4. */
  getObservableQueries(include: "active"): { forEach(visit: (query: ActiveQuery) => void): void };
  query(options: ActiveQuery["options"]): Promise<unknown>;
}

export const ROOT = "ROOT_QUERY";

export const isCache = (value: unknown): value is Cache =>
  !!(value as Partial<Cache> | undefined)?.optimisticData;

/** Apollo Client 4 gives a link the client; 3 gives it only the cache, in the context. */
export function originOf(operation: object, context: Fields): [cache: unknown, client?: Client] {
  const { client } = operation as { client?: Client };
  return [client?.cache ?? context.cache, client];
}

/** From 4.3, variables may hold parsed scalars, while keys and links see them serialised. */
export const variablesOf = (cache: Cache, { query, variables }: Request): Fields =>
  cache.serializeVariables?.(query, variables) ?? variables ?? {};

/** The store under all layers. `reset` and `restore` replace it. */
export function rootOf(cache: Cache): Store {
  let store = cache.data;
  while (store.parent) store = store.parent;
  return store;
}

/** The optimistic layers, lowest first. The permanent empty layer on the root is not one. */
export function layersOf(top: Store): Store[] {
  const layers: Store[] = [];
  for (let layer = top; layer.parent?.parent; layer = layer.parent) layers.unshift(layer);
  return layers;
}

/** Runs `update` with broadcasts held back, and with writes going to `store` alone. */
export function within<T>(cache: Cache, store: Store, update: () => T): T {
  const { data, optimisticData } = cache;
  cache.data = cache.optimisticData = store;
  cache.txCount++;
  try {
    return update();
  } finally {
    cache.txCount--;
    cache.data = data;
    cache.optimisticData = optimisticData;
  }
}

/** Invalidates every read that saw a layer's values. It leaves the stack of layers as it is. */
export const invalidate = (layer: Store): unknown => layer.removeLayer(layer.id);

/**
 * Rebuilds the layers over the root as it is now. A layer holds a whole copy of each entity it
 * touches, so without this one optimistic row would hide every later change to every root field.
 */
export function replayLayers(cache: Cache): void {
  for (const layer of layersOf(cache.optimisticData)) {
    invalidate(layer);
    layer.data = {};
    layer.replay(layer);
  }
}

/** Sees each write, and the moment before each broadcast. */
export function intercept(
  cache: Cache,
  onWrite: (write: Write, proceed: (write: Write) => unknown) => unknown,
  beforeBroadcast: () => void,
): void {
  const write = cache.write.bind(cache);
  const broadcast = cache.broadcastWatches.bind(cache);
  cache.write = (options) => onWrite(options, write);
  cache.broadcastWatches = (options) => {
    if (!cache.txCount) beforeBroadcast();
    broadcast(options);
  };
}

/** For each entity written: its fields beforehand, and the fields that came in. */
export type Writes = Map<string, { prior?: Fields; fields: Fields }>;

const taps = new WeakMap<Store, { writes?: Writes }>();

/** Collects the store's writes into `writes` from now on, or stops collecting. */
export function recordWrites(store: Store, writes?: Writes): void {
  memo(taps, store, () => {
    const tap: { writes?: Writes } = {};
    const merge = store.merge.bind(store);
    store.merge = (id, fields) => {
      if (tap.writes && typeof id === "string") {
        const earlier = tap.writes.get(id);
        tap.writes.set(
          id,
          earlier
            ? { prior: earlier.prior, fields: { ...earlier.fields, ...fields } }
            : { prior: store.lookup(id), fields },
        );
      }
      merge(id, fields);
    };
    return tap;
  }).writes = writes;
}

/** The cache id of an object. Unlike `cache.identify`, it is silent about missing key fields. */
export function identify(cache: Cache, object: Fields): string | undefined {
  try {
    return cache.policies.identify(object)[0];
  } catch {
    return undefined;
  }
}

/** Whether `type` is `wanted`, or one of its `possibleTypes`. */
export const isType = ({ policies }: Cache, type: unknown, wanted: string): boolean =>
  type === wanted ||
  (policies.supertypeMap.has(wanted) &&
    policies.fragmentMatches({ typeCondition: { name: { value: wanted } } }, type as string));

export const shareSupertype = (cache: Cache, a: string, b: unknown): boolean =>
  [...(cache.policies.supertypeMap.get(a) ?? [])].some((wanted) => isType(cache, b, wanted));

const joiners = new WeakMap<object, boolean>();

/**
 * Whether the field's `merge` policy may join pages, rather than keep only the last. With a `sample`
 * of the field's value, the policy is tried once, on copies.
 */
export function joinsPages(cache: Cache, type: string, field: string, sample?: unknown): boolean {
  const merge = cache.policies.getMergeFunction(type, field);
  if (!merge || cache.config.typePolicies?.[type]?.fields?.[field]?.merge === true) return false;
  if (!sample || typeof sample !== "object" || merge.length > 2) return true;
  return memo(joiners, merge, () => {
    const copy = (): unknown => (Array.isArray(sample) ? sample.slice() : { ...sample });
    const incoming = copy();
    try {
      return merge(copy(), incoming) !== incoming;
    } catch {
      // It needs its options, which a policy that only replaces does not.
      return true;
    }
  });
}
