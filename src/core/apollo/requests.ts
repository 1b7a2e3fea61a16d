// The link's own requests. Each is a query of its own, so that no reader enters a loading state.
import { asFields, type Fields } from "../model/values.js";
import type {
  Cache,
  Client,
  Payload,
  QueryOptions,
  QueryResult,
  ResultError,
  Write,
} from "./internals.js";
import type { Route } from "./routes.js";

let depth = 0;

/** Apollo Client 3 watches the cache for each request, and that is no reader of the app's. */
export const isSending = (): boolean => depth > 0;

/** The context key under which one of the link's own requests carries its `OwnRequest`. */
export const OWN_REQUEST = "__sentByCacheUpdateLink";

/** How the link knows its own request when that comes down the link chain. */
export interface OwnRequest {
  /** The link adds fields to a query of the app's. A merged query has them already. */
  kind: "query" | "merged";
  /** The write that Apollo would have made. */
  write?: Write;
  /** The first payload that came, and what the later links had made of the request by then. */
  payload?: Payload;
  route?: Route;
  /** The link answers the request with this failure, and does not send it. */
  failed?: Answer;
  /** No write belongs to it any more. */
  hasEnded?: boolean;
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

/** Under `ssrMode`, Apollo Client 4 answers even a `network-only` query from the cache. */
function queryNetwork(client: Client, options: QueryOptions): Promise<QueryResult> {
  const prefersCache = client.prioritizeCacheValues;
  if (prefersCache) client.prioritizeCacheValues = false;
  depth++;
  try {
    return client.query(options);
  } finally {
    depth--;
    if (prefersCache) client.prioritizeCacheValues = true;
  }
}

/** An identical request in flight may be older, and a later one of the app's must not join this one. */
const withOwnRequest = (context: Fields | undefined, own: OwnRequest): Fields => ({
  ...context,
  [OWN_REQUEST]: own,
  queryDeduplication: false,
});

/**
 * Fetches a query, and gives its write. Nothing reaches the cache, and it never rejects. A merged query is
 * sent under `no-cache`, or Apollo would read it from the cache and remember every row a second time.
 */
export async function fetchUnwritten(
  client: Client,
  { query, variables, context }: QueryOptions,
  own: OwnRequest = { kind: "query" },
): Promise<Answer> {
  const fetchPolicy = own.kind === "merged" ? "no-cache" : "network-only";
  const options = { query, variables, fetchPolicy, errorPolicy: "all" };
  try {
    const result = await queryNetwork(client, {
      ...options,
      context: withOwnRequest(context, own),
    });
    const errors = result.errors ?? result.error?.errors ?? [];
    const { extensions } = own.payload ?? {};
    const write =
      own.kind === "merged" ? { query, result: asFields(result.data), extensions } : own.write;
    if (write ? write.result : result.data && !errors.length && !result.error)
      return { write, errors };
    const error = result.error ?? errors[0] ?? new Error("The answer has no data");
    return { errors, failure: { error } };
  } catch (error) {
    return { errors: [], failure: { error } };
  } finally {
    own.hasEnded = true;
  }
}

/** The options by which a query fails as its refetch did. Apollo then shapes the error, and applies `errorPolicy`. */
export const failingLike = (failed: Answer, options: QueryOptions): QueryOptions => ({
  ...options,
  fetchPolicy: "no-cache",
  context: withOwnRequest(options.context, { kind: "query", failed }),
});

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
