// The link's own requests. Each is a query of its own, so that no reader enters a loading state.
import type { Client, QueryOptions, Write } from "../../apollo/internals.js";
import type { Fields } from "../../model/values.js";
import { HOLD } from "../operations.js";

let depth = 0;

/** Apollo Client 3 watches the cache for each request, and that is no reader of the app's. */
export const isSending = (): boolean => depth > 0;

export function send(client: Client, options: QueryOptions, more?: Fields): Promise<unknown> {
  const { query, variables, context, errorPolicy } = options;
  depth++;
  try {
    return client.query({
      query,
      variables,
      errorPolicy,
      fetchPolicy: "network-only",
      context: { ...context, ...more },
    });
  } finally {
    depth--;
  }
}

/** Fetches a query, and gives the write that Apollo would have made. Nothing reaches the cache. */
export async function fetchUnwritten(
  client: Client,
  options: QueryOptions,
  more?: Fields,
): Promise<Write | undefined> {
  let held: Write | undefined;
  const hold = (write: Write): unknown => (held ??= write);
  await send(client, options, { ...more, [HOLD]: hold, queryDeduplication: false });
  return held;
}
