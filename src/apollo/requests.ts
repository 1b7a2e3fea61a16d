// The link's own requests. Each is a query of its own, so that no reader enters a loading state.
import type { Fields } from "../model/values.js";
import type { Client, QueryOptions, Write } from "./internals.js";

let depth = 0;

/** Apollo Client 3 watches the cache for each request, and that is no reader of the app's. */
export const isSending = (): boolean => depth > 0;

/** The context key under which the link's own requests carry the function that takes their write. */
export const HOLD = "__heldByCacheUpdateLink";

/** The write that Apollo would have made for a result. */
export type HeldWrite = Write & { hasErrors?: boolean };

/** Fetches a query, and gives its write. Nothing reaches the cache. */
export function fetchUnwritten(
  client: Client,
  { query, variables, context, errorPolicy }: QueryOptions,
  more?: Fields,
): Promise<HeldWrite | undefined> {
  let held: HeldWrite | undefined;
  const hold = (write: HeldWrite): unknown => (held ??= write);
  // An identical request in flight may be older, and a later one of the app's must not join this one.
  const own = { ...context, ...more, [HOLD]: hold, queryDeduplication: false };
  depth++;
  try {
    return client
      .query({ query, variables, errorPolicy, fetchPolicy: "network-only", context: own })
      .then(() => held);
  } finally {
    depth--;
  }
}
