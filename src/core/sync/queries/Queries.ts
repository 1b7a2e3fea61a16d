import { withTools } from "../../../development/tools.js";
import type { Proceed } from "../../apollo/hooks.js";
import { variablesOf, type Write } from "../../apollo/internals.js";
import { isComplete } from "../../apollo/readers.js";
import { outlineOf } from "../../apollo/selections.js";
import { broadcast, entityIn } from "../../apollo/stores.js";
import { at, isObject, ROOT, same, type Fields } from "../../model/values.js";
import { nameOf, namesWithin } from "../../model/variant.js";
import { addWrite, type EntityWrite, type Writes } from "../../model/writes.js";
import type { Outcome } from "../../patch/workspace.js";
import { ANY_CHANGE } from "../../timeline/ChangeLog.js";
import type { Moment } from "../../timeline/Clock.js";
import { applyMissed } from "../missedChanges.js";
import type { SentQuery } from "../operations.js";
import type { PageWrite } from "../pages/pagedFields.js";
import { noteAnswer } from "../refetch/freshness.js";
import { Refetcher } from "../refetch/Refetcher.js";
import { guarded } from "../settings.js";
import { TrackedCache } from "../TrackedCache.js";
import { checkJoinedPage } from "./joinedPage.js";
import { QueryResponses } from "./QueryResponses.js";
import { keepCachedFields, writeAnswer } from "./writeAnswer.js";

/** Follows the app's queries from the link to the store. */
export class Queries {
  readonly responses: QueryResponses;

  constructor(
    private readonly tracked: TrackedCache,
    private readonly refetcher: Refetcher,
  ) {
    this.responses = new QueryResponses(tracked);
  }

  /** Writes the answer of a query. Gives `undefined` for a write that answers none. */
  write(asked: Write, proceed: Proceed): { reference: unknown } | undefined {
    const { tracked, refetcher } = this;
    const variables = variablesOf(tracked.cache, asked);
    const { name } = outlineOf(asked.query);
    const response = this.responses.find(asked.result, name, variables);
    if (!response) return undefined;

    const { query, payload, written } = response;
    // Apollo Client 3 replaces a payload's data with what it then reads from the cache, optimistic rows
    // included, and would write that to the root store for a deduplicated query.
    const returned =
      written && payload.data === asked.result ? { ...asked, result: written.data } : asked;
    const write = guarded(query.settings, () => query.extension?.forCache(returned)) ?? returned;
    response.written = { at: tracked.clock.now, data: returned.result };
    if (query.own) {
      withTools((tools) => tools.afterHold(tracked.cache, asked));
      query.own.write ??= write;
      return { reference: undefined };
    }

    // A `fetchMore` with `updateQuery` writes the joined list under the first page's variables.
    const document = query.name === name ? asked.query : query.options.query;
    const page =
      isObject(payload.data) && (document !== asked.query || !same(query.variables, variables))
        ? { query: document, variables: query.variables, result: payload.data }
        : write;
    let reference: unknown;

    const missed = this.store(query, { page, write }, () => (reference = proceed(write)));
    response.written.at = tracked.clock.now;
    withTools((tools) => tools.afterAnswer(tracked, page));
    for (const error of payload.errors ?? []) tracked.noteUsualError(error);
    tracked.state.readers.remember({ ...query.options, query: document });
    refetcher.retryFailed();
    refetcher.takeMissed(missed, query);
    if (write.broadcast !== false) broadcast(tracked.cache);
    return { reference };
  }

  /** Applies the changes that were kept from a query's lists while its result arrived in parts. */
  endParts(query: SentQuery): void {
    const { tracked } = this;
    const writes = tracked.state.readers.arriving.get(query);
    if (!writes) return;
    tracked.state.readers.arriving.delete(query);
    const changes = tracked.state.timeline.changes.since(query.sentAt);
    this.refetcher.takeMissed(applyMissed(changes, writes, tracked, query.settings), query);
    this.refetcher.schedule();
    broadcast(tracked.cache);
  }

  private store(query: SentQuery, written: PageWrite, write: () => void): Outcome[] {
    const { tracked } = this;
    const { pages, readers, timeline, trailing } = tracked.state;
    const { sentAt, settings } = query;
    const notePages = pages.observe(written, settings.lists);
    const joinedToStale = new Set<string>();
    tracked.clock.openQueries.delete(query);

    const writes = writeAnswer(sentAt, "query", tracked, write, (all, draft) => {
      for (const field of notePages(all, draft))
        if (checkJoinedPage(field, query, all, draft, tracked) === "stale")
          joinedToStale.add(nameOf(field.place));
      const grown = pages.reachedBy(all).filter(({ joined }) => joined);
      trailing.forgetReplaced(all, grown);
      for (const list of grown)
        if (trailing.afterPage(list, all, draft) === "stale") joinedToStale.add(nameOf(list));
      this.keepNewer(written.write, sentAt, all);
    });
    this.noteFresh(writes, written.page, sentAt);
    for (const [key, value] of Object.entries(writes.get(ROOT)?.fields ?? {}))
      if (value) readers.deleted.forget(key);

    const earlierParts = tracked.state.readers.arriving.get(query);
    if (earlierParts) {
      for (const [id, each] of writes) addWrite(earlierParts, id, each);
      return [];
    }
    const joined = joinedToStale.size
      ? [{ at: sentAt, only: joinedToStale, change: ANY_CHANGE }]
      : [];
    return applyMissed([...timeline.changes.since(sentAt), ...joined], writes, tracked, settings);
  }

  /** A further page brings no list up to date. */
  private noteFresh(writes: Writes, page: Write, sentAt: Moment): void {
    const { pages, root } = this.tracked.state;
    const joined = pages
      .reachedBy(writes)
      .flatMap((list) =>
        list.joined ? namesWithin(nameOf(list), at(entityIn(root, list.id), list.path)) : [],
      );
    noteAnswer(writes, [page], sentAt, new Set(joined), this.tracked);
  }

  /** A slow query does not set back what a change or a refetch has written since it left. */
  private keepNewer(write: Write, sentAt: Moment, writes: Writes): void {
    const { cache, state } = this.tracked;
    const { journal, rows } = state.timeline;
    if (!journal.hasAnswerSince(sentAt)) return;
    const paged = state.pages.reachedBy(writes);
    const [draft, undo] = [this.tracked.draftOfRoot(), this.tracked.draftOfRoot()];
    const undone: [EntityWrite, Fields][] = [];
    keepCachedFields(writes, draft, (id, key, prior, served) => {
      const isPaged = paged.some((pages) => pages.id === id && pages.path[0] === key);
      const keeps =
        !isPaged && journal.hasOvertaken(id, key, sentAt) && key in (rows.trusted(id, prior) ?? {});
      if (keeps && typeof prior?.[key] === "object") {
        undo.set(id, [key], served);
        undone.push([writes.get(id) as EntityWrite, { [key]: served }]);
      }
      return keeps;
    });
    draft.commit();
    // A newer list may hold rows that lack fields which this query shows. Then it gets its own.
    if (!undone.length || isComplete(cache, write)) return;
    undo.commit();
    for (const [entity, fields] of undone) entity.fields = { ...entity.fields, ...fields };
  }
}
