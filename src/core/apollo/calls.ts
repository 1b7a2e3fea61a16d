// The calls of the client that a link cannot see: a query that the cache answers, and the end of a mutation.
import { isObject } from "../model/values.js";
import type {
  ActiveQuery,
  Client,
  Concast,
  MutationOptions,
  QueryOptions,
  QueryResult,
  Watch,
} from "./internals.js";

/** Resolves with the options by which a query gets its answer, once the link has refetched what it shows. */
type Refreshed = Promise<QueryOptions>;

export interface CallHooks {
  onWatch(watch: Watch, event: "add"): void;
  /** Gives nothing if the query can be answered as it is. */
  refreshFor(options: QueryOptions): Refreshed | undefined;
  /** Gives a function to call when the mutation has ended for its caller. */
  beforeMutation(options: MutationOptions): ((end: "succeeded" | "failed") => void) | undefined;
}

const followed = new WeakSet<Client>();
const ignore = (): void => {};

/**
 * On Apollo Client 3 a query may watch the cache long before it is active: from its render to its effect,
 * or while it is on `standby`. So it counts as a new reader again when it starts to fetch.
 */
function followActivation(client: Client, hooks: CallHooks): void {
  const { fetchQueryByPolicy } = client;
  const active = new WeakSet<object>();
  client.fetchQueryByPolicy = (query, options, ...more) => {
    if (options.fetchPolicy === "standby") active.delete(query);
    else if ("query" in options && !active.has(query)) {
      active.add(query);
      hooks.onWatch(options, "add");
    }
    return fetchQueryByPolicy.call(client, query, options, ...more);
  };
}

/** A stream whose one value is a result that is yet to come. A failure is a result too, as `useLazyQuery` expects. */
const toConcast = (promise: Promise<QueryResult>): Concast => ({
  promise,
  subscribe: (observer) =>
    promise
      .catch((error: unknown) => ({ error, loading: false }) as QueryResult)
      .then((result) => observer.next(result))
      .then(() => observer.complete()),
});

/**
 * A lazy query is run by `reobserve`. Its subscribers get the cached rows at once, as any watcher does.
 * Its promise gives only one answer, so that waits for the refetch.
 */
function followLazyRuns(
  active: ActiveQuery,
  ask: (options: QueryOptions) => Promise<QueryResult> | undefined,
): void {
  const { reobserve, reobserveAsConcast } = active;

  function freshAnswer([given]: unknown[]): Promise<QueryResult> | undefined {
    // Apollo also calls `reobserve` itself whenever the cache changes, and then gives no variables.
    if (!isObject(given) || !("variables" in given || "query" in given)) return undefined;
    const { query, variables, context, errorPolicy } = active.options;
    const { fetchPolicy = active.options.fetchPolicy } = given as Partial<QueryOptions>;
    const answer = ask({ query, variables, context, errorPolicy, fetchPolicy });
    // A watcher that only changes its variables does not look at the promise.
    answer?.catch(ignore);
    return answer;
  }

  if (reobserveAsConcast)
    active.reobserveAsConcast = (...args) => {
      const cached = reobserveAsConcast.apply(active, args);
      const answer = freshAnswer(args);
      return answer ? toConcast(answer) : cached;
    };
  else
    active.reobserve = (...args) => {
      const cached = reobserve.apply(active, args);
      const answer = freshAnswer(args);
      return answer ? Object.assign(answer, { retain: () => answer }) : cached;
    };
}

/** Wraps a client's calls, once. Each wrapper calls the original, at once unless a hook says otherwise. */
export function followCalls(client: Client, hooks: CallHooks): void {
  if (followed.has(client)) return;
  followed.add(client);
  const { query, watchQuery, mutate } = client;
  const ask = (options: QueryOptions): Promise<QueryResult> | undefined =>
    hooks.refreshFor(options)?.then((next) => query.call(client, next));

  followActivation(client, hooks);
  client.getObservableQueries("all").forEach((active) => followLazyRuns(active, ask));
  client.watchQuery = (options) => {
    const active = watchQuery.call(client, options);
    followLazyRuns(active, ask);
    return active;
  };
  client.query = (options, ...more) => ask(options) ?? query.call(client, options, ...more);
  client.mutate = (options) => {
    const end = hooks.beforeMutation(options);
    const result = mutate.call(client, options);
    if (end)
      result.then(
        () => end("succeeded"),
        () => end("failed"),
      );
    return result;
  };
}
