import type { Draft } from "../apollo/Draft.js";
import { collectWrites, type Proceed } from "../apollo/hooks.js";
import { variablesOf, type Write } from "../apollo/internals.js";
import { catchUp } from "../apollo/readers.js";
import { outlineOf } from "../apollo/selections.js";
import type { StoredField } from "../apollo/storedFields.js";
import { within } from "../apollo/stores.js";
import { isObject, same } from "../model/values.js";
import { nameOf, type FetchedWith } from "../model/variant.js";
import { valueAt } from "../model/view.js";
import type { Writes } from "../model/writes.js";
import type { LoggedChange } from "../timeline/ChangeLog.js";
import { findPartialKeys, withPage } from "./fetchedWith.js";
import { mendJoinedPage } from "./joinedPages.js";
import { mend } from "./mend.js";
import type { Payload, SentOperation, SentQuery } from "./operations.js";
import { QueryResponses, type QueryResponse } from "./QueryResponses.js";
import type { Refetched } from "./refetch/heldRefetch.js";
import type { UnsureVariants } from "./refetch/UnsureVariants.js";
import { report } from "./report.js";
import type { TrackedCache } from "./TrackedCache.js";

/** A query's result that has just been written. */
interface Written {
  query: SentOperation;
  /** The refetch that it answers, if any. */
  refetch: SentOperation | undefined;
  /** The pages that the server returned, each with its own variables. */
  pages: Write[];
  writes: Writes;
  /** For the lists whose pages the link has joined itself. */
  fetchedWith?: Map<string, FetchedWith>;
  /** The lists that gained a page which was asked for while they were unsure. */
  stale: Set<string>;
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
    /** Makes a write that no request is behind. */
    private readonly writeByHand: (write: Write, proceed: Proceed) => unknown,
  ) {
    this.responses = new QueryResponses(tracked.clock);
  }

  /** Notes a response on its way to Apollo. */
  expect(query: SentQuery, payload: Payload): void {
    this.responses.add(query, payload);
  }

  write(asked: Write, proceed: Proceed): unknown {
    const { cache, clock } = this.tracked;
    const { name } = outlineOf(asked.query);
    const variables = variablesOf(cache, asked);
    const response = this.responses.find(asked.result, name, variables);
    const refetch = this.unsure.refetchFor(name, variables, response?.query.sentAt);
    const query: SentQuery | undefined = response?.query ?? refetch;
    if (!query) return this.writeByHand(asked, proceed);

    const returned = asReturned(asked, response);
    const write = query.extension?.forCache(returned) ?? returned;
    const markWritten = (): unknown =>
      response && (response.written = { at: clock.now, data: returned.result });
    if (query.hold) {
      markWritten();
      return query.hold(write);
    }
    const writes: Writes = new Map();
    const reference = this.collecting(writes, () =>
      proceed(refetch ? { ...write, overwrite: true } : write),
    );
    // A `fetchMore` with `updateQuery` writes the joined list under the first page's variables.
    const data = response?.payload.data;
    const page =
      isObject(data) && !same(query.variables, variables)
        ? { query: asked.query, variables: query.variables, result: data }
        : write;
    const written = { query, refetch, pages: [page], writes, stale: new Set<string>() };
    this.record(written);
    markWritten();
    if (query.options) this.unsure.readers.remember(query.options);
    // The app's own query has got through, so the network may be back.
    if (!refetch) this.unsure.retrySoon();
    this.mendRaced(written);
    if (write.broadcast !== false) cache.broadcastWatches();
    return reference;
  }

  /** Writes all the results of one refetch, in one frame. */
  writeHeld(refetch: SentOperation, { writes: pages, fetchedWith, sentAt }: Refetched): void {
    const { cache } = this.tracked;
    if (!pages.length) return;
    const writes: Writes = new Map();
    this.collecting(writes, () =>
      pages.forEach((page, index) => cache.write({ ...page, overwrite: index === 0 })),
    );
    const written = {
      query: { ...refetch, sentAt },
      refetch,
      pages,
      writes,
      fetchedWith,
      stale: new Set<string>(),
    };
    this.record(written);
    this.mendRaced(written);
    cache.broadcastWatches();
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
    for (const page of written.pages)
      for (const field of findPartialKeys(draft.cache, page, query.settings.lists))
        this.recordPage(field, page, written, draft);
    for (const { id, key, value } of timeline.outdatedFields(writes, query.sentAt))
      draft.set(id, [key], value);
    draft.commit();
    if (refetch) this.unsure.endRefetch(refetch);
    timeline.recordQuery(writes, query.sentAt, (id) => root.lookup(id));
    this.tracked.noteFetch(writes);
  }

  private recordPage(field: StoredField, page: Write, written: Written, draft: Draft): void {
    const { query, refetch, writes } = written;
    const { clock, state } = this.tracked;
    const { variants, changes } = state.timeline;
    const { lists } = query.settings;
    const { place } = field;
    const earlier = variants.fetchedWith(place);
    const before = valueAt(draft.resolve, writes.get(place.id)?.prior, place.path);
    // The refetch of some other variant must not cut a growing list back to its first page.
    if (refetch && earlier?.joined && before && !variants.isUnsure(place))
      return draft.set(place.id, place.path, before);

    const next =
      written.fetchedWith?.get(nameOf(place)) ?? withPage(earlier, field, page, lists, draft);
    variants.noteFetchedWith(place, next);
    if (refetch) return variants.noteRefetched(place, clock.now + 1);
    if (!next.joined) return;
    const isStale = variants.wasUnsureSince(place, query.sentAt);
    if (isStale) written.stale.add(nameOf(place));
    if (isStale || clock.hasOpenChange || changes.since(query.sentAt).length) {
      const declared = lists.find(({ name }) => name === field.selection.name);
      mendJoinedPage(field, next.last, declared, writes, draft);
      const { client } = this.tracked;
      if (client) void Promise.resolve().then(() => catchUp(client, query.name));
    }
  }

  private mendRaced({ query: { sentAt, settings, name }, writes, stale }: Written): void {
    const { tracked } = this;
    const missed: LoggedChange[] = tracked.state.timeline.changes.since(sentAt);
    const change = { kind: "unsure", reason: "race", fields: settings.lists } as const;
    const all = stale.size ? [...missed, { at: sentAt, only: stale, change }] : missed;
    const outcomes = mend(all, writes, tracked, settings);
    this.unsure.settle(outcomes, settings, "after-write");
    if (outcomes.length) report(settings, outcomes, { operationName: name, optimistic: false });
    tracked.afterRootChange();
  }
}
