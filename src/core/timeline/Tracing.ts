import { rowsOf, type Change } from "../model/change.js";
import type { Row, RowChange, SideOf } from "../model/row.js";
import { deletesRow, type Step } from "../model/step.js";
import { memo } from "../model/tables.js";
import { refOf, type Fields } from "../model/values.js";
import type { EntityWrite } from "../model/writes.js";
import type { Moment } from "./Clock.js";
import { setAgainstPast, sourceOf, type Past, type RowEvent, type Timing } from "./RowPast.js";
import type { Timeline } from "./Timeline.js";

/** One result that is being applied. */
export interface ApplyContext extends Timing {
  /** When the oldest open change was sent. A query that landed since may have seen this one. */
  since: Moment;
  arrivedAt: Moment;
  storage: "stored" | "not-stored";
  /** For an optimistic result: those in the layers under it. */
  under: readonly Tracing[];
  /** An entity's fields before the result was written. */
  priorOf(this: void, id: string): Fields | undefined;
}

/** A membership is a row of its own, which a REMOVE deletes. */
function existenceAfter({ before }: RowChange, step: Step): RowEvent["existence"] {
  if (step.type === "REMOVE") return step.list || deletesRow(step) ? "deleted" : "kept";
  return before.state === "absent" ? "created" : "kept";
}

/** Traces the rows of one result. The timeline learns nothing of them until `record`. */
export class Tracing {
  private readonly events = new Map<string, RowEvent[]>();
  private readonly traced: [RowChange, RowEvent][] = [];
  private readonly echoes: RowEvent[] = [];

  constructor(
    private readonly timeline: Timeline,
    private readonly context: ApplyContext,
    /** An entity's fields after the result's earlier steps. */
    private readonly currentOf: (id: string) => Fields | undefined,
  ) {}

  /** Was the row there before, and as what? `sideOf` is given for a named change. */
  trace(row: Row, step: Step, sideOf?: SideOf): RowChange {
    const { timeline } = this;
    const id = refOf(row.node);
    const latest = id === undefined ? undefined : this.latestOf(id, row);
    const raced = id === undefined ? undefined : this.racingWriteTo(id, row);
    const past = {
      events: this.eventsOf(row),
      prior: raced ? raced.prior : latest,
      latest,
      changedByQuery: !!id && timeline.rows.wasChangedByQuery(id),
      fetchedAt: timeline.fetchedAt,
    };
    return this.traceAgainst(past, row, step, sideOf);
  }

  /** Was the row in this relation before? The membership has a history of its own, as a row does. */
  traceMembership(row: Row, step: Step, owner: string): RowChange {
    const membership = { id: `${step.list?.join()} ${owner} ${row.key}`, fields: {} };
    const { before, after, ...traced } = this.traceApart(membership, step);
    const id = refOf(row.node) ?? "";
    const fields = { ...this.timeline.rows.confirmed(id, this.currentOf(id)), ...row.fields };
    return {
      ...traced,
      ...row,
      before: before.state === "absent" ? before : { ...before, fields },
      after: after.state === "removed" ? after : { ...after, fields },
    };
  }

  /** The values that SETs give a row have a history of their own too, which shows their echoes and overlaps. */
  traceValues(row: Row, step: Step): RowChange {
    return { ...this.traceApart({ id: `SET ${row.key}`, fields: row.fields }, step), ...row };
  }

  private traceApart(row: Row, step: Step): RowChange {
    const events = this.eventsOf(row);
    const prior = events.length ? { __typename: "Known" } : undefined;
    const { fetchedAt } = this.timeline;
    const past = { events, prior, latest: prior, changedByQuery: false, fetchedAt };
    return this.traceAgainst(past, row, step);
  }

  private traceAgainst(past: Past, row: Row, step: Step, sideOf?: SideOf): RowChange {
    const { context } = this;
    const { change, echo } = setAgainstPast(row, step, past, context, context.storage);
    const event: RowEvent = {
      at: context.now,
      type: step.type,
      existence: existenceAfter(change, step),
      rowType: row.type,
      fields: row.fields,
      source: sourceOf(context),
      sideOf: this.mayBeOutdated(change) ? undefined : sideOf,
      paired: !!echo,
      undone: false,
    };
    if (echo) this.echoes.push(echo);
    memo(this.events, row.id, () => []).push(event);
    this.traced.push([change, event]);
    return change;
  }

  /** Remembers changes that have reached the root store, for echoes and for queries that raced them. */
  record(changes: Change[]): void {
    const { timeline, context } = this;
    for (const echo of this.echoes) echo.paired = true;
    for (const change of changes)
      if (change.fields.length || rowsOf(change).length || change.findFields)
        timeline.changes.add({ at: context.arrivedAt, change });
    for (const [row, event] of this.traced) {
      const id = refOf(row.node);
      if (id) timeline.rows.noteChange(id, row, event, context.priorOf(id));
      if (id && !event.sideOf) timeline.journal.clearEditsSince(id, context.since);
      timeline.rows.addEvent(row.id, event);
    }
  }

  private eventsOf({ id, type }: Row): RowEvent[] {
    const pending = [...this.context.under, this].flatMap(({ events }) => events.get(id) ?? []);
    return [...this.timeline.rows.eventsOf(id), ...pending].filter(
      ({ rowType }) => !rowType || !type || rowType === type,
    );
  }

  private latestOf(id: string, row: Row): Fields | undefined {
    if (this.events.has(row.id)) return this.currentOf(id);
    return this.timeline.rows.confirmed(id, this.context.priorOf(id));
  }

  /** Once an earlier step or a lower layer has placed the row, the lists show it as that left it. */
  private racingWriteTo(id: string, row: Row): Pick<EntityWrite, "prior"> | undefined {
    const { route, since, under } = this.context;
    const isPlaced = [...under, this].some(({ events }) => events.has(row.id));
    if (isPlaced || route === "subscription") return undefined;
    return this.timeline.firstRacingWrite(id, since);
  }

  /** Such a change is not applied, so it does not say where the row is. */
  private mayBeOutdated({ after, overlap }: RowChange): boolean {
    const isLate = after.state === "unlistable" && after.reason === "conflict";
    return isLate || (this.context.route === "subscription" && overlap === "conflicts");
  }
}
