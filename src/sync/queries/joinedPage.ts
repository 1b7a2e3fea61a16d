// A page that `fetchMore` joins to a list, while a change to that list is under way or has just been made.
import type { Draft } from "../../apollo/Draft.js";
import { catchUp } from "../../apollo/readers.js";
import { slicesPages } from "../../apollo/reads.js";
import type { StoredField } from "../../apollo/storedFields.js";
import { listsNamed } from "../../model/listIndex.js";
import { rowKeyOf } from "../../model/row.js";
import { lastOf, refOf, type Fields } from "../../model/values.js";
import type { KnownList, List } from "../../model/variant.js";
import { valueAt } from "../../model/view.js";
import type { Writes } from "../../model/writes.js";
import { totalsOf } from "../../rules/parts.js";
import { readArguments } from "../../rules/reading.js";
import { readList } from "../../rules/shape.js";
import type { SentOperation } from "../operations.js";
import { TrackedCache } from "../TrackedCache.js";

/** The page and the list are from different moments, so they may share a row, or leave a hole between them. */
function closeUp({ place }: StoredField, list: List, draft: Draft): "same-end" | "lost-end" {
  const listed = new Set<unknown>();
  const kept = Array.from(list.rows ?? [], (node) => {
    const key = rowKeyOf(node, "id") ?? node;
    return node === null || (node !== undefined && !listed.has(key) && !!listed.add(key));
  });
  if (kept.every(Boolean)) return "same-end";
  for (const inner of [list.paths.rows, list.paths.edges]) {
    const path = inner && [...place.path, ...inner];
    const items = path && (valueAt(draft.resolve, draft.entity(place.id), path) as unknown[]);
    if (items?.length === kept.length && path)
      draft.set(
        place.id,
        path,
        items.filter((_, index) => kept[index]),
      );
  }
  return lastOf(kept) ? "same-end" : "lost-end";
}

/**
 * A page after a cursor leaves the earlier rows as they were. With the list's own total in place of the
 * page's, only the new rows may or may not show the change, and each shows that for itself.
 */
function correctJoinedPage(
  field: StoredField,
  args: Fields,
  declared: KnownList | undefined,
  writes: Writes,
  draft: Draft,
): void {
  const { place, type, selection } = field;
  const { cache, resolve } = draft;
  const write = writes.get(place.id);
  const shape = declared?.rule?.shape;
  const value = valueAt(resolve, draft.entity(place.id), place.path);
  const list = readList(value, resolve, shape);
  if (
    !list ||
    !declared ||
    slicesPages(cache, { type, name: selection.name, args }, value, list, resolve)
  )
    return;
  // The end cursor may now lie beyond the last row, so no later patch can build on the list.
  if (closeUp(field, list, draft) === "lost-end") return;

  const old = valueAt(resolve, write?.prior, place.path);
  // A normalised wrapper has lost its earlier total.
  if (
    !write ||
    !old ||
    refOf(old) ||
    !declared.rule ||
    !readArguments(declared.rule, args).window?.cursor
  )
    return;
  const before = readList(old, resolve, shape);
  for (const part of totalsOf(list)) {
    if (before?.[part] === undefined) return;
    draft.set(place.id, [...place.path, ...(list.paths[part] ?? [])], before[part]);
  }
  (write.appended ??= []).push(place.path[0]);
}

/** Corrects a page that may have raced a change. Says whether the list that it joined was stale when it was asked for. */
export function checkJoinedPage(
  field: StoredField,
  { sentAt, name, settings }: SentOperation,
  writes: Writes,
  draft: Draft,
  { clock, state, client }: TrackedCache,
): "stale" | "fresh" {
  const { place, selection } = field;
  const { journal, changes } = state.timeline;
  const wasRefetched = journal
    .since(place.id, sentAt, place.path[0])
    .some(({ by }) => by === "refetch");
  const isStale = wasRefetched || state.stale.isBehind(place);
  if (isStale || clock.openChanges.size || changes.since(sentAt).length) {
    const args = state.pages.of(place)?.fetchedWith?.last ?? {};
    correctJoinedPage(field, args, listsNamed(settings.lists, selection.name)[0], writes, draft);
    if (client) void Promise.resolve().then(() => catchUp(client, name));
  }
  return isStale ? "stale" : "fresh";
}
