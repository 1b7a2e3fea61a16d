// All that the link uses of Apollo Client beyond its public API, on both majors.
// A link cannot see whether, when or in which layer Apollo stores a result, nor the `@connection`
// keys that it stores it under. test/apollo/contract.test.ts pins all that is assumed here.
import type { DocumentNode, FieldNode } from "graphql";
import { isFunction, pick, type Fields, type ValuePath } from "../model/values.js";

/** The root store, or an optimistic layer over it. */
export interface Store {
  id: string;
  parent?: Store;
  /** On the root store: the permanent empty layer over it. */
  stump?: Store;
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

export interface ResultError {
  message?: string;
  path?: ValuePath;
}

/** What a link receives. With `@defer`, several of these make one result. */
export interface Payload {
  data?: unknown;
  errors?: readonly ResultError[];
  hasNext?: boolean;
}

/** What `client.query` gives. Apollo Client 4 has the errors inside `error`. */
export interface QueryResult extends Payload {
  error?: Pick<Payload, "errors">;
}

export interface Write extends Request {
  dataId?: string;
  result?: Fields;
  overwrite?: boolean;
  broadcast?: boolean;
}

/** A query that the cache tells of changes, or a fragment of the entity `id`. */
export interface Watch extends Request {
  id?: string;
}

export interface FieldPolicy {
  read?: (this: unknown, existing: unknown, options: { storeFieldName: string }) => unknown;
}

export interface Cache {
  data: Store;
  optimisticData: Store;
  txCount: number;
  watches: Set<Watch>;
  config: {
    possibleTypes?: Fields;
  };
  policies: {
    cache?: Cache;
    rootTypenamesById: { ROOT_QUERY: string };
    addTypePolicies(policies: Fields): void;
    getTypePolicy(type: string): { keyFn?: unknown };
    getFieldPolicy(type: string, field: string): FieldPolicy | undefined;
    supertypeMap: Map<string, Set<string>>;
    identify(object: Fields): [string?];
    hasKeyArgs(type: string, field: string): boolean;
    getMergeFunction(
      type: string,
      field: string,
      valueType?: string,
    ): ((...args: unknown[]) => unknown) | undefined;
    getStoreFieldName(field: {
      typename: unknown;
      fieldName: string;
      field: FieldNode;
      variables?: Fields;
    }): string;
    fragmentMatches(fragment: object, type: string): boolean;
  };
  write(write: Write): unknown;
  modify(options: { id: string; fields: Fields; broadcast?: boolean }): boolean;
  evict(options: { id: string }): boolean;
  gc(options?: object): string[];
  transformDocument(document: DocumentNode): DocumentNode;
  /** Apollo Client 3.7 adds registered fragments here, and later versions in `transformDocument`. */
  transformForLink(document: DocumentNode): DocumentNode;
  diff: (options: Watch & { optimistic: boolean; returnPartialData: true }) => {
    result?: Fields | null;
    complete?: boolean;
    missing?: unknown;
  };
  broadcastWatches(options?: object): void;
  serializeVariables?(query: DocumentNode, variables?: Fields): Fields | undefined;
}

export interface QueryOptions extends Request {
  context?: Fields;
  errorPolicy?: string;
  fetchPolicy?: string;
}

export interface MutationOptions {
  awaitRefetchQueries?: boolean;
  update?: unknown;
}

export interface ActiveQuery extends Partial<Request> {
  options: QueryOptions;
  getCurrentResult(saveAsLast: false): { loading: boolean };
  /** Apollo Client 3 only: tells subscribers of the current result, if it is new to them. */
  observe?(): void;
  /** Apollo Client 4 only: does the same, a little later. */
  scheduleNotify?(): void;
}

export interface Client {
  cache: Cache;
  queryManager: {
    broadcastQueries(): void;
    query: (options: QueryOptions, ...more: unknown[]) => Promise<unknown>;
    mutate: (options: MutationOptions) => Promise<unknown>;
    /** On Apollo Client 3 it is given an object that stands for the query, and then its options. */
    fetchQueryByPolicy?: (query: object, options: QueryOptions, ...more: unknown[]) => unknown;
  };
  /** Set under `ssrMode`. The first is its name on Apollo Client 3. */
  disableNetworkFetches?: boolean;
  prioritizeCacheValues?: boolean;
  /** A Map on 3, a Set on 4. */
  getObservableQueries(include: "active"): { forEach(visit: (query: ActiveQuery) => void): void };
  query(options: QueryOptions): Promise<QueryResult>;
}

/** Whether this is an `InMemoryCache`, of whichever version. */
export const isCache = (value: unknown): value is Cache =>
  !!(value && ((value as Partial<Cache>).optimisticData ?? (value as Partial<Cache>).policies));

const INTERNALS = [
  "data.lookup data.merge data.toObject data.stump optimisticData.removeLayer txCount watches",
  "broadcastWatches config policies.rootTypenamesById policies.supertypeMap policies.identify",
  "policies.hasKeyArgs policies.getMergeFunction policies.getStoreFieldName policies.getFieldPolicy",
];

/** The first of the internals that the link needs and this Apollo Client lacks. */
export function findMissingInternal(cache: Cache): string | undefined {
  const read = (holder: unknown, key: string): unknown => (holder as Fields | undefined)?.[key];
  const inBatch = isFunction(cache.data?.replay);
  return INTERNALS.flatMap((line) => line.split(" ")).find(
    (path) =>
      path.split(".").reduce(read, cache) === undefined && !(inBatch && path === "data.stump"),
  );
}

/** A field's value past any proxy around its holder, such as Vue's `reactive`, which would wrap it too. */
export const rawField = <T extends object, K extends keyof T>(holder: T, key: K): T[K] =>
  (Object.getOwnPropertyDescriptor(holder, key)?.value as T[K] | undefined) ?? holder[key];

/** The cache itself, if this is a proxy of it. Its policies point back to it. */
export function rawCache(cache: Cache): Cache {
  const policies = rawField(cache, "policies") as Cache["policies"] | undefined;
  return policies?.cache ?? cache;
}

/** Apollo Client 4 gives a link the client; 3 gives it only the cache, in the context. */
export function originOf(operation: object, context: Fields): [cache: unknown, client?: Client] {
  const { client } = operation as { client?: Client };
  const cache = client?.cache ?? context.cache;
  return [isCache(cache) ? rawCache(cache) : cache, client];
}

/** From 4.3, variables may hold parsed scalars, while keys and links see them serialised. */
export const variablesOf = (cache: Cache, { query, variables }: Request): Fields =>
  cache.serializeVariables?.(query, variables) ?? variables ?? {};

/** What Apollo puts in the context of one request, and which must not be sent again with another. */
const APOLLOS_CONTEXT = [
  "cache",
  "getCacheKey",
  "forceFetch",
  "queryDeduplication",
  "response",
  "clientAwareness",
];

export const appContextOf = (context: Fields): Fields =>
  pick(context, (key) => !APOLLOS_CONTEXT.includes(key));
