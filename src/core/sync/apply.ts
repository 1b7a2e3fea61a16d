// Applies a result's changes to one store, as one whole: all of them, or none.
import { Draft } from "../apollo/Draft.js";
import type { Store } from "../apollo/internals.js";
import { sidesOf } from "../engine/match.js";
import { toUnsure, type Change } from "../model/change.js";
import type { Row } from "../model/row.js";
import { refOf } from "../model/values.js";
import type { Freshness, KnownList, Variant } from "../model/variant.js";
import type { Resolve } from "../model/view.js";
import type { Outcome, Relevance, Workspace } from "../patch/workspace.js";
import { evictRows } from "../patch/write.js";
import { Tracing, type ApplyContext } from "../timeline/Tracing.js";
import type { StoreState, TrackedCache } from "./TrackedCache.js";
import { createWorkspace, patchIn, trusting } from "./workspaces.js";

/** Where and how a result is applied. */
export interface ApplyTarget {
  tracked: TrackedCache;
  state: StoreState;
  /** The root store, or the result's optimistic layer. */
  store: Store;
  lists: KnownList[];
  context: ApplyContext;
  /** Whether to show rows whose places are unsure. */
  provisional: boolean;
  /** Adds what only the caller knows about a variant. */
  assess?(this: void, variant: Variant): Relevance;
}

export interface Applied {
  outcomes: Outcome[];
  changes: Change[];
  tracing: Tracing;
}

function workspaceFor({
  tracked: { cache },
  store,
  state,
  context,
  provisional,
  assess,
}: ApplyTarget): Workspace {
  const { timeline, stale } = state;
  const { since } = context;
  const draft = new Draft(cache, store);
  const isReal = context.route !== "optimistic";
  const isRacing = timeline.journal.hasAnswerSince(since);
  const resolve: Resolve | undefined =
    isReal && (timeline.rows.hasDoubts || isRacing)
      ? trusting(draft, (id, fields) => timeline.unracedFields(id, fields, since))
      : undefined;
  const atRest: Resolve = (value) =>
    timeline.journal.isEdited(refOf(value) ?? "") ? undefined : (resolve ?? draft.resolve)(value);
  const view = { resolve, provisional, atRest: isReal ? atRest : undefined };
  function freshnessOf(variant: Variant): Freshness {
    const freshness = isRacing ? timeline.freshnessOf(variant, since) : "before";
    // A variant that waits for a refetch anyway is patched for the user to see, unless it may have the change already.
    const mayHaveChange = freshness !== "before" && stale.variantAt(variant)?.refetch === "on-read";
    if (isReal) return stale.isBehind(variant) && !mayHaveChange ? "behind" : freshness;
    // An optimistic result is only shown, so it gives way just to a value that has really changed.
    return freshness === "raced" || freshness === "appended" ? "raced" : "before";
  }
  return createWorkspace(state, draft, view, (variant) => {
    if (state.readers.isArriving(variant)) return "ignore";
    variant.freshness = freshnessOf(variant);
    return assess?.(variant) ?? "decide";
  });
}

function traceChange(change: Change<Row>, tracing: Tracing, { route }: ApplyContext): Change {
  if (change.kind === "unsure") return change;
  const sideOf = change.kind === "named" ? sidesOf(change.step, change.fields) : undefined;
  const owner = change.kind === "declared" && change.memberOf;
  const rows = change.rows.map((row) => {
    if (change.kind === "set") return tracing.traceValues(row, change.step);
    return owner
      ? tracing.traceMembership(row, change.step, owner)
      : tracing.trace(row, change.step, sideOf);
  });
  // An optimistic edit of a row that has since been deleted shows nothing.
  const shown =
    route === "optimistic" ? rows.filter(({ after }) => after.state !== "unlistable") : rows;
  return { ...change, rows: shown };
}

function applyAll(changes: Change<Row>[], target: ApplyTarget): Applied {
  const { state, context } = target;
  const workspace = workspaceFor(target);
  const { draft } = workspace;
  const tracing = new Tracing(state.timeline, context, draft.entity);
  const applied: Applied = { outcomes: [], changes: [], tracing };
  for (const each of changes) {
    const change = traceChange(each, tracing, context);
    if (change.kind !== "unsure" && context.storage === "stored")
      change.given.forEach((fields, id) => draft.assign(id, fields));
    const outcomes = patchIn(
      workspace,
      change,
      context.route === "optimistic" ? [] : target.lists,
      target.tracked,
    );
    if (context.route !== "optimistic") evictRows(change, outcomes, draft);
    applied.changes.push(change);
    applied.outcomes = applied.outcomes.concat(outcomes);
  }
  draft.commit();
  if (context.route !== "optimistic") tracing.record(applied.changes);
  return applied;
}

/** If a user's function throws, nothing is written, and every variant aimed at is unsure. */
export function apply(
  changes: Change<Row>[],
  target: ApplyTarget,
  onError: (error: unknown) => void,
): Applied {
  try {
    return applyAll(changes, target);
  } catch (error) {
    onError(error);
    return applyAll(
      changes.map((change) => toUnsure(change, "error")),
      target,
    );
  }
}
