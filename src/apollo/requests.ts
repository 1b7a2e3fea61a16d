// The link's own requests. Each is a query of its own, so that no reader enters a loading state.
import { MAX_DEPTH } from "../model/limits.js";
import { isPlain, type Fields } from "../model/values.js";
import type { Cache, Client, QueryOptions, QueryResult, ResultError, Write } from "./internals.js";

let depth = 0;

/** Apollo Client 3 watches the cache for each request, and that is no reader of the app's. */
export const isSending = (): boolean => depth > 0;

/** The context key under which one of the link's own requests carries its `OwnRequest`. */
export const OWN_REQUEST = "__sentByCacheUpdateLink";

/** How the link knows its own request when that comes down the link chain. */
export interface OwnRequest {
  /** Whether the link adds the fields that rules need, or the document has them already. */
  form: "extended" | "as-it-is";
  /** Takes the write that Apollo would have made. */
  hold(write: Write): void;
}

/** What came of a request. With neither a write nor a failure, it went round the link and Apollo stored it. */
export interface Answer {
  write?: Write;
  errors: readonly ResultError[];
  /** No data came back. */
  failure?: { error: unknown };
  /** The answer to the merged request that this is a part of. */
  sharedWith?: Answer;
}

/** Under `ssrMode`, Apollo answers even a `network-only` query from the cache. */
function queryNetwork(client: Client, options: QueryOptions): Promise<QueryResult> {
  const flag = client.disableNetworkFetches ? "disableNetworkFetches" : "prioritizeCacheValues";
  const prefersCache = client[flag];
  if (prefersCache) client[flag] = false;
  depth++;
  try {
    return client.query({ ...options, fetchPolicy: "network-only", errorPolicy: "all" });
  } finally {
    depth--;
    if (prefersCache) client[flag] = true;
  }
}

/** Fetches a query, and gives its write. Nothing reaches the cache, and it never rejects. */
export async function fetchUnwritten(
  client: Client,
  { query, variables, context }: QueryOptions,
  form: OwnRequest["form"] = "extended",
): Promise<Answer> {
  let write: Write | undefined;
  const own: OwnRequest = { form, hold: (held) => (write ??= held) };
  // An identical request in flight may be older, and a later one of the app's must not join this one.
  const ownContext = { ...context, [OWN_REQUEST]: own, queryDeduplication: false };
  try {
    const result = await queryNetwork(client, { query, variables, context: ownContext });
    const errors = result.errors ?? result.error?.errors ?? [];
    if (write ? write.result : result.data && !errors.length && !result.error)
      return { write, errors };
    const error = result.error ?? errors[0] ?? new Error("The answer has no data");
    return { errors, failure: { error } };
  } catch (error) {
    return { errors: [], failure: { error } };
  }
}

/** Splits queries into groups whose contexts are equal. */
export function groupByContext<Query extends { options: QueryOptions }>(
  queries: Query[],
): Query[][] {
  const groups: Query[][] = [];
  for (const query of queries) {
    const { context = {} } = query.options;
    const group = groups.find(([first]) => isEqual(first?.options.context ?? {}, context));
    if (group) group.push(query);
    else groups.push([query]);
  }
  return groups;
}

/** A context may hold functions and instances, which are equal only to themselves. */
function isEqual(a: unknown, b: unknown, depth = 0): boolean {
  if (a === b) return true;
  const areAlike = (isPlain(a) && isPlain(b)) || (Array.isArray(a) && Array.isArray(b));
  if (!areAlike || depth > MAX_DEPTH) return false;
  const [left, right] = [a, b] as [Fields, Fields];
  return Object.keys({ ...left, ...right }).every((key) =>
    isEqual(left[key], right[key], depth + 1),
  );
}

/**
 * Apollo reads an answer back right after writing it, and in development blames the app's type policies if
 * it is not there. For an answer that the link has held back, that one read gets the answer itself.
 */
export function readBackOnce(cache: Cache, { query, result }: Write): void {
  const { diff } = cache;
  const answer: Cache["diff"] = (options) => {
    restore();
    return options.query === query ? { result, complete: true } : diff.call(cache, options);
  };
  const restore = (): void => {
    if (cache.diff === answer) cache.diff = diff;
  };
  cache.diff = answer;
  void Promise.resolve().then(restore);
}
