// The calls of the client that a link cannot see: a query that the cache answers, and the end of a mutation.
import type { Client, MutationOptions, QueryOptions, Watch } from "./internals.js";

export interface CallHooks {
  onWatch(watch: Watch, event: "add"): void;
  /** May give a promise that the query is to wait for. */
  beforeQuery(options: QueryOptions): Promise<void> | undefined;
  /** May give a function to call when the mutation has ended for its caller. */
  beforeMutation(options: MutationOptions): (() => void) | undefined;
}

/** Two objects may stand for one client. */
export const isSameClient = (a: Client, b: Client | undefined): boolean =>
  a.queryManager === b?.queryManager;

const followed = new WeakSet<object>();

/**
 * On Apollo Client 3 a query may watch the cache long before it is active: from its render to its effect,
 * or while it is on `standby`. So it counts as a new reader again when it starts to fetch.
 */
function followActivation(manager: Client["queryManager"], hooks: CallHooks): void {
  const { fetchQueryByPolicy } = manager;
  const active = new WeakSet<object>();
  if (!fetchQueryByPolicy) return;
  manager.fetchQueryByPolicy = (query, options, ...more) => {
    if (options.fetchPolicy === "standby") active.delete(query);
    else if ("query" in options && !active.has(query)) {
      active.add(query);
      hooks.onWatch(options, "add");
    }
    return fetchQueryByPolicy.call(manager, query, options, ...more);
  };
}

/** Wraps a client's calls, once. Each wrapper calls the original, at once unless a hook says otherwise. */
export function followCalls({ queryManager: manager }: Client, hooks: CallHooks): void {
  if (followed.has(manager)) return;
  followed.add(manager);
  const { query, mutate } = manager;
  followActivation(manager, hooks);
  manager.query = (options, ...more) => {
    const send = (): Promise<unknown> => query.call(manager, options, ...more);
    return hooks.beforeQuery(options)?.then(send) ?? send();
  };
  manager.mutate = (options) => {
    const end = hooks.beforeMutation(options);
    const result = mutate.call(manager, options);
    return end ? result.finally(end) : result;
  };
}
