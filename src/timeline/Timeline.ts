import { rowsOf } from "../model/change.js";
import { agree, pick, refOf, same, type Fields } from "../model/values.js";
import type { Freshness, Place } from "../model/variant.js";
import { altered, appended, reached, type EntityWrite, type Writes } from "../model/writes.js";
import { AppWrites } from "./AppWrites.js";
import { ChangeLog } from "./ChangeLog.js";
import type { Clock, Moment } from "./Clock.js";
import { EditLog } from "./EditLog.js";
import { RowHistory } from "./RowHistory.js";
import { VariantLog } from "./VariantLog.js";
import { WriteLog } from "./WriteLog.js";

/** A field of an entity that a slow query set back, with the newer value that it should keep. */
export interface OutdatedField {
  id: string;
  key: string;
  value: unknown;
}

/** What was fetched and changed in one store, and when. Every table is bounded. */
export class Timeline {
  readonly rows = new RowHistory();
  readonly changes = new ChangeLog();
  readonly variants = new VariantLog();
  readonly edits = new EditLog();
  readonly appWrites = new AppWrites();
  private readonly writes = new WriteLog();
  private lastFetch: Moment = 0;

  constructor(private readonly clock: Clock) {}

  /** When a query last wrote to the store. */
  get fetchedAt(): Moment {
    return this.lastFetch;
  }

  /** Whether any result has been written since a change was sent. */
  isRacing(since: Moment): boolean {
    return this.writes.anySince(since, () => true);
  }

  /** May this variant include a change that was sent at `since`, or lack an earlier one? */
  mayInclude(place: Place, since: Moment): boolean {
    return (
      this.writes.anySince(since, (writes) => reached(writes, place)) ||
      this.variants.isUnsure(place)
    );
  }

  /** Which state a variant shows, to a change that was sent at `since`. */
  freshnessOf(place: Place, since: Moment): Freshness {
    if (this.variants.isBehind(place)) return "behind";
    if (!this.mayInclude(place, since)) return "before";
    const replaced = (writes: Writes): boolean =>
      reached(writes, place) && !appended(writes, place);
    if (this.variants.isUnsure(place)) return "raced";
    if (!this.writes.anySince(since, replaced)) return "appended";
    return this.wasAltered(place, since) ? "raced" : "reread";
  }

  /** Whether every variant shows the state before a change that was sent at `since`. */
  isQuiet(since: Moment): boolean {
    return !this.variants.hasUnsure && !this.isRacing(since);
  }

  /** Notes that a write gave a cached row other values. It lies between this moment and the next. */
  recordEdit(id: string, before: Fields, after: Fields): void {
    const known = this.rows.confirmed(id, before) ?? {};
    this.edits.add(id, { at: this.clock.now + 0.5, before: known, after });
  }

  /** A moment that is later than every edit so far. */
  momentAfterEdits(): Moment {
    const { now } = this.clock;
    return this.edits.hasEditAfter(now) || this.appWrites.hasWriteAfter(now)
      ? this.clock.tick()
      : now;
  }

  /** Whether a result since then gave the variant another value. */
  wasAltered(place: Place, since: Moment): boolean {
    return this.writes.anySince(since, (writes) => altered(writes, place));
  }

  /** What was written while a change that was sent at `since` has been open. */
  writesSince(since: Moment): Writes[] {
    return this.writes.since(since);
  }

  /** Its `prior` is the entity as the variants that no racing query fetched still show it. */
  firstRacingWrite(id: string, since: Moment): Pick<EntityWrite, "prior"> | undefined {
    return this.writes.firstTo(id, Math.max(since, this.rows.changedAt(id)));
  }

  /** The fields that match the entity's place in every list, whether a racing query fetched it or not. */
  unracedFields(id: string, fields: Fields, since: Moment): Fields | undefined {
    const prior = this.firstRacingWrite(id, since)?.prior;
    if (!prior) return this.rows.trusted(id, fields);
    const isUnraced = (key: string): boolean =>
      prior.__typename
        ? prior[key] === undefined || same(prior[key], fields[key])
        : key === "__typename" || key === "id";
    return this.rows.trusted(id, pick(fields, isUnraced));
  }

  /** The fields that a query sent at `sentAt` has overwritten with values from before a change. */
  outdatedFields(writes: Writes, sentAt: Moment): OutdatedField[] {
    const edited = this.changes.since(sentAt).flatMap(({ change }) => rowsOf(change));
    return edited.flatMap(({ node, after, fields }) => {
      const id = refOf(node) ?? "";
      const write = after.fields && writes.get(id);
      const prior = this.rows.trusted(id, write?.prior);
      if (!write || !prior) return [];
      return Object.keys(fields)
        .filter(
          (key) => key in write.fields && key in prior && !same(prior[key], write.fields[key]),
        )
        .map((key) => ({ id, key, value: prior[key] }));
    });
  }

  /** Notes a query's result. `currentOf` gives an entity as it is now stored. */
  recordQuery(writes: Writes, sentAt: Moment, currentOf: (id: string) => Fields | undefined): void {
    for (const [id, write] of writes) {
      const { prior } = write;
      const current = currentOf(id) ?? {};
      if (prior && prior !== current && !agree(prior, current)) this.rows.noteChangeByQuery(id);
      write.prior = this.rows.confirmed(id, prior);
      this.rows.noteFetch(id, write.fields, sentAt);
    }

    this.variants.noteQuery(writes);
    this.lastFetch = this.clock.tick();
    this.writes.add(this.lastFetch, writes);
    this.trim();
  }

  /** Keeps what a result wrote for as long as some change that it may include is open. */
  recordWrites(writes: Writes): void {
    if (this.clock.oldestOpenChange() < this.clock.now) this.writes.add(this.clock.now, writes);
  }

  /** Forgets the writes that no open change has raced. */
  trim(): void {
    this.writes.trim(this.clock.oldestOpenChange());
  }
}
