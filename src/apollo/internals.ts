// All that the link uses of Apollo Client beyond its public API, on both majors.
// A link cannot see whether, when or in which layer Apollo stores a result, nor the `@connection`
// keys that it stores it under. test/apollo/contract.test.ts pins all that is assumed here.
import type { DocumentNode, FieldNode } from "graphql";
import type { Fields } from "../model/values.js";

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

export type Modifier = (
  value: unknown,
  details: { storeFieldName: string; DELETE: unknown },
) => unknown;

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

export interface QueryOptions extends Request {
  context?: Fields;
  errorPolicy?: string;
  fetchPolicy?: string;
}

export interface ActiveQuery extends Partial<Request> {
  options: QueryOptions;
}

export interface Client {
  cache: Cache;
  queryManager: { broadcastQueries(): void };
  /** A Map on 3, a Set on 4. */
  getObservableQueries(include: "active"): { forEach(visit: (query: ActiveQuery) => void): void };
  query(options: QueryOptions): Promise<unknown>;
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
