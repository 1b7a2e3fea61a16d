// A page that `fetchMore` joins to a list, while a change to that list is under way or has just been made.
import type { Draft } from "../../apollo/Draft.js";
import { catchUp } from "../../apollo/readers.js";
import type { StoredField } from "../../apollo/storedFields.js";
import type { Writes } from "../../model/writes.js";
import type { SentOperation } from "../operations.js";
import { TrackedCache } from "../TrackedCache.js";

/** Corrects a page that may have raced a change. Says whether the list that it joined was stale when it was asked for. */
export function checkJoinedPage(
  field: StoredField,
  { sentAt, name, settings }: SentOperation,
  writes: Writes,
  draft: Draft,
  tracked: TrackedCache,
): "stale" | "fresh" {
  const { place } = field;
  const { clock, state, client } = tracked;
  const { journal, changes } = state.timeline;
  const wasRefetched = journal
    .since(place.id, sentAt, place.path[0])
    .some(({ by }) => by === "refetch");
  const isStale = wasRefetched || state.stale.isBehind(place);
  if (isStale || clock.openChanges.size || changes.since(sentAt).length) {
    settings.rules?.afterRacedPage(field, writes, draft, settings, tracked);
    if (client) void Promise.resolve().then(() => catchUp(client, name));
  }
  return isStale ? "stale" : "fresh";
}
