// Applies a result's steps to one store, as one change: all of them, or none.
import type { Step } from "../directive/steps.js";
import {
  locator,
  type Aim,
  type Change,
  type RowEvent,
  type Transition,
  type Variant,
} from "../engine/change.js";
import { trace } from "../engine/history.js";
import { sideOf, type Search } from "../engine/match.js";
import type { Reason } from "../engine/verdict.js";
import { MAX_EVENTS, remember } from "../limits.js";
import { within, type Cache, type Store } from "../store/apollo.js";
import { memo, refOf, same, sameItems, type Fields } from "../values.js";
import { baselineOf, logChange, trusted, type Memory } from "./memory.js";
import { patch, writeGiven, type Scope } from "./patch.js";
import type { Outcome } from "./report.js";
import { scopeOf } from "./scope.js";

/** Changes by row id. */
export type Events = Map<string, RowEvent[]>;

export interface Job {
  cache: Cache;
  memory: Memory;
  store: Store;
  steps: Step[];
  /** When the operation began. */
  began: number;
  /** When the oldest change still in flight began. A query that landed since may have seen this one. */
  since: number;
  now: number;
  subscribed?: boolean;
  provisional?: boolean;
  /** For an optimistic result: the changes in the layers under it. */
  under?: Events[];
  /** Set when Apollo did not store the result, so that no list may refer to its rows. */
  hold?: Reason;
  /** The fields that the result wrote, by cache id. */
  written?: Map<string, Fields>;
  /** An entity's fields before the result was written. */
  prior(this: void, id: string): Fields | undefined;
  /** Whether a hand-written `update` changed the variant, or it is otherwise in doubt. */
  disturbed?(variant: Variant): boolean;
  /** Whether the variant shows the change already. */
  spared?(variant: Variant): boolean;
  onFailure(error: unknown): void;
}

export interface Applied {
  outcomes: Outcome[];
  changes: Change[];
  events: Events;
}

/** Remembers a change that has reached the root store, for its echo and for queries that raced it. */
function record(
  { memory, now }: Job,
  change: Change,
  events: Events,
  priorOf: (id: string) => Fields | undefined,
): void {
  if (change.aims.length) logChange(memory, { at: now, change });
  for (const row of change.rows) {
    const id = refOf(row.node);
    if (!id) continue;
    const prior = priorOf(id);
    const earlier = memory.notes.get(id)?.doubts ?? [];
    const unsettled = (key: string): boolean =>
      !!prior && key in row.fields && !same(prior[key], row.fields[key]);
    const doubts =
      row.hold === "conflict"
        ? Object.keys(row.fields)
        : row.hold || row.contested
          ? [...earlier, ...Object.keys(row.fields).filter(unsettled)]
          : row.after
            ? earlier.filter((key) => !(key in row.fields))
            : [];
    memory.doubting ||= doubts.length > 0;
    const removal = row.after ? undefined : events.get(row.id)!.slice(-1)[0];
    remember(memory.notes, id, {
      at: now,
      doubts: doubts.length ? [...new Set(doubts)] : undefined,
      removal,
    });
  }
}

/** Where a named change puts its row. It is remembered, so it holds on to no callback or result. */
function sideFor(
  { type, searchOperator, searchVariables, switchVars }: Search,
  aims: Aim[],
): RowEvent["side"] {
  const search = { type, searchOperator, searchVariables, switchVars };
  const fields = aims.map(({ owner, path, calls }) => ({ owner, path, calls: calls!.slice() }));
  return (variant) => {
    const { owner, path } = variant.aim;
    const field = fields.find((each) => each.owner === owner && sameItems(each.path, path));
    return field && sideOf(search, variant, field.calls);
  };
}

export function apply(job: Job): Applied {
  const { cache, memory, store, steps, began, since, now, under, hold } = job;
  const subscribed = !!job.subscribed;
  const events: Events = new Map();
  const twins: RowEvent[] = [];
  const changes: Change[] = [];
  const evicted: string[] = [];
  let outcomes: Outcome[] = [];

  function toChange({ plan, aims, rows, result, failure }: Step, scope: Scope): Change {
    const side = plan.queriesToUpdate && sideFor(plan, aims);
    const transitions = (failure ? [] : rows).map((row): Transition => {
      const id = refOf(row.node);
      const past = [memory.events, ...(under ?? []), events]
        .flatMap((table) => table.get(row.id) ?? [])
        .filter(({ rowType }) => !rowType || !row.type || rowType === row.type);
      const baseline =
        id && !subscribed && !under?.some((table) => table.has(row.id))
          ? baselineOf(memory, id, since)
          : undefined;
      const [transition, twin] = trace(row, plan, {
        events: past,
        prior: id
          ? events.has(row.id)
            ? scope.draft.entity(id)
            : baseline
              ? baseline.prior
              : trusted(memory, id, job.prior(id))
          : undefined,
        began,
        now,
        fetchedAt: memory.fetchedAt,
        subscribed,
        optimistic: !!under,
        brought: memory.notes.get(id!)?.brought,
      });
      if (twin) twins.push(twin);
      if (transition.after) transition.hold ??= hold;
      memo(events, row.id, () => []).push({
        at: now,
        type: plan.type,
        rowType: row.type,
        fields: row.fields,
        subscribed,
        paired: !!twin,
        // A change that may be out of date is not applied, so it does not say where the row is.
        side:
          transition.hold === "conflict" || (subscribed && transition.contested) ? undefined : side,
      });
      return transition;
    });
    return {
      plan,
      aims,
      result,
      failure,
      subscribed,
      rows: under ? transitions.filter((row) => !row.hold) : transitions,
    };
  }

  within(cache, store, () => {
    let scope = scopeOf(job);
    try {
      for (const step of steps) {
        const change = toChange(step, scope);
        if (!hold && !step.failure)
          step.writes?.forEach((fields, id) => writeGiven(scope.draft, id, fields));
        const results = patch(change, scope);
        changes.push(change);
        outcomes = outcomes.concat(results);
        if (step.plan.evict && !under) {
          // A bare id of unknown type is known only by where it was found.
          const locate = locator(change, scope);
          const found = results.flatMap(({ variant: { list } }) =>
            [...locate(list?.rows).keys()].map((index) => list!.rows![index]),
          );
          for (const node of [...change.rows.map((row) => row.node), ...found])
            if (refOf(node)) evicted.push(refOf(node)!);
        }
      }
    } catch (error) {
      job.onFailure(error);
      scope = scopeOf(job);
      for (const list of [changes, twins, evicted]) list.length = 0;
      events.clear();
      changes.push(
        ...steps.map(({ plan, aims }): Change => ({ plan, aims, rows: [], failure: "error" })),
      );
      outcomes = changes.flatMap((change) => patch(change, scope));
    }
    scope.draft.commit();
    for (const id of new Set(evicted)) cache.evict({ id });
  });

  if (!under) {
    for (const twin of twins) twin.paired = true;
    for (const change of changes) record(job, change, events, job.prior);
    for (const [id, added] of events)
      remember(memory.events, id, [...(memory.events.get(id) ?? []), ...added].slice(-MAX_EVENTS));
  }
  return { outcomes, changes, events };
}
