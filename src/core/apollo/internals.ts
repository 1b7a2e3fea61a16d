// All that the link uses of Apollo Client beyond its public API, on both majors.
// A link cannot see whether, when or in which layer Apollo stores a result, nor the `@connection`
// keys that it stores it under. test/core/apollo/contract.test.ts pins all that is assumed here.
import type { DocumentNode, FieldNode } from "graphql";
import { at, pick, type Fields } from "../model/values.js";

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
  toObject(): Snapshot;
  /** From 4.3, it converts the custom scalars among an object's fields. */
  coerceStoreObject?(fields: Fields, coerce: (scalar: Scalar, value: unknown) => unknown): Fields;
}

/** A store's entities, by cache id. */
export type Snapshot = Record<string, Fields | undefined>;

interface Scalar {
  coerceToSerialized(value: unknown): unknown;
}

/** An operation's document, with its variables. */
export interface Request {
  query: DocumentNode;
  variables?: Fields;
}

export interface ResultError {
  message?: string;
  /** Some servers send null. Read it with `pathOf`. */
  path?: unknown;
}

/** What a link receives. With `@defer`, several of these make one result. */
export interface Payload {
  data?: unknown;
  errors?: readonly ResultError[];
  extensions?: unknown;
  hasNext?: boolean;
}

/** What `client.query` gives. Apollo Client 4 has the errors inside `error`. */
export interface QueryResult extends Payload {
  error?: Pick<Payload, "errors">;
}

export interface Write extends Request {
  dataId?: string;
  result?: Fields;
  extensions?: unknown;
  overwrite?: boolean;
  broadcast?: boolean;
}

/** A query that the cache tells of changes, or a fragment of the entity `id`. */
export interface Watch extends Request {
  id?: string;
  /** On Apollo Client 3, this leads from a query's watch to its client. */
  watcher?: { observableQuery?: { queryManager?: Client } | null };
}

export interface FieldPolicy {
  read?: (existing: unknown, options: object) => unknown;
}

export interface Cache {
  data: Store;
  optimisticData: Store;
  txCount: number;
  watches: Set<Watch>;
  config: {
    scalars?: object;
    typePolicies?: Record<string, { keyFields?: unknown }>;
    dataIdFromObject?(object: Fields, context: unknown): unknown;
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
    readField(
      field: {
        typename: string;
        fieldName: string;
        field: FieldNode;
        variables: Fields;
        from: unknown;
      },
      context: { store: Store; variables: Fields },
    ): unknown;
  };
  write(write: Write): unknown;
  modify(options: { id: string; fields: Fields; broadcast?: boolean }): boolean;
  evict(options: { id: string }): boolean;
  extract(optimistic?: boolean): Snapshot;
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
  mutation: DocumentNode;
  variables?: Fields;
  awaitRefetchQueries?: boolean;
}

/** What `reobserveAsConcast` gives on Apollo Client 3: a stream of results, and a promise of the last. */
export interface Concast {
  promise: Promise<QueryResult>;
  subscribe(observer: Observer<QueryResult>): unknown;
}

export interface Observer<Value = Payload> {
  next(value: Value): void;
  error(error: unknown): void;
  complete(): void;
}

/** Apollo's `ObservableQuery`. */
export interface ActiveQuery extends Partial<Request> {
  options: QueryOptions;
  getCurrentResult(saveAsLast: false): { loading: boolean };
  reobserve: (...args: unknown[]) => Promise<QueryResult>;
  /** Apollo Client 3 only: what `reobserve` and `useLazyQuery` call. */
  reobserveAsConcast?: (...args: unknown[]) => Concast;
  /** Apollo Client 3 only: tells subscribers of the current result, if it is new to them. */
  observe?(): void;
  /** Apollo Client 4 only: does the same, a little later. */
  scheduleNotify?(): void;
}

/** A client's query manager. On Apollo Client 3 it can be reached from a watched query, and the client cannot. */
export interface Client {
  cache: Cache;
  dataMasking?: boolean;
  /** Apollo Client 4 sets it under `ssrMode`. */
  prioritizeCacheValues?: boolean;
  broadcastQueries(): void;
  query: (options: QueryOptions, ...more: unknown[]) => Promise<QueryResult>;
  watchQuery: (options: QueryOptions) => ActiveQuery;
  mutate: (options: MutationOptions) => Promise<unknown>;
  /** On Apollo Client 3 it is given an object that stands for the query, and then its options. */
  fetchQueryByPolicy: (query: object, options: QueryOptions, ...more: unknown[]) => unknown;
  /** A Map on 3, a Set on 4. */
  getObservableQueries(include: "active" | "all"): {
    forEach(visit: (query: ActiveQuery) => void): void;
  };
}

/** The part of an `ApolloClient` that the link works with. */
export const clientOf = (apolloClient: unknown): Client | undefined =>
  (apolloClient as { queryManager?: Client } | undefined)?.queryManager;

/** Apollo Client 3 does not give a link its client, but each watched query knows it. */
export const clientOfWatch = ({ watcher }: Watch): Client | undefined =>
  watcher?.observableQuery?.queryManager;

/** Whether this is an `InMemoryCache`, of whichever version. */
export const isCache = (value: unknown): value is Cache =>
  !!(value && ((value as Partial<Cache>).optimisticData ?? (value as Partial<Cache>).policies));

const INTERNALS = {
  cache: [
    "data.lookup data.merge data.toObject optimisticData.removeLayer txCount watches config",
    "broadcastWatches policies.rootTypenamesById policies.supertypeMap policies.identify",
    "policies.hasKeyArgs policies.getMergeFunction policies.getStoreFieldName policies.getFieldPolicy",
    "policies.getTypePolicy policies.fragmentMatches policies.readField",
  ],
  queryManager: [
    "query watchQuery mutate fetchQueryByPolicy broadcastQueries getObservableQueries",
  ],
};

function findMissing(holder: unknown, name: keyof typeof INTERNALS): string | undefined {
  const paths = INTERNALS[name].flatMap((line) => line.split(" "));
  const missing = paths.find((path) => at(holder, path.split(".")) === undefined);
  return missing && `${name}.${missing}`;
}

/** The first of the internals that the link needs and this Apollo Client lacks. */
export function findMissingInternal(cache: Cache, client: Client | undefined): string | undefined {
  const missing = findMissing(cache, "cache") ?? (client && findMissing(client, "queryManager"));
  // While Apollo runs an optimistic update, `data` is a layer, and only the root store has a stump.
  return missing ?? (cache.data.stump || cache.data.parent ? undefined : "cache.data.stump");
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
  const client = clientOf((operation as { client?: unknown }).client);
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

/** The part of `ApolloClient` itself that `lazyLink` calls. */
export interface PublicClient {
  refetchQueries(options: { include: "active" }): PromiseLike<unknown>;
}
