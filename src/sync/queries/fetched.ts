// Writes what a query fetched, and mends it before anything reads it.
import type { Draft } from "../../apollo/Draft.js";
import { writesOf } from "../../apollo/hooks.js";
import { variablesOf, type Cache, type Write } from "../../apollo/internals.js";
import { hasKeyArgs, queryTypeOf } from "../../apollo/policies.js";
import { catchUp } from "../../apollo/readers.js";
import { argumentsOf, outlineOf, selects, type Selection } from "../../apollo/selections.js";
import { findStoredFields, type StoredField } from "../../apollo/storedFields.js";
import { entityIn } from "../../apollo/stores.js";
import type { Fields } from "../../model/values.js";
import { nameOf, type DeclaredField, type FetchedWith, type Variant } from "../../model/variant.js";
import { valueAt } from "../../model/view.js";
import { reached, type Writes } from "../../model/writes.js";
import type { Outcome } from "../../patch/workspace.js";
import { readList } from "../../rules/shape.js";
import { mend } from "../mend.js";
import type { SentOperation } from "../operations.js";
import type { TrackedCache } from "../TrackedCache.js";
import { mendJoinedPage } from "./joinedPages.js";

const hasConnectionKey = ({ node }: Selection): boolean =>
  !!node.directives?.some(({ name }) => name.value === "connection");

/** The fields of a query's result whose keys may leave arguments out. */
function findPartialKeys(cache: Cache, write: Write, lists: DeclaredField[]): StoredField[] {
  const isDeclared = (name: string): boolean =>
    lists.some(
      (list) => list.name === name && (list.path.length > 1 || hasKeyArgs(cache, list.type, name)),
    );
  const mayBePartial = (selection: Selection): unknown =>
    selection.node.arguments?.length &&
    (hasConnectionKey(selection) ||
      hasKeyArgs(cache, queryTypeOf(cache), selection.name) ||
      isDeclared(selection.name));
  if (!selects(outlineOf(write.query), mayBePartial)) return [];
  return findStoredFields(cache, write, write.result ?? {}, mayBePartial).filter(
    ({ type, selection }) => hasConnectionKey(selection) || hasKeyArgs(cache, type, selection.name),
  );
}

/** What a variant was fetched with, now that `write` has brought it a page. */
function withPage(
  earlier: FetchedWith | undefined,
  { place, selection, value }: StoredField,
  write: Write,
  lists: DeclaredField[],
  draft: Draft,
): FetchedWith {
  const shape = lists.find(({ name }) => name === selection.name)?.rule.shape;
  const lengthOf = (list: unknown): number =>
    readList(list, draft.resolve, shape)?.rows?.length ?? 0;
  const returned = lengthOf(value);
  const joined = lengthOf(valueAt(draft.resolve, draft.entity(place.id), place.path)) > returned;
  const args = argumentsOf(selection, variablesOf(draft.cache, write));
  const last = JSON.parse(JSON.stringify(args)) as Fields;
  return { first: joined ? earlier?.first : last, last, returned, joined };
}

/** A query's result, on its way to the store. */
export interface Fetched {
  query: SentOperation;
  /** The pages that the server returned, each with its own variables. */
  pages: Write[];
  /** For the link's own refetch: the variants that it is for, and the lists whose pages it has joined. */
  refetch?: { variants: Variant[]; fetchedWith: Map<string, FetchedWith> };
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
  const earlier = variants.fetchedWith(place);
  const before = valueAt(draft.resolve, writes.get(place.id)?.prior, place.path);
  // The refetch of some other variant must not cut a growing list back to its first page.
  if (refetch && earlier?.joined && before && !variants.isUnsure(place)) {
    draft.set(place.id, place.path, before);
    return false;
  }
  const next =
    refetch?.fetchedWith.get(nameOf(place)) ?? withPage(earlier, field, page, lists, draft);
  variants.noteFetchedWith(place, next);
  if (refetch) variants.noteRefetched(place, clock.now + 1);
  if (refetch || !next.joined) return false;
  const isStale = variants.wasUnsureSince(place, query.sentAt);
  if (isStale || clock.hasOpenChange || changes.since(query.sentAt).length) {
    const declared = lists.find(({ name }) => name === field.selection.name);
    mendJoinedPage(field, next.last, declared, writes, draft);
    if (client) void Promise.resolve().then(() => catchUp(client, query.name));
  }
  return isStale;
}

/** `write` puts the result in the store. Gives the outcomes of the changes that the query has missed. */
export function writeFetched(
  fetched: Fetched,
  tracked: TrackedCache,
  write: () => void,
): Outcome[] {
  const { query, pages, refetch } = fetched;
  const { sentAt, settings } = query;
  const { cache, state } = tracked;
  const { timeline, root } = state;
  const writes = writesOf(cache, root, write);
  const draft = tracked.draftOfRoot();
  const stale = new Set<string>();
  for (const page of pages)
    for (const field of findPartialKeys(cache, page, settings.lists))
      if (recordPage(field, page, fetched, writes, draft, tracked)) stale.add(nameOf(field.place));
  for (const { id, key, value } of timeline.outdatedFields(writes, sentAt))
    draft.set(id, [key], value);
  draft.commit();
  for (const variant of refetch?.variants ?? [])
    if (reached(writes, variant)) timeline.variants.markFresh(variant);
  timeline.recordQuery(writes, sentAt, (id) => entityIn(root, id));
  tracked.noteFetch(writes);

  const missed = timeline.changes.since(sentAt);
  const change = { kind: "unsure", reason: "race", fields: settings.lists } as const;
  return mend(
    stale.size ? [...missed, { at: sentAt, only: stale, change }] : missed,
    writes,
    tracked,
    settings,
  );
}
