// What passes between `lazyLink` and the link that it has loaded.
import { appContextOf, type Payload, type Write } from "../apollo/internals.js";
import { isComplete } from "../apollo/readers.js";
import { outlineOf } from "../apollo/selections.js";
import { Shown } from "../apollo/shownFields.js";
import { asFields } from "../model/values.js";
import { nameOf } from "../model/variant.js";
import { unsure } from "../model/verdict.js";
import type { Outcome } from "../patch/workspace.js";
import type { CacheSync } from "../sync/CacheSync.js";
import { askedAt } from "../sync/refetch/StaleFields.js";
import type { Settings } from "../sync/settings.js";
import type { TrackedCache } from "../sync/TrackedCache.js";
import { cachedIn } from "../sync/workspaces.js";
import type { Operation, Results } from "./follow.js";

/** A query that was answered before the load. */
export interface Answered {
  operation: Operation;
  payload: Payload;
}

export interface Handover {
  client: { cache: object } | undefined;
  /** Oldest first. */
  answered: Answered[];
  /** If a mutation or an event has come without the link: the queries that were answered after the last. */
  sinceChange: Answered[] | undefined;
}

/** Follows an operation that has been sent already, as it was written. */
export type Follow = (operation: Operation, results: Results) => Results;

/** The member of the link that only `lazyLink` calls. */
export interface Loaded {
  takeOver(handover: Handover): Follow;
}

/** Learns how the app has paged so far. A page that the cache lacks was joined to an earlier one by `updateQuery`. */
function notePagesOf(answered: Answered[], tracked: TrackedCache, { lists }: Settings): void {
  const { cache, state } = tracked;
  const firstPages = new Map<string | undefined, Write>();
  const pages = answered.map(({ operation: { query, variables }, payload }) => {
    const { name } = outlineOf(query);
    const page = { query, variables, result: asFields(payload.data) };
    const first = firstPages.get(name);
    const write =
      first && !isComplete(cache, page) ? { ...page, variables: first.variables } : page;
    if (write === page) firstPages.set(name, page);
    return { page, write };
  });
  const stored = pages.filter(({ page }) => page.result);
  state.pages.noteEarlier(stored, lists);
}

export function catchUpWith(
  { answered, sinceChange }: Handover,
  sync: CacheSync,
  settings: Settings,
): void {
  const { tracked } = sync;
  notePagesOf(answered, tracked, settings);
  for (const { operation } of answered) {
    const { query, variables } = operation;
    tracked.state.readers.remember({
      query,
      variables,
      context: appContextOf(operation.getContext()),
    });
    sync.refetcher.sender.noteRoute(operation);
  }
  if (!sinceChange) return;

  // A change has come without the link, so only what has been fetched since is known to be fresh.
  const draft = tracked.draftOfRoot();
  const fresh = new Set(
    sinceChange.flatMap(({ operation }) =>
      new Shown(draft, operation).fields.map(({ name }) => name),
    ),
  );
  const outcomes = cachedIn(tracked, settings.lists)
    .variantsOf(settings.lists)
    .filter((variant) => !fresh.has(nameOf(variant)))
    .map((variant): Outcome => ({
      variant,
      verdict: unsure({ reason: "refetch" }),
      action: "unchanged",
    }));
  const cause = askedAt(tracked.clock.tick());
  sync.refetcher.invalidateAll([...fresh], settings, cause);
  sync.refetcher.take(outcomes, settings, cause);
}
