// What the app's queries show.
import { valueFromASTUntyped } from "graphql";
import { ROOT } from "../model/values.js";
import { serialOf } from "./documents.js";
import {
  variablesOf,
  type Cache,
  type Client,
  type QueryOptions,
  type Request,
  type Watch,
} from "./internals.js";
import { operationOf, outlineOf, selects, type Selection } from "./selections.js";
import { findStoredFields, type StoredField } from "./storedFields.js";

/** A query of the app's. `request` is its document as the cache sees it. */
export interface Reader {
  request: Request;
  options: QueryOptions;
}

/** A request as the cache sees it: with `__typename`, registered fragments and its variables' defaults. */
export function asCached<Given extends Request>(cache: Cache, request: Given): Given {
  const query = cache.transformForLink(cache.transformDocument(request.query));
  const variables = { ...request.variables };
  for (const { variable, defaultValue } of operationOf(query)?.variableDefinitions ?? [])
    if (defaultValue && variables[variable.name.value] === undefined)
      variables[variable.name.value] = valueFromASTUntyped(defaultValue);
  return { ...request, query, variables };
}

export const readerOf = (cache: Cache, options: QueryOptions): Reader => ({
  options,
  request: asCached(cache, { query: options.query, variables: options.variables }),
});

/** The active queries that read from the cache. */
export function activeQueries(client: Client): Reader[] {
  const readers: Reader[] = [];
  client.getObservableQueries("active").forEach(({ query, options }) => {
    const request = { query: query ?? options.query, variables: options.variables };
    if (options.fetchPolicy !== "no-cache")
      readers.push({ options, request: asCached(client.cache, request) });
  });
  return readers;
}

/** Equal for the requests of one document with the same variables. Those travel as JSON, so their JSON tells them apart. */
export const keyOfRequest = (cache: Cache, request: Watch): string =>
  `${serialOf(request.query)} ${request.id} ${JSON.stringify(variablesOf(cache, request))}`;

const read = (cache: Cache, { query, variables, id }: Watch): ReturnType<Cache["diff"]> =>
  cache.diff({ query, variables, id, optimistic: false, returnPartialData: true });

/** Whether the cache can answer a query by itself. */
export const isComplete = (cache: Cache, request: Request): boolean =>
  !read(cache, request).missing;

/** The cached fields with one of these names that a request shows. */
export function fieldsShownBy(cache: Cache, watch: Watch, names: Set<string>): StoredField[] {
  const request = asCached(cache, watch);
  const wanted = ({ name }: Selection): boolean => names.has(name);
  if (!selects(outlineOf(request.query), wanted)) return [];
  return findStoredFields(cache, request, read(cache, request).result ?? {}, wanted, "cache");
}

export const watchedRequests = (cache: Cache): Watch[] => [...cache.watches];

/** The fragments that are being watched, as by `useFragment`. Apollo makes a query of each. */
export const watchedFragments = (cache: Cache): Watch[] =>
  watchedRequests(cache).filter(({ id }) => id !== undefined);

/** Apollo's query for a fragment declares no variables, so a server would reject one that uses any. */
export const rootFragmentQueries = (cache: Cache): Request[] =>
  watchedFragments(cache)
    .filter(({ id, query }) => id === ROOT && !outlineOf(query).name)
    .filter(({ query }) => !JSON.stringify(query.definitions).includes('"kind":"Variable"'))
    .map(({ query, variables }) => ({ query, variables }));

/**
 * Apollo shows no change to a query while its `fetchMore` is in flight. It catches up when the
 * page changes the result again, which a page of rows that are listed already does not.
 */
export function catchUp(client: Client, name: string | undefined): void {
  client.getObservableQueries("active").forEach((active) => {
    if (outlineOf(active.options.query).name !== name) return;
    if (!active.observe) active.scheduleNotify?.();
    else if (!active.getCurrentResult(false).loading) active.observe();
  });
}
