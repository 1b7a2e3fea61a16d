// Applies a real result to the root store, and deals with what follows.
import { hasArguments } from "../apollo/keys.js";
import { currentStoreOf, entityIn, isLayer } from "../apollo/stores.js";
import type { OnError } from "../directive/given.js";
import { toUnsure, type Change } from "../model/change.js";
import type { Row } from "../model/row.js";
import { refOf, ROOT, same } from "../model/values.js";
import { isOpaqueField, type Variant } from "../model/variant.js";
import { unsure } from "../model/verdict.js";
import { valueAt, type Resolve } from "../model/view.js";
import { altered, reached, type Writes } from "../model/writes.js";
import type { Outcome, Relevance } from "../patch/workspace.js";
import type { ApplyContext } from "../timeline/Tracing.js";
import { apply } from "./apply.js";
import { developmentTools } from "./development/tools.js";
import { applyMissed, markBehind } from "./missedChanges.js";
import type { Resolved } from "./operations.js";
import { Refetcher } from "./refetch/Refetcher.js";
import { askedAt, type Cause } from "./refetch/StaleVariants.js";
import { report } from "./report.js";
import { reportError, type Settings } from "./settings.js";
import type { StoreState, TrackedCache } from "./TrackedCache.js";
import { withoutReturnedParts } from "./workspaces.js";

function contextOf(result: Resolved, { clock, state }: TrackedCache): ApplyContext {
  const { operation, stored } = result;
  const isMutation = operation.source === "mutation";
  // A subscription may have been open for hours, so its event counts from when it arrived.
  const since = clock.oldestOpenChange(
    Math.min(result.since, isMutation ? operation.sentAt : Infinity),
  );
  return {
    route: operation.source,
    sentAt: isMutation ? operation.sentAt : since,
    since,
    arrivedAt: result.arrivedAt,
    now: clock.tick(),
    storage: stored ? "stored" : "not-stored",
    under: [],
    priorOf(id) {
      const write = stored?.writes.get(id) ?? stored?.updates.get(id);
      return write ? write.prior : entityIn(state.root, id);
    },
  };
}

/** Whether the result's hand-written `update` wrote the variant. A count that it only wrote back is none of its business. */
function isUpdated(variant: Variant, updates: Writes, resolve: Resolve): boolean {
  const { id, path, value, list } = variant;
  if (!reached(updates, variant)) return false;
  return (
    (path.length === 1 && !!list?.rows) ||
    !same(valueAt(resolve, updates.get(id)?.prior, path), value)
  );
}

function assess(variant: Variant, { stored, returned }: Resolved, resolve: Resolve): Relevance {
  if (stored && isOpaqueField(variant.field) && isUpdated(variant, stored.updates, resolve))
    return "current";
  // A hand-written `update` may have made the change already.
  if (altered(stored?.updates, variant) && variant.freshness !== "behind")
    variant.freshness = "raced";
  return returned ? withoutReturnedParts(variant, returned, resolve) : "decide";
}

function causeOf({ operation, since, arrivedAt, changes }: Resolved): Cause {
  const { source, entries, sentAt, time } = operation;
  const name = entries.flatMap(({ roots }) => roots.map((root) => root.name)).join();
  const declared = changes.filter((change) => change.kind === "declared");
  const rows = declared.flatMap((change) => change.rows.flatMap(({ key }) => key ?? []));
  const step = declared.find(({ isGuess }) => isGuess)?.step;
  const guess = step && {
    operation: step.type === "ADD" ? step.type : ("MOVE" as const),
    typename: step.typename,
  };
  return source === "mutation"
    ? { source, name, rows, guess, arrivedAt, sentAt, time }
    : { source, name, rows, guess, arrivedAt, sentAt: since, time: Date.now() };
}

/** Notes the root fields that ask for a row which the changes delete. */
function noteGone(changes: Change<Row>[], { root, stale }: StoreState): void {
  const ids = changes.flatMap((change) => {
    if (change.kind === "unsure") return change.gone ?? [];
    return change.step.type === "REMOVE" && !change.step.list
      ? change.rows.map(({ key }) => key)
      : [];
  });
  const fields = (ids.length && entityIn(root, ROOT)) || {};
  for (const key in fields) {
    const id = refOf(fields[key]);
    if (id && ids.includes(id) && hasArguments(key)) stale.gone.add(key);
  }
}

/** The outcomes that ask for the sure variants to be confirmed, where `revalidate` is on. */
const toConfirm = (outcomes: Outcome[], { revalidate }: Settings): Outcome[] =>
  outcomes
    .filter(
      ({ verdict, variant: { field } }) =>
        verdict.kind === "sure" &&
        !isOpaqueField(field) &&
        (field.rule?.revalidate ?? revalidate) &&
        !["no-match", "repeat"].includes(verdict.reason),
    )
    .map((outcome) => ({
      ...outcome,
      action: "unchanged",
      verdict: unsure({ reason: "revalidate" }),
    }));

/** `seen` says whether the user has seen an optimistic result for it. */
export function applyResult(
  result: Resolved,
  seen: boolean,
  tracked: TrackedCache,
  refetcher: Refetcher,
): Outcome[] {
  const { cache, clock, state } = tracked;
  const { operation, stored } = result;
  const { settings, name } = operation;
  // The row may be another user's, or the new lists may have been fetched too early to hold it.
  const changes =
    operation.state === state
      ? result.changes
      : result.changes.map((each) => toUnsure(each, "reset"));
  const isMutation = operation.source === "mutation";
  const missed = isMutation ? state.timeline.changes.since(operation.sentAt) : [];

  const context = contextOf(result, tracked);
  markBehind(tracked, settings, context.since);
  noteGone(changes, state);
  const { resolve } = tracked.draftOfRoot();

  const { outcomes } = apply(
    changes,
    {
      cache,
      state,
      store: state.root,
      lists: settings.lists,
      context,
      provisional: seen && !!stored && settings.whenUnsure === "refetch",
      assess: (variant) => assess(variant, result, resolve),
    },
    (error) => reportError(settings, error),
  );
  clock.openChanges.delete(operation);
  if (stored) {
    // Lists in the payload are a query's result like any other.
    outcomes.push(...applyMissed(missed, stored.writes, tracked, settings));
    state.timeline.recordChange(stored.writes, result.arrivedAt, context.now);
  }
  const confirming = toConfirm(outcomes, settings);
  const cause = causeOf(result);
  refetcher.take([...outcomes, ...confirming], settings, cause);
  refetcher.retryFailed(cause);
  developmentTools()?.afterChange({
    tracked,
    operation,
    changes,
    outcomes,
    readers: refetcher.readers,
  });
  report(settings, [...outcomes, ...confirming.filter(({ action }) => action === "refetched")], {
    operationName: name,
    optimistic: false,
  });
  return outcomes;
}

/** Applies a change that no result has brought. It enters the timeline, for its echo and for queries in flight. */
export function applyDirectly(
  change: Change<Row>,
  settings: Settings,
  onError: OnError,
  tracked: TrackedCache,
  refetcher: Refetcher,
): Outcome[] {
  const { cache, clock, state } = tracked;
  const store = currentStoreOf(cache);
  const provisional = isLayer(store);
  const now = clock.tick();
  const context = {
    route: provisional ? "optimistic" : "mutation",
    sentAt: now - 1,
    since: clock.oldestOpenChange(now - 1),
    arrivedAt: now,
    now,
    storage: "stored",
    under: [],
    priorOf: (id: string) => entityIn(store, id),
  } as const;
  const { outcomes } = apply(
    [change],
    { cache, state, store, context, provisional, lists: [] },
    onError,
  );
  if (!provisional) refetcher.take(outcomes, settings, askedAt(now));
  return outcomes;
}
