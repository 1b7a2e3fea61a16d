import type { Proceed } from "../../apollo/hooks.js";
import { variablesOf, type Write } from "../../apollo/internals.js";
import { outlineOf } from "../../apollo/selections.js";
import { broadcast } from "../../apollo/stores.js";
import { isObject, same } from "../../model/values.js";
import type { Payload } from "../extension.js";
import type { SentQuery } from "../operations.js";
import type { RecentPatches } from "../RecentPatches.js";
import type { UnsureVariants } from "../refetch/UnsureVariants.js";
import { guarded } from "../settings.js";
import type { TrackedCache } from "../TrackedCache.js";
import { writeFetched } from "./fetched.js";
import { QueryResponses, type QueryResponse } from "./QueryResponses.js";

/**
 * Apollo Client 3 replaces a payload's data with what it then reads from the cache, optimistic rows
 * included, and would write that to the root store for a deduplicated query.
 */
function asReturned(write: Write, response: QueryResponse | undefined): Write {
  const data = response?.written?.data;
  return data && response.payload.data === write.result ? { ...write, result: data } : write;
}

/** Follows the app's queries from the link to the store. */
export class Queries {
  private readonly responses: QueryResponses;

  constructor(
    private readonly tracked: TrackedCache,
    private readonly unsure: UnsureVariants,
    private readonly recent: RecentPatches,
  ) {
    this.responses = new QueryResponses(tracked.clock, tracked.timers);
  }

  /** Notes a response on its way to Apollo. */
  expect(query: SentQuery, payload: Payload): void {
    this.responses.add(query, payload);
  }

  write(asked: Write, proceed: Proceed): unknown {
    const { tracked, unsure } = this;
    const variables = variablesOf(tracked.cache, asked);
    const { name } = outlineOf(asked.query);
    const response = this.responses.find(asked.result, name, variables);
    if (!response)
      return this.recent.write(asked, () => tracked.asApp("hand", () => proceed(asked)));

    const { query, payload } = response;
    const returned = asReturned(asked, response);
    const write = guarded(query.settings, () => query.extension?.forCache(returned)) ?? returned;
    response.written = { at: tracked.clock.now, data: returned.result };
    if (query.hold) return query.hold({ ...write, hasErrors: !!payload.errors?.length });

    // A `fetchMore` with `updateQuery` writes the joined list under the first page's variables.
    const document = query.name === name ? asked.query : query.options.query;
    const page =
      isObject(payload.data) && (document !== asked.query || !same(query.variables, variables))
        ? { query: document, variables: query.variables, result: payload.data }
        : write;
    const notePages = tracked.state.pages.observe({ page, write }, query.settings.lists);
    let reference: unknown;
    const written = writeFetched({ query, pages: [page] }, tracked, (writes) => {
      reference = proceed(write);
      notePages(writes);
    });
    response.written.at = tracked.clock.now;
    unsure.noteQuery(query, written);
    if (write.broadcast !== false) broadcast(tracked.cache);
    return reference;
  }
}
