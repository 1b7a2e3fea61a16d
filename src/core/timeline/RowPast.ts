// Works out a row's state before and after a change, from the cache and from its earlier changes.
import type { Source } from "../model/change.js";
import type { OperationType } from "../model/directive.js";
import type { After, Before, EarlierChange, Row, RowChange, SideOf } from "../model/row.js";
import { deletesRow, leavesAlone, type Step } from "../model/step.js";
import { agree, lastOf, pick, type Fields } from "../model/values.js";
import type { Moment } from "./Clock.js";

/** A change that was applied to a row. */
export interface RowEvent {
  readonly at: Moment;
  readonly type: OperationType;
  /** What it did to the row itself, as opposed to its places in some lists. */
  readonly existence: "created" | "deleted" | "kept";
  readonly rowType: string | undefined;
  readonly fields: Fields;
  readonly source: Source;
  /** For a named change: what it did to each variant. */
  readonly sideOf: SideOf | undefined;
  /** The same change has arrived by its other route too: as an event, or as a result. */
  paired: boolean;
  /** It is a removal, and a query has returned the row since. */
  undone: boolean;
}

/** When a change was sent and applied, and by which route. */
export interface Timing {
  route: Source | "optimistic";
  sentAt: Moment;
  now: Moment;
}

export interface Past {
  /** The row's earlier changes, oldest first. */
  events: readonly RowEvent[];
  /** The row's trusted fields before the change. Without a `__typename`, it may not exist. */
  prior: Fields | undefined;
  /** Its trusted fields as last stored. A racing query makes them newer than `prior`. */
  latest: Fields | undefined;
  /** A query has changed the row since its last event. */
  changedByQuery: boolean;
  /** When a query last wrote to the store. */
  fetchedAt: Moment;
}

export interface Traced {
  change: RowChange;
  /** The earlier event that is this same change, arriving by the other route. */
  echo: RowEvent | undefined;
}

export const sourceOf = ({ route }: Timing): Source =>
  route === "subscription" ? route : "mutation";

/** One row's change, set against its past. */
class RowPast {
  private readonly last: RowEvent | undefined;
  /** The events of other results. */
  private readonly earlier: RowEvent[];
  private readonly removes: boolean;
  private readonly subscribed: boolean;
  readonly echo: RowEvent | undefined;
  private readonly concurrent: RowEvent[];

  constructor(
    private readonly row: Row,
    private readonly step: Step,
    private readonly past: Past,
    private readonly timing: Timing,
  ) {
    this.last = this.counterpartOf(lastOf(past.events.filter((event) => this.isAboutRow(event))));
    this.earlier = past.events.filter(({ at }) => at !== timing.now);
    this.removes = step.type === "REMOVE";
    this.subscribed = timing.route === "subscription";
    const echoes = this.earlier.filter((event) => this.isEcho(event));
    this.echo = this.counterpartOf(echoes[0], echoes);
    this.concurrent = this.findConcurrent();
  }

  before(): Before {
    const { fields } = this.row;
    const { prior } = this.past;
    const identity = pick(fields, (key) => key === "__typename" || key === this.step.ID);
    if (this.isLate()) return { state: "unknown", fields: identity };
    const state = this.existence();
    if (state === "absent") return { state };
    if (this.mayBeFetched()) return { state, fields: identity };
    const deleted = this.removes && !this.existenceIsDoubted() ? fields : undefined;
    return { state, fields: { ...deleted, ...prior, ...identity } };
  }

  after(storage: "stored" | "not-stored"): After {
    if (this.removes) return { state: "removed" };
    const fields = { ...this.keptFields(), ...this.row.fields };
    if (this.isLate()) return { state: "unlistable", fields, reason: "conflict" };
    return storage === "stored"
      ? { state: "stored", fields }
      : { state: "unlistable", fields, reason: storage };
  }

  arrival(): RowChange["arrival"] {
    if (this.isRepeat()) return "repeat";
    return this.mayBeFetched() ? "maybe-fetched" : "first";
  }

  overlap(): RowChange["overlap"] {
    const concurrent = this.concurrent.filter((event) => this.isAboutRow(event));
    if (!concurrent.length || (this.isNamed && this.removes && !deletesRow(this.step)))
      return "none";
    // Only a new row with the same id can undo a removal.
    if (this.removes && !concurrent.some(({ type }) => type === "ADD" || type === "UPSERT"))
      return "agrees";
    // Events come in the server's order, so the last one speaks for all. Results do not.
    const deciding = this.subscribed && this.last ? [this.last] : concurrent;
    return deciding.every((event) => this.agreesWith(event)) ? "agrees" : "conflicts";
  }

  /** A query that landed since an old change may have seen someone else undo it. */
  earlierChanges(): EarlierChange[] {
    const since = Math.min(this.timing.sentAt, this.past.fetchedAt);
    return this.past.events
      .filter((event) => this.subscribed || event.at > since || isStandingDeletion(event))
      .flatMap((event) =>
        event.sideOf
          ? { type: event.type, sideOf: event.sideOf, relation: this.relationTo(event) }
          : [],
      );
  }

  private get isNamed(): boolean {
    return !!this.step.queriesToUpdate;
  }

  /** For a named change or a SET, a row's leaving some lists matters only in those lists. */
  private isAboutRow({ type, existence }: RowEvent): boolean {
    const isTold = this.isNamed || this.step.author === "set";
    return !isTold || type !== "REMOVE" || existence === "deleted";
  }

  /** An earlier result may have had a step for the rules and a named one. Each is compared with its own kind. */
  private counterpartOf(
    event: RowEvent | undefined,
    among = this.past.events,
  ): RowEvent | undefined {
    if (event?.at === this.timing.now) return event;
    return among.find(({ at, sideOf }) => at === event?.at && !!sideOf === this.isNamed) ?? event;
  }

  private relationTo(event: RowEvent): EarlierChange["relation"] {
    if (event === this.echo) return "echo";
    if (event.at === this.timing.now || isStandingDeletion(event)) return "final";
    // Events come in the server's order, and a row that was only just made cannot have left a list before.
    const isInOrder =
      this.subscribed && !this.echo && (event.source === "subscription" || event.paired);
    const mayUndo = this.removes ? event.existence !== "created" : event.type === "REMOVE";
    if (mayUndo && !isInOrder && this.concurrent.includes(event)) return "concurrent";
    return event.at > this.past.fetchedAt ? "applied" : "outdated";
  }

  private agreesWith({ type, fields }: RowEvent): boolean {
    return type === "REMOVE" ? this.removes : !this.removes && agree(fields, this.row.fields);
  }

  private isEcho(event: RowEvent): boolean {
    return (
      event.source !== sourceOf(this.timing) &&
      !event.paired &&
      (this.subscribed || event.at > this.timing.sentAt) &&
      this.agreesWith(event)
    );
  }

  /** The changes that may have happened on the server after this one. */
  private findConcurrent(): RowEvent[] {
    const { earlier, echo } = this;
    const { route, sentAt } = this.timing;
    if (route === "optimistic") return [];
    if (route === "mutation")
      return earlier.filter((event) => event.at > sentAt && event.at !== echo?.at);
    if (echo) return earlier.filter(({ at }) => at > echo.at);
    return this.step.type === "ADD" ? earlier : [];
  }

  /** A row cannot be edited after its deletion, so such a result may be older than the deletion. */
  private isLate(): boolean {
    const { last } = this;
    const { route, sentAt, now } = this.timing;
    if (this.removes || last?.type !== "REMOVE") return false;
    if (route === "optimistic") return this.step.type === "MOVE" && last.at > sentAt;
    return this.concurrent.includes(last) || (this.subscribed && !last.undone && last.at !== now);
  }

  private existenceIsDoubted(): boolean {
    const { prior } = this.past;
    return !!prior && !prior.__typename;
  }

  private existence(): Before["state"] {
    if (this.existenceIsDoubted()) return "unknown";
    if (isStandingDeletion(this.last)) return "absent";
    // The lists that it has left may be those that this change is about.
    if (isStandingRemoval(this.last) && this.step.type !== "MOVE") return "unknown";
    if (this.step.type === "UPSERT")
      return this.past.prior && !this.mayBeFetched() ? "present" : "unknown";
    if (this.step.type !== "ADD" || this.isCounted()) return "present";
    return this.past.prior ? "unknown" : "absent";
  }

  /** An edit may overtake the news of its row's creation, so it does not show that counts include the row. */
  private isCounted(): boolean {
    const { sentAt, now } = this.timing;
    const counts = ({ type, at }: RowEvent): boolean =>
      type === "ADD" || at === now || (!this.subscribed && at <= sentAt);
    return !!this.past.prior && !isStandingRemoval(this.last) && this.past.events.some(counts);
  }

  /** Whether a query may have brought a subscription's change before its event came. */
  private mayBeFetched(): boolean {
    const { prior, changedByQuery } = this.past;
    if (!this.subscribed) return false;
    if (changedByQuery) return true;
    if (this.removes || !prior) return false;
    if (this.step.type === "ADD") return !this.isCounted();
    return agree(this.row.fields, prior) && !(this.last && this.agreesWith(this.last));
  }

  private isRepeat(): boolean {
    const { echo } = this;
    const { prior } = this.past;
    if (!echo || echo !== this.last || echo.sideOf || this.existenceIsDoubted()) return false;
    return this.removes || !prior || (agree(this.row.fields, prior) && !this.mayBeNewerThan(echo));
  }

  /** A result of few fields agrees with almost any event, even one whose change a query has brought since. */
  private mayBeNewerThan({ fields }: RowEvent): boolean {
    const saysMore = Object.keys(this.row.fields).some((key) => !(key in fields));
    return this.subscribed && this.past.changedByQuery && saysMore;
  }

  /** The cached fields that an edit leaves alone. It may have changed any other. */
  private keptFields(): Fields | undefined {
    const { prior, latest = {} } = this.past;
    const { type, unchanged, changes } = this.step;
    if (!prior || type === "ADD") return undefined;
    if (this.timing.route === "optimistic") return prior;
    return (
      (changes ?? unchanged) && pick(latest, (key) => key in prior && leavesAlone(this.step, key))
    );
  }
}

const isStandingRemoval = (event: RowEvent | undefined): boolean =>
  event?.type === "REMOVE" && !event.undone;

const isStandingDeletion = (event: RowEvent | undefined): boolean =>
  isStandingRemoval(event) && event?.existence === "deleted";

export function setAgainstPast(
  row: Row,
  step: Step,
  past: Past,
  timing: Timing,
  storage: "stored" | "not-stored",
): Traced {
  const traced = new RowPast(row, step, past, timing);
  const { id, key, type, node, fields, edges } = row;
  const change: RowChange = {
    id,
    key,
    type,
    node,
    fields,
    edges,
    before: traced.before(),
    after: traced.after(storage),
    arrival: traced.arrival(),
    overlap: traced.overlap(),
    earlier: traced.earlierChanges(),
  };
  return { change, echo: traced.echo };
}
