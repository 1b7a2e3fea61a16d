import { rowsOf, type Change } from "../model/change.js";
import { MAX_RECENT, MAX_ROWS } from "../model/limits.js";
import { remember } from "../model/tables.js";
import { listKeyOf, type ListField } from "../model/variant.js";
import type { Moment } from "./Clock.js";

/** A change that a slow query's result may yet undo. */
export interface LoggedChange {
  /** When its result arrived. A request that leaves later sees it. */
  at: Moment;
  change: Change;
  /** Limits it to the variants with these names. */
  only?: ReadonlySet<string>;
}

/** The recent changes. Of older ones, only the list fields are kept. */
export class ChangeLog {
  private readonly entries: LoggedChange[] = [];
  private latest: Moment = 0;
  private rowCount = 0;
  private forgottenAt: Moment = 0;
  private readonly forgottenFields = new Map<string, ListField>();
  /** Under a schema, each change has the same array of all its lists. */
  private readonly forgottenArrays = new WeakSet<ListField[]>();

  add(entry: LoggedChange): void {
    this.entries.push(entry);
    this.latest = Math.max(this.latest, entry.at);
    this.rowCount += rowsOf(entry.change).length;
    while (this.entries.length > MAX_RECENT || this.rowCount > MAX_ROWS) this.forgetOldest();
  }

  /** The changes that arrived after `moment`. Forgotten ones make all their fields unsure. */
  since(moment: Moment): LoggedChange[] {
    const kept = this.latest > moment ? this.entries.filter(({ at }) => at > moment) : [];
    if (moment >= this.forgottenAt) return kept;
    const fields = [...this.forgottenFields.values()];
    return [{ at: moment, change: { kind: "unsure", reason: "race", fields } }, ...kept];
  }

  private forgetOldest(): void {
    for (const { at, change } of this.entries.splice(0, 1)) {
      this.rowCount -= rowsOf(change).length;
      this.forgottenAt = Math.max(this.forgottenAt, at);
      if (this.forgottenArrays.has(change.fields)) continue;
      this.forgottenArrays.add(change.fields);
      for (const field of change.fields) {
        const key = `${field.owner} ${listKeyOf(field)}`;
        if (!this.forgottenFields.has(key)) remember(this.forgottenFields, key, field);
      }
    }
  }
}
