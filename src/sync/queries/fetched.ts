// Writes what a query fetched, and mends it before anything reads it.
import type { Draft } from "../../apollo/Draft.js";
import { writesOf } from "../../apollo/hooks.js";
import type { Write } from "../../apollo/internals.js";
import { catchUp } from "../../apollo/readers.js";
import { findStoredFields, type StoredField } from "../../apollo/storedFields.js";
import { entityIn } from "../../apollo/stores.js";
import { asFields, refOf } from "../../model/values.js";
import { nameOf, type FetchedWith, type Place } from "../../model/variant.js";
import { valueAt } from "../../model/view.js";
import { reached, type Writes } from "../../model/writes.js";
import type { Outcome } from "../../patch/workspace.js";
import { totalsOf } from "../../rules/parts.js";
import { readList } from "../../rules/shape.js";
import { mend } from "../mend.js";
import type { SentOperation } from "../operations.js";
import { findPartialKeys, listsNamed, withPage } from "../pages/fetchedWith.js";
import { mendJoinedPage } from "../pages/joinedPages.js";
import type { TrackedCache } from "../TrackedCache.js";

/** A query's result, on its way to the store. */
export interface Fetched {
  query: SentOperation;
  /** The pages that the server returned, each with its own variables. */
  pages: Write[];
  refetch?: {
    /** For each list whose pages it has joined, by its name. */
    fetchedWith: Map<string, FetchedWith>;
    /** Puts back what the link's own refetch must not replace, and takes that out of `writes`. */
    putBack(this: void, writes: Writes, draft: Draft): void;
  };
}

/** What came of writing a query's result. */
export interface Written {
  writes: Writes;
  /** The outcomes of the changes that the query has missed. */
  outcomes: Outcome[];
}

/** Notes what a list was fetched with. Says whether it gained a page that was asked for while it was unsure. */
function recordPage(
  field: StoredField,
  page: Write,
  { query, refetch }: Fetched,
  writes: Writes,
  draft: Draft,
  { clock, state, client }: TrackedCache,
): boolean {
  const { variants, changes } = state.timeline;
  const { lists } = query.settings;
  const { place } = field;
  if (refetch && !reached(writes, place)) return false;
  const next =
    refetch?.fetchedWith.get(nameOf(place)) ??
    withPage(variants.fetchedWith(place), field, page, lists, draft);
  variants.noteFetchedWith(place, next);
  if (refetch) variants.noteRefetched(place, clock.now + 1);
  if (refetch || !next.joined) return false;

  const isStale = variants.wasUnsureSince(place, query.sentAt);
  if (isStale || clock.hasOpenChange || changes.since(query.sentAt).length) {
    mendJoinedPage(field, next.last, listsNamed(lists, field.selection.name)[0], writes, draft);
    if (client) void Promise.resolve().then(() => catchUp(client, query.name));
  }
  return isStale;
}

/** Whether a result has the rows and the totals that are stored, so that no older part was merged into it. */
function coversStored({ place, value }: StoredField, { resolve, entity }: Draft): boolean {
  const stored = valueAt(resolve, entity(place.id), place.path);
  const [ours, theirs] = [readList(stored, resolve), readList(value, asFields)];
  return (
    !!refOf(stored) ||
    [...totalsOf(ours), "rows" as const].every(
      (part) => ours?.[part] === undefined || theirs?.[part] !== undefined,
    )
  );
}

/** The unsure variants that a result has fetched whole. A further page brings none up to date. */
function findRenewed(
  { pages, refetch }: Fetched,
  writes: Writes,
  draft: Draft,
  { cache, state }: TrackedCache,
): Place[] {
  const names = new Set(state.owed.reachedBy(writes).map(({ field }) => field.name));
  return (names.size ? pages : [])
    .flatMap((page) =>
      findStoredFields(cache, page, page.result ?? {}, ({ name }) => names.has(name)),
    )
    .filter(
      (field) =>
        reached(writes, field.place) &&
        (refetch ?? (!state.pages.of(field.place)?.joined && coversStored(field, draft))),
    )
    .map(({ place }) => place);
}

/** `write` puts the result in the store. */
export function writeFetched(
  fetched: Fetched,
  tracked: TrackedCache,
  write: (writes: Writes) => void,
): Written {
  const { query, pages, refetch } = fetched;
  const { sentAt, settings } = query;
  const { cache, state } = tracked;
  const { timeline, root } = state;
  const writes = writesOf(cache, root, write);
  const draft = tracked.draftOfRoot();
  refetch?.putBack(writes, draft);

  const stale = new Set<string>();
  for (const page of pages)
    for (const field of findPartialKeys(cache, page, settings.lists))
      if (recordPage(field, page, fetched, writes, draft, tracked)) stale.add(nameOf(field.place));
  for (const { id, key, value } of timeline.outdatedFields(writes, sentAt))
    draft.set(id, [key], value);
  draft.commit();

  for (const place of findRenewed(fetched, writes, draft, tracked))
    state.owed.noteFetched(place, sentAt, refetch ? "link" : "app");
  timeline.recordQuery(writes, sentAt, (id) => entityIn(root, id));
  tracked.noteFetch(writes);
  const missed = timeline.changes.since(sentAt);
  const change = { kind: "unsure", reason: "race", fields: settings.lists } as const;
  const outcomes = mend(
    stale.size ? [...missed, { at: sentAt, only: stale, change }] : missed,
    writes,
    tracked,
    settings,
  );
  return { writes, outcomes };
}
