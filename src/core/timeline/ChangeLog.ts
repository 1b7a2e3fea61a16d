import { rowsOf, type Change, type UnsureChange } from "../model/change.js";
import { MAX_RECENT, MAX_ROWS } from "../model/limits.js";
import type { Moment } from "./Clock.js";

/** A change that a slow query's result may yet undo. */
export interface LoggedChange {
  /** When its result arrived. A request that leaves later sees it. */
  at: Moment;
  change: Change;
  /** Limits it to the variants with these names. */
  only?: ReadonlySet<string>;
}

/** Stands for a change of which nothing is known, so that every cached list may have missed it. */
export const ANY_CHANGE: UnsureChange = { kind: "unsure", reason: "race", fields: [] };

/** The recent changes. An older one may have changed any list. */
export class ChangeLog {
  private readonly entries: LoggedChange[] = [];
  private latest: Moment = 0;
  private rowCount = 0;
  private forgottenAt: Moment = 0;

  add(entry: LoggedChange): void {
    this.entries.push(entry);
    this.latest = Math.max(this.latest, entry.at);
    this.rowCount += rowsOf(entry.change).length;
    while (this.entries.length > MAX_RECENT || this.rowCount > MAX_ROWS) this.forgetOldest();
  }

  /** The changes that arrived after `moment`.  */
  since(moment: Moment): LoggedChange[] {
    const kept = this.latest > moment ? this.entries.filter(({ at }) => at > moment) : [];
    if (moment >= this.forgottenAt) return kept;
    return [{ at: moment, change: ANY_CHANGE }, ...kept];
  }

  private forgetOldest(): void {
    for (const { at, change } of this.entries.splice(0, 1)) {
      this.rowCount -= rowsOf(change).length;
      this.forgottenAt = Math.max(this.forgottenAt, at);
    }
  }
}
