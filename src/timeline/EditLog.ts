import { MAX_REMEMBERED } from "../model/limits.js";
import { memo, remember } from "../model/tables.js";
import { lastOf, type Fields } from "../model/values.js";
import type { Place } from "../model/variant.js";
import type { Writes } from "../model/writes.js";
import type { Moment } from "./Clock.js";

/** New values in a cached row, which no directive has accounted for. */
export interface UntoldEdit {
  at: Moment;
  before: Fields;
  after: Fields;
}

/** The untold edits, and when variants were fetched since the first of them. */
export class EditLog {
  /** By cache id, oldest first. */
  private readonly edits = new Map<string, UntoldEdit[]>();
  private readonly fetches = new Map<string, Moment>();
  private size = 0;
  /** When the newest edit happened that there was no room for. */
  private lostAt: Moment = 0;
  private latest: Moment = 0;

  get isEmpty(): boolean {
    return !this.size && !this.lostAt;
  }

  hasEditAfter(moment: Moment): boolean {
    return this.latest > moment && !this.isEmpty;
  }

  has(id: string): boolean {
    return this.edits.has(id);
  }

  add(id: string, edit: UntoldEdit): void {
    this.latest = edit.at;
    const last = lastOf(this.edits.get(id) ?? []);
    if (last?.at === edit.at) last.after = edit.after;
    else if (this.size >= MAX_REMEMBERED) this.lostAt = edit.at;
    else {
      memo(this.edits, id, () => []).push(edit);
      this.size++;
    }
  }

  /** A change has accounted for the edits to its row since it was sent. */
  forgetSince(id: string, moment: Moment): void {
    this.keep(id, ({ at }) => at <= moment);
  }

  noteFetch(writes: Writes, at: Moment, isList: (storeKey: string) => boolean): void {
    if (this.isEmpty) return this.fetches.clear();
    for (const [id, { fields }] of writes)
      for (const key in fields) if (isList(key)) remember(this.fetches, `${id} ${key}`, at);
  }

  /** 0 if that was before every edit. */
  fetchedAt({ id, path }: Place): Moment {
    return this.fetches.get(`${id} ${path[0]}`) ?? 0;
  }

  /** Takes out the edits up to `moment`. Later ones may yet be told by a change that is open. */
  takeUntil(moment: Moment): { edits: UntoldEdit[]; lostAt: Moment } {
    const edits = [...this.edits.values()].flat().filter(({ at }) => at <= moment);
    const { lostAt } = this;
    for (const id of edits.length ? [...this.edits.keys()] : [])
      this.keep(id, ({ at }) => at > moment);
    this.lostAt = 0;
    return { edits, lostAt };
  }

  private keep(id: string, test: (edit: UntoldEdit) => boolean): void {
    const all = this.edits.get(id) ?? [];
    const kept = all.filter(test);
    this.size -= all.length - kept.length;
    if (kept.length) this.edits.set(id, kept);
    else this.edits.delete(id);
  }
}
