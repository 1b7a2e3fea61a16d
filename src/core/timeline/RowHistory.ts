import { MAX_CHANGES, MAX_EVENTS } from "../model/limits.js";
import type { RowChange } from "../model/row.js";
import { remember } from "../model/tables.js";
import { lastOf, pick, same, type Fields } from "../model/values.js";
import type { Moment } from "./Clock.js";
import type { RowEvent } from "./RowPast.js";

/** What is known of an entity besides its fields. */
interface Note {
  changedAt: Moment;
  /** Fields whose cached values may be out of date. `__typename` stands for its existence. */
  doubted?: string[];
  /** Fields that an edit may have changed, and did not return. */
  unreturned?: string[];
  changedByQuery?: boolean;
  /** The row id of an entity that its last change has removed. */
  removed?: string;
}

/** The fields that cannot be trusted once a change has been applied. */
function doubtedAfter(row: RowChange, earlier: string[], prior: Fields | undefined): string[] {
  const { after, fields } = row;
  const returned = Object.keys(fields);
  if (after.state === "unlistable" && after.reason === "conflict") return returned;
  if (after.state === "unlistable" || row.overlap === "conflicts") {
    const differing = returned.filter((key) => prior && !same(prior[key], fields[key]));
    return [...new Set([...earlier, ...differing])];
  }
  return after.state === "removed" ? [] : earlier.filter((key) => !(key in fields));
}

/** Each row's recent changes, and which of its cached fields can be trusted. */
export class RowHistory {
  /** By row id, since a bare id has no cache id. */
  private readonly events = new Map<string, RowEvent[]>();
  /** By cache id. */
  private readonly notes = new Map<string, Note>();
  /** When the changes that have events were applied, oldest first. */
  private readonly moments: Moment[] = [];
  private everDoubted = false;

  /** Until some field has been doubted, `trusted` changes nothing and may be skipped. */
  get hasDoubts(): boolean {
    return this.everDoubted;
  }

  eventsOf(rowId: string): readonly RowEvent[] {
    return this.events.get(rowId) ?? [];
  }

  changedAt(id: string): Moment {
    return this.notes.get(id)?.changedAt ?? 0;
  }

  wasChangedByQuery(id: string): boolean {
    return !!this.notes.get(id)?.changedByQuery;
  }

  /** An entity's fields, less those in doubt. */
  trusted(id: string, fields: Fields | undefined): Fields | undefined {
    const doubted = this.notes.get(id)?.doubted;
    return fields && doubted ? pick(fields, (key) => !doubted.includes(key)) : fields;
  }

  /** An entity's trusted fields, less those that its last edit may have changed unseen. */
  confirmed(id: string, fields: Fields | undefined): Fields | undefined {
    const trusted = this.trusted(id, fields);
    const unreturned = this.notes.get(id)?.unreturned;
    return trusted && unreturned ? pick(trusted, (key) => !unreturned.includes(key)) : trusted;
  }

  addEvent(rowId: string, event: RowEvent): void {
    remember(this.events, rowId, [...this.eventsOf(rowId), event].slice(-MAX_EVENTS));
    if (event.at !== lastOf(this.moments) && this.moments.push(event.at) > MAX_CHANGES)
      this.forgetOldest();
  }

  noteChange(id: string, row: RowChange, event: RowEvent, prior: Fields | undefined): void {
    const doubted = doubtedAfter(row, this.notes.get(id)?.doubted ?? [], prior);
    this.everDoubted ||= doubted.length > 0;
    const { fields } = row.after;
    const known = this.confirmed(id, prior);
    const isUnknown = (key: string): boolean =>
      !!fields && !(key in row.fields) && (!(key in fields) || known?.[key] === undefined);
    const unreturned =
      event.type === "ADD" || event.sideOf ? [] : Object.keys(prior ?? {}).filter(isUnknown);
    remember(this.notes, id, {
      changedAt: event.at,
      unreturned: unreturned.length ? unreturned : undefined,
      doubted: doubted.length ? doubted : undefined,
      removed: event.type === "REMOVE" ? row.id : undefined,
    });
  }

  noteChangeByQuery(id: string): void {
    remember(this.notes, id, { changedAt: 0, ...this.notes.get(id), changedByQuery: true });
  }

  /** A query that was sent after the entity's last change settles the fields that it returns. */
  noteFetch(id: string, fields: Fields, sentAt: Moment): void {
    const note = this.notes.get(id);
    if (!note || sentAt < note.changedAt) return;
    for (const event of note.removed ? this.eventsOf(note.removed) : [])
      if (event.at === note.changedAt && event.type === "REMOVE") event.undone = true;
    note.doubted &&= note.doubted.filter((key) => !(key in fields));
    note.unreturned &&= note.unreturned.filter((key) => !(key in fields));
  }

  /** Forgets the rows that have not changed since the oldest tenth of the changes. */
  private forgetOldest(): void {
    const until = lastOf(this.moments.splice(0, MAX_CHANGES / 10)) ?? 0;
    for (const [rowId, events] of this.events)
      if (events.every(({ at }) => at <= until)) this.events.delete(rowId);
  }
}
