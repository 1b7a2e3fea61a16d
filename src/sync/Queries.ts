import type { Draft } from "../apollo/Draft.js";
import { collectWrites, type Proceed } from "../apollo/hooks.js";
import { variablesOf, type Write } from "../apollo/internals.js";
import { outlineOf } from "../apollo/selections.js";
import { within } from "../apollo/stores.js";
import { isObject, same } from "../model/values.js";
import { valueAt } from "../model/view.js";
import type { Writes } from "../model/writes.js";
import { findPartialKeys, withPage } from "./fetchedWith.js";
import { mend } from "./mend.js";
import type { Payload, SentOperation } from "./operations.js";
import { QueryResponses, type QueryResponse } from "./QueryResponses.js";
import { report } from "./report.js";
import type { TrackedCache } from "./TrackedCache.js";
import type { UnsureVariants } from "./UnsureVariants.js";

/** A query's result that has just been written. */
interface Written {
  query: SentOperation;
  /** The refetch that it answers, if any. */
  refetch: SentOperation | undefined;
  /** The page that the server returned, with its own variables. */
  page: Write;
  writes: Writes;
}

/**
 * Apollo Client 3 replaces a payload's data with what it then reads from the cache, optimistic rows
 * included, and would write that to the root store for a deduplicated query.
 */
function asReturned(write: Write, response: QueryResponse | undefined): Write {
  const data = response?.written?.data;
  return data && response.payload.data === write.result ? { ...write, result: data } : write;
}

/** Writes queries' results, and mends them before anything reads them. */
export class Queries {
  private readonly responses: QueryResponses;

  constructor(
    private readonly tracked: TrackedCache,
    private readonly unsure: UnsureVariants,
  ) {
    this.responses = new QueryResponses(tracked.clock);
  }

  /** Notes a response on its way to Apollo. */
  expect(query: SentOperation, payload: Payload): void {
    this.responses.add(query, payload);
  }

  write(asked: Write, proceed: Proceed): unknown {
    const { cache, clock } = this.tracked;
    const { name } = outlineOf(asked.query);
    const variables = variablesOf(cache, asked);
    const response = this.responses.find(asked.result, name, variables);
    const refetch = this.unsure.refetchFor(name, variables, response?.query.sentAt);
    const query = response?.query ?? refetch;
    if (!query) return proceed(asked);

    const write = asReturned(asked, response);
    const writes: Writes = new Map();
    const reference = this.collecting(writes, () =>
      proceed(refetch ? { ...write, overwrite: true } : write),
    );
    // A `fetchMore` with `updateQuery` writes the joined list under the first page's variables.
    const data = response?.payload.data;
    const page =
      isObject(data) && !same(query.variables, variables)
        ? { query: write.query, variables: query.variables, result: data }
        : write;
    this.record({ query, refetch, page, writes });
    if (response) response.written = { at: clock.now, data: write.result };
    this.mendRaced(query, writes);
    if (write.broadcast !== false) cache.broadcastWatches();
    return reference;
  }

  private collecting(writes: Writes, write: () => unknown): unknown {
    const { cache, state } = this.tracked;
    collectWrites(state.root, writes);
    try {
      return within(cache, state.root, write);
    } finally {
      collectWrites(state.root, undefined);
    }
  }

  /** Tells the timeline of the result, and undoes any older values that it brought. */
  private record(written: Written): void {
    const { query, refetch, writes } = written;
    const { timeline, root } = this.tracked.state;
    const draft = this.tracked.draftOfRoot();
    this.recordPages(written, draft);
    for (const { id, key, value } of timeline.outdatedFields(writes, query.sentAt))
      draft.set(id, [key], value);
    draft.commit();
    if (refetch) this.unsure.endRefetch(refetch);
    timeline.recordQuery(writes, query.sentAt, (id) => root.lookup(id));
  }

  private recordPages({ query, refetch, page, writes }: Written, draft: Draft): void {
    const { variants } = this.tracked.state.timeline;
    const { lists } = query.settings;
    for (const field of findPartialKeys(draft.cache, page, lists)) {
      const { place } = field;
      const earlier = variants.fetchedWith(place);
      const before = valueAt(draft.resolve, writes.get(place.id)?.prior, place.path);
      // The refetch of some other variant must not cut a growing list back to its first page.
      if (refetch && earlier?.joined && before && !variants.isUnsure(place))
        draft.set(place.id, place.path, before);
      else variants.noteFetchedWith(place, withPage(earlier, field, page, lists, draft));
    }
  }

  private mendRaced({ sentAt, settings, name }: SentOperation, writes: Writes): void {
    const { tracked } = this;
    const outcomes = mend(tracked.state.timeline.changes.since(sentAt), writes, tracked, settings);
    this.unsure.settle(outcomes, settings, "after-write");
    if (outcomes.length) report(settings, outcomes, { operationName: name, optimistic: false });
    tracked.afterRootChange();
  }
}
