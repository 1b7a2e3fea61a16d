// Applies a real result to the root store, and deals with what follows.
import { withTools } from "../../development/tools.js";
import type { Store } from "../apollo/internals.js";
import { argumentsOf } from "../apollo/selections.js";
import { currentStoreOf, entityIn, isLayer } from "../apollo/stores.js";
import type { OnError } from "../directive/given.js";
import { invalidatesAll, toUnsure, type Change } from "../model/change.js";
import type { Row } from "../model/row.js";
import { deletesRow } from "../model/step.js";
import { same, type Fields } from "../model/values.js";
import { isOpaqueField, type Variant } from "../model/variant.js";
import { valueAt, type Resolve } from "../model/view.js";
import { altered, reached, type EntityWrite, type Writes } from "../model/writes.js";
import type { Outcome, Relevance } from "../patch/workspace.js";
import type { ApplyContext } from "../timeline/Tracing.js";
import { apply } from "./apply.js";
import { applyMissed } from "./missedChanges.js";
import type { Resolved } from "./operations.js";
import { doubtOverlaps } from "./overlaps.js";
import { Refetcher } from "./refetch/Refetcher.js";
import { askedAt, type Cause } from "./refetch/StaleFields.js";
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

function assess(
  variant: Variant,
  { stored, returned }: Resolved,
  fetchedSince: Writes,
  resolve: Resolve,
): Relevance {
  // Apollo gives no sign that it has not stored a result, so a query may be sent and answered before that is applied.
  if (reached(fetchedSince, variant) && !variant.fetchedWith?.joined) return "current";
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
  const cause = { source, name, changes, arrivedAt, sentAt, time };
  return source === "mutation" ? cause : { ...cause, sentAt: since, time: Date.now() };
}

/** The cache ids of the rows that some changes delete. */
const deletedBy = (changes: Change<Row>[]): string[] =>
  changes.flatMap((change) => {
    if (change.kind === "unsure") return change.gone ?? [];
    return isDelete(change) ? change.rows.flatMap(({ key }) => key ?? []) : [];
  });

export const isDelete = (change: Change<Row>): boolean =>
  change.kind !== "unsure" && deletesRow(change.step);

function noteDeleted(
  changes: Change<Row>[],
  { operation, data }: Resolved,
  { root, readers }: StoreState,
): void {
  const ids = deletedBy(changes);
  const args = (): Fields[] =>
    operation.entries.flatMap(({ roots }) =>
      roots.map((each) => argumentsOf(each, operation.variables)),
    );
  if (ids.length) readers.deleted.noteDeleted(ids, root);
  else if (!readers.deleted.isEmpty) readers.deleted.noteOtherChange([args(), data]);
}

/** Adds what a SET has written to a result's own writes, since it is the server's word as much as they are. */
function withValuesSet(writes: Writes, outcomes: Outcome[], root: Store): Writes {
  for (const { variant, verdict, change } of outcomes) {
    if (change?.kind !== "set" || verdict.value === undefined) continue;
    const { id, path, value } = variant;
    const known = writes.get(id);
    writes.set(id, {
      prior: { ...(known?.prior ?? entityIn(root, id)), [path[0]]: value },
      fields: { ...known?.fields, [path[0]]: verdict.value },
    });
  }
  return writes;
}

/** Notes what the result and the app's `update` have replaced, in case a replica is behind. */
function noteReplaced({ stored, operation, request }: Resolved, { results }: StoreState): void {
  // Apollo stores a draft or a translation over the row itself, so the earlier values are the right ones.
  if (operation.settings.schema?.choosesCopy(request)) return;
  for (const [id, { prior, fields }] of [...(stored?.writes ?? []), ...(stored?.updates ?? [])])
    if (prior && id !== "ROOT_MUTATION" && id !== "ROOT_SUBSCRIPTION")
      for (const key in fields) results.note(id, key, prior[key], fields[key]);
}

/** `seen` says whether the user has seen an optimistic result for it. */
export function applyResult(
  result: Resolved,
  seen: boolean,
  tracked: TrackedCache,
  refetcher: Refetcher,
): Outcome[] {
  const { clock, state } = tracked;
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
  settings.rules?.beforeResult(settings, context.since, tracked);
  noteDeleted(changes, result, state);
  const fetchedSince = stored
    ? new Map<string, EntityWrite>()
    : state.timeline.journal.writesSince(result.arrivedAt, "sent");
  const { resolve } = tracked.draftOfRoot();

  const { outcomes } = apply(
    changes,
    {
      tracked,
      state,
      store: state.root,
      lists: settings.lists,
      context,
      provisional: seen && !!stored && settings.whenUnsure === "refetch",
      assess: (variant) => assess(variant, result, fetchedSince, resolve),
    },
    (error) => reportError(settings, error),
  );
  clock.openChanges.delete(operation);
  state.results.forgetPatches();
  const { confirmations = [], fresh = [] } =
    settings.rules?.afterResult({ ...result, changes }, outcomes, tracked) ?? {};
  state.trailing.note(outcomes);
  doubtOverlaps(outcomes, missed);
  // Lists in the payload are a query's result like any other. Of two values, the later to arrive stays.
  const again = missed.filter(({ change }) => change.kind !== "set");
  if (stored) outcomes.push(...applyMissed(again, stored.writes, tracked, settings));
  const writes = withValuesSet(
    stored?.writes ?? new Map<string, EntityWrite>(),
    outcomes,
    state.root,
  );
  if (stored ?? writes.size) state.timeline.recordChange(writes, result.arrivedAt, context.now);
  noteReplaced(result, state);
  const cause = causeOf(result);
  if (changes.some(invalidatesAll)) refetcher.invalidateAll(fresh, settings, cause);
  refetcher.take([...outcomes, ...confirmations], settings, cause);
  withTools((tools) => tools.afterChange({ ...result, tracked, changes, outcomes }));
  const confirmed = confirmations.filter(({ action }) => action === "refetched");
  report(settings, [...outcomes, ...confirmed], tracked, {
    operationName: name,
    optimistic: false,
    ...withTools((tools) => tools.explainFailure(result)),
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
    { tracked, state, store, context, provisional, lists: [] },
    onError,
  );
  if (provisional) return outcomes;
  if (invalidatesAll(change)) refetcher.invalidateAll([], settings, askedAt(now));
  refetcher.take(outcomes, settings, askedAt(now));
  return outcomes;
}
