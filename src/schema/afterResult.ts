// What follows from a result under a module, once its lists have been patched.
import type { Watch } from "../core/apollo/internals.js";
import { asCached, keyOfRequest, watchedRequests } from "../core/apollo/readers.js";
import { outlineOf } from "../core/apollo/selections.js";
import { Shown } from "../core/apollo/shownFields.js";
import { broadcast, entityIn } from "../core/apollo/stores.js";
import type { Invalidation } from "../core/model/change.js";
import { at, ROOT } from "../core/model/values.js";
import { nameOf, namesIn, namesWithin, type Variant } from "../core/model/variant.js";
import type { Outcome } from "../core/patch/workspace.js";
import type { Resolved } from "../core/sync/operations.js";
import { afterCallersTurn } from "../core/sync/timers.js";
import type { TrackedCache } from "../core/sync/TrackedCache.js";
import { RelatedReach } from "./RelatedReach.js";

/** The names of the fields that are known to be right after a change that may have altered anything. */
function namesProvedFresh(
  { operation, arrivedAt, returned, stored }: Resolved,

  outcomes: Outcome[],
  tracked: TrackedCache,
): string[] {
  const { stale, timeline, root } = tracked.state;
  // The values of the fields that the link added to the request prove nothing.
  const added = operation.extension?.added;
  const fetchedSince = [...timeline.journal.writesSince(arrivedAt, "sent")].flatMap(
    ([id, { fields }]) => namesIn(id, fields),
  );
  // Of two changes that overlapped, either may have been the later one on the server.
  const isOverlapped =
    operation.source === "mutation" && (stale.invalidation?.at ?? 0) > operation.sentAt;
  if (isOverlapped) return fetchedSince;

  const inResult = [...(returned ?? [])].flatMap(([id, fields]) => namesIn(id, fields));
  const updated = [
    ...[...(stored?.updates ?? [])].flatMap(([id, { fields }]) => namesIn(id, fields)),
    ...(stored?.updatedQueries ?? []).flatMap((query) =>
      new Shown(tracked.draftOfRoot(), query).fields.map(({ name }) => name),
    ),
  ];
  const patched = outcomes
    .filter(({ verdict }) => verdict.kind === "sure")
    .flatMap(({ variant }) =>
      namesWithin(nameOf(variant), at(entityIn(root, variant.id), variant.path)),
    );
  // An `update` function and a rule both build on the cached value, so they leave a stale one stale.
  const isKept = (name: string): boolean => !stale.of(name) && !added?.has(name);
  return [
    ...fetchedSince,
    ...inResult.filter((name) => !added?.has(name)),
    ...[...updated, ...patched].filter(isKept),
  ];
}

/** Under `reach: "related"`, the root fields on screen that have to do with a change are the ones to refetch. */
function wantRelated(
  isRelated: Invalidation["isRelated"] = () => true,
  { cache, state }: TrackedCache,
): void {
  const { readers, queries, root } = state;
  const requests = [...readers.active(), ...readers.cacheOnly()].map(
    ({ request }): Watch => request,
  );
  for (const watch of [...requests, ...readers.fragments()]) {
    const type =
      watch.id === ROOT ? undefined : (entityIn(root, watch.id ?? "")?.__typename as string);
    const roots = outlineOf(watch.query).children.filter((each) => isRelated(each, type));
    queries.reach?.want(keyOfRequest(cache, watch), roots);
  }
}

/** A page whose row is deleted may not expect a null, so the app gets its turn to leave that page first. */
function pauseReadersOf(emptied: Variant[], tracked: TrackedCache): void {
  const { cache, paused } = tracked;
  const names = emptied.map(nameOf);
  const watches = (names.length ? watchedRequests(cache) : []).filter((watch) =>
    new Shown(tracked.draftOfRoot(), asCached(cache, watch)).fields.some(({ name }) =>
      names.includes(name),
    ),
  );
  if (!watches.length) return;
  for (const watch of watches) paused.add(watch);
  afterCallersTurn(() => {
    for (const watch of watches) paused.delete(watch);
    broadcast(cache);
  });
}

/** Gives the names of the fields that are proved fresh. */
export function afterResult(
  result: Resolved,
  outcomes: Outcome[],
  tracked: TrackedCache,
): string[] {
  const deleted = outcomes.filter(({ verdict }) => verdict.isDeleted);
  for (const { variant } of deleted) tracked.state.readers.deleted.noteLookup(variant.path[0]);
  pauseReadersOf(
    deleted.flatMap(({ variant, verdict }) => (verdict.value === null ? variant : [])),
    tracked,
  );

  if (result.operation.settings.reach === "related")
    tracked.state.queries.reach ??= new RelatedReach();
  const invalidations = result.changes.flatMap(
    (change) => (change.kind === "unsure" && change.invalidatesAll) || [],
  );
  if (!invalidations.length) return [];
  if (result.operation.settings.reach === "related")
    for (const { isRelated } of invalidations) wantRelated(isRelated, tracked);
  return namesProvedFresh(result, outcomes, tracked);
}
