import { agree, pick, same, type Fields } from "../model/values.js";
import type { Freshness, Place } from "../model/variant.js";
import type { EntityWrite, Writes } from "../model/writes.js";
import { ChangeLog } from "./ChangeLog.js";
import { Clock, type Moment } from "./Clock.js";
import { Journal, type JournalEntry, type RowEdit, type Writer } from "./Journal.js";
import { RowHistory } from "./RowHistory.js";

/** Which entities and fields the rules are about. */
export interface Declared {
  isRow(fields: Fields): boolean;
  isList(this: void, storeKey: string): boolean;
}

/** The store keeps a field's old value when the new one is equal, so identity tells an edit. */
const isEdited = (before: Fields, after: Fields): boolean =>
  before !== after &&
  Object.keys(before).some((key) => after[key] !== undefined && after[key] !== before[key]);

/** What was written and changed in one store, and when. Every table is bounded. */
export class Timeline {
  readonly rows = new RowHistory();
  readonly changes = new ChangeLog();
  readonly journal: Journal;
  /** When a query last wrote to the store, and when a query or a change did. */
  fetchedAt: Moment = 0;
  answeredAt: Moment = 0;

  constructor(
    private readonly clock: Clock,
    private readonly declared: Declared,
  ) {
    this.journal = new Journal(clock, declared.isList);
  }

  /** Notes any write but a query's. `after` is the entity as it is now stored. */
  recordWrite(
    id: string,
    { prior, fields }: EntityWrite,
    after: Fields | undefined,
    by: Writer,
  ): void {
    const edit = this.editOf(id, prior, after);
    this.journal.add({ id, prior, fields, at: this.clock.tick(), by, edit });
  }

  /** Notes a query's answer. `currentOf` gives an entity as it is now stored. */
  recordQuery(
    writes: Writes,
    by: "query" | "refetch",
    sentAt: Moment,
    currentOf: (id: string) => Fields | undefined,
  ): void {
    const at = (this.answeredAt = this.fetchedAt = this.clock.tick());
    const entries = [...writes].map(([id, { prior, fields, appended }]): JournalEntry => {
      const current = currentOf(id) ?? {};
      if (prior && prior !== current && !agree(prior, current)) this.rows.noteChangeByQuery(id);
      const edit = this.editOf(id, prior, current);
      return {
        id,
        prior: this.rows.confirmed(id, prior),
        fields,
        appended,
        at,
        by,
        asOf: sentAt,
        edit,
      };
    });
    // The edits go first, so that the lists which came with them are noted as showing them.
    for (const entry of [
      ...entries.filter(({ edit }) => edit),
      ...entries.filter(({ edit }) => !edit),
    ]) {
      this.rows.noteFetch(entry.id, entry.fields, sentAt);
      this.journal.add(entry);
    }
  }

  /** Notes that the result which wrote `writes` has been applied, and so may race other requests. */
  recordChange(writes: Writes, arrivedAt: Moment, at: Moment): void {
    const { clock, journal } = this;
    this.answeredAt = at;
    if (clock.oldestOpenRequest() < at || journal.hasEdits)
      for (const [id, write] of writes)
        journal.add({ ...write, id, at, by: "change", asOf: arrivedAt });
  }

  /** Whether a variant shows the state before a change that was sent at `since`, or may include it. */
  freshnessOf({ id, path: [key] }: Place, since: Moment): Freshness {
    const answers = this.journal.answersSince(id, since, key);
    if (!answers) return "raced";
    if (!answers.length) return "before";
    if (answers.every(({ appended }) => appended?.includes(key))) return "appended";
    return answers.every(({ prior, fields }) => same(prior?.[key], fields[key]))
      ? "reread"
      : "raced";
  }

  /** Its `prior` is the entity as the variants that no racing query fetched still show it. */
  firstRacingWrite(id: string, since: Moment): Pick<EntityWrite, "prior"> | undefined {
    const answers = this.journal.answersSince(id, Math.max(since, this.rows.changedAt(id)));
    // Once the answers are forgotten, no earlier field is known.
    return answers ? answers[0] : { prior: {} };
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

  private editOf(id: string, before?: Fields, after?: Fields): RowEdit | undefined {
    return before && after && this.declared.isRow(after) && isEdited(before, after)
      ? { before: this.rows.confirmed(id, before) ?? {}, after }
      : undefined;
  }
}
