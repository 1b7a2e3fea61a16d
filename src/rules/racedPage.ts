// A page that joins a declared list while a change to that list is under way, or has just been made.
import type { Draft } from "../core/apollo/Draft.js";
import { slicesPages } from "../core/apollo/reads.js";
import type { StoredField } from "../core/apollo/storedFields.js";
import { totalsOf } from "../core/conventions/parts.js";
import { readList } from "../core/conventions/shape.js";
import { listsNamed } from "../core/model/listIndex.js";
import { rowKeyOf } from "../core/model/row.js";
import { lastOf, refOf, type Fields } from "../core/model/values.js";
import type { List, Place } from "../core/model/variant.js";
import { valueAt } from "../core/model/view.js";
import type { Writes } from "../core/model/writes.js";
import type { Settings } from "../core/sync/settings.js";
import type { StoreState, TrackedCache } from "../core/sync/TrackedCache.js";
import { readArguments } from "./reading/reading.js";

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

const lastArgumentsAt = (place: Place, { pages }: StoreState): Fields =>
  pages.of(place)?.fetchedWith?.last ?? {};

/**
 * A page after a cursor leaves the earlier rows as they were. With the list's own total in place of the
 * page's, only the new rows may or may not show the change, and each shows that for itself.
 */
export function correctJoinedPage(
  field: StoredField,
  writes: Writes,
  draft: Draft,
  { lists }: Settings,
  { state }: TrackedCache,
): void {
  const { place, type, selection } = field;
  const { cache, resolve } = draft;
  const args = lastArgumentsAt(place, state);
  const [declared] = listsNamed(lists, selection.name);
  const write = writes.get(place.id);
  if (!declared) return;
  const shape = declared.rule?.shape;
  const value = valueAt(resolve, draft.entity(place.id), place.path);
  const list = readList(value, resolve, shape);
  if (!list || slicesPages(cache, { type, name: selection.name, args }, value, list, resolve))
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
