import { MAX_REMEMBERED } from "../model/limits.js";
import { memo, remember } from "../model/tables.js";
import { same, type Fields } from "../model/values.js";
import type { Place } from "../model/variant.js";
import type { EntityWrite, Writes } from "../model/writes.js";
import { Clock, type Moment } from "./Clock.js";

/**
 * Who wrote to the store. A `"query"` is the app's and a `"refetch"` the link's. A `"result"` is any
 * mutation's or event's, and is entered again as a `"change"` when its directive has been applied. A
 * `"patch"` is the link's own work. The app writes in an `"update"` function, or else by `"hand"`.
 */
export type Writer = "query" | "refetch" | "result" | "change" | "patch" | "update" | "hand";

/** New values in a cached row that no directive has accounted for, so that its lists may be wrong. */
export interface RowEdit {
  before: Fields;
  after: Fields;
}

/** One write to one entity. */
export interface JournalEntry extends EntityWrite {
  id: string;
  at: Moment;
  by: Writer;
  /** For an answer from the server: its values are known to be no older than this. */
  asOf?: Moment;
  edit?: RowEdit;
}

/** The last value that the app gave a field by hand, which the server has not agreed with yet. */
export interface HandWrite {
  id: string;
  key: string;
  at: Moment;
  value: unknown;
  /** The value before the app's first write. */
  base: unknown;
}

const isByApp = ({ by }: JournalEntry): boolean => by === "update" || by === "hand";
const isAnswer = ({ asOf }: JournalEntry): boolean => asOf !== undefined;
export const alters = ({ prior, fields }: JournalEntry, key: string): boolean =>
  !same(prior?.[key], fields[key]);

/**
 * Every write to the root store, in order. An entry is kept while a request that left before it is
 * open, or until a change has dealt with its edit. After that only a summary of some fields remains.
 */
export class Journal {
  /** By cache id, oldest first. */
  private readonly entries = new Map<string, JournalEntry[]>();
  /** The entries that an open request may still need, oldest first. */
  private recent: JournalEntry[] = [];
  /** Both by an entity's cache id and a store key. */
  private readonly handWrites = new Map<string, HandWrite>();
  private readonly listsFetchedAt = new Map<string, Moment>();
  private edits = 0;
  /** The moment of the newest entry of each kind. Those that are lost were dropped early, for lack of room. */
  private readonly last = { answer: 0, expired: 0, forgottenAnswer: 0, lostEntry: 0, lostEdit: 0 };

  constructor(
    private readonly clock: Clock,
    private readonly isList: (storeKey: string) => boolean,
  ) {}

  get hasEdits(): boolean {
    return this.edits > 0 || this.last.lostEdit > 0;
  }

  get hasHandWrites(): boolean {
    return this.handWrites.size > 0;
  }

  add(entry: JournalEntry): void {
    const { id, at } = entry;
    if (isAnswer(entry)) this.last.answer = at;
    if (entry.edit && this.edits >= MAX_REMEMBERED)
      [entry.edit, this.last.lostEdit] = [undefined, at];
    if (entry.edit) this.edits++;
    if (isAnswer(entry) && this.hasEdits) this.noteListsFetched(entry);
    if (entry.by === "hand") this.noteHandWrites(entry);
    else if (entry.by === "result" || isAnswer(entry)) this.forgetHandWrites(entry);
    const isAwaited = this.clock.oldestOpenRequest() < at;
    if (isAwaited) this.recent.push(entry);
    else this.forget(entry);
    if (isAwaited || entry.edit) memo(this.entries, id, () => []).push(entry);
    if (this.recent.length <= MAX_REMEMBERED) return;
    this.trim((this.last.lostEntry = at));
  }

  /** Forgets the entries up to `moment`, except for their edits. */
  trim(moment: Moment = this.clock.oldestOpenRequest()): void {
    if (!this.recent[0] || this.recent[0].at > moment) return;
    const old = this.recent.filter(({ at }) => at <= moment);
    this.recent = this.recent.filter(({ at }) => at > moment);
    for (const entry of old) this.forget(entry);
    for (const id of new Set(old.map((entry) => entry.id))) this.prune(id);
  }

  /**
   * How a value that the link's own request has brought compares with the cached one. It is the
   * `"newer"` only if nothing has written the field since the request left.
   */
  compare(id: string, key: string, served: unknown, sentAt: Moment): "newer" | "older" | "unknown" {
    if (sentAt < this.last.lostEntry) return "unknown";
    const isLater = ({ asOf = 0 }: JournalEntry): boolean => asOf > sentAt;
    // Writing a value again says nothing new, unless the server has just said it.
    const laterWrites = this.since(id, sentAt, key).filter(
      (entry) =>
        entry.by !== "change" && (entry.by === "result" || isLater(entry) || alters(entry, key)),
    );
    if (!laterWrites.length) return "newer";
    const supersedes = (entry: JournalEntry): boolean =>
      isByApp(entry) || isLater(entry) || same(entry.prior?.[key], served);
    return laterWrites.some(supersedes) ? "older" : "unknown";
  }

  /** Whether a change or a refetch has written a field that a query of the app's would set back. */
  hasOvertaken(id: string, key: string, sentAt: Moment): boolean {
    return this.since(id, sentAt, key).some(
      (entry) =>
        (entry.asOf ?? 0) > sentAt &&
        (entry.by === "change" || (entry.by === "refetch" && alters(entry, key))),
    );
  }

  /** The entries about an entity, or one of its fields, after `moment`. */
  since(id: string, moment: Moment, key?: string): JournalEntry[] {
    return (this.entries.get(id) ?? []).filter(
      ({ at, fields }) => at > moment && (key === undefined || key in fields),
    );
  }

  hasAnswerSince(moment: Moment): boolean {
    return this.last.answer > moment;
  }

  /** The same for answers alone. It gives `undefined` if some may have been forgotten. */
  answersSince(id: string, moment: Moment, key?: string): JournalEntry[] | undefined {
    return moment < this.last.forgottenAnswer
      ? undefined
      : this.since(id, moment, key).filter(isAnswer);
  }

  /** All that the answers which landed, or were even sent, after `moment` have written, as if it were one write. */
  writesSince(moment: Moment, event: "landed" | "sent" = "landed"): Writes {
    const writes: Writes = new Map();
    for (const entry of this.recent) {
      const { id, prior, fields, at, asOf = 0 } = entry;
      if (isAnswer(entry) && (event === "sent" ? asOf : at) > moment)
        Object.assign(memo(writes, id, () => ({ prior, fields: {} })).fields, fields);
    }
    return writes;
  }

  /**
   * Whether a field keeps a value that the app wrote by hand, in place of another that the server has served. It
   * does if the app wrote it after `since`, or if the server still has the one that it replaced.
   */
  outlives(id: string, key: string, fields: Fields = {}, served: unknown, since: Moment): boolean {
    const write = this.handWriteOf(id, key, fields);
    return !!write && !same(write.value, served) && (write.at > since || same(write.base, served));
  }

  /** Takes out the hand-written values that are among some that a mutation has saved. */
  takeHandWrites(saved: unknown[]): HandWrite[] {
    const taken = [...this.handWrites.values()].filter(({ value }) =>
      saved.some((each) => same(each, value)),
    );
    for (const { id, key } of taken) this.handWrites.delete(`${id} ${key}`);
    return taken;
  }

  /** When an answer last wrote a list, or 0 if that was before every edit that is still here. */
  fetchedAt({ id, path }: Place): Moment {
    return this.listsFetchedAt.get(`${id} ${path[0]}`) ?? 0;
  }

  isEdited(id: string): boolean {
    return !!this.entries.get(id)?.some(({ edit }) => edit);
  }

  /** A change has accounted for the edits to its row since it was sent. */
  clearEditsSince(id: string, moment: Moment): void {
    this.takeEditsOf(id, ({ at }) => at > moment);
  }

  /** Takes out the edits up to `moment`. A change that is open may yet account for later ones. */
  takeEdits(moment: Moment): { edits: (RowEdit & { at: Moment })[]; lostAt: Moment } {
    const edits = [...this.entries.keys()].flatMap((id) =>
      this.takeEditsOf(id, ({ at }) => at <= moment),
    );
    const lostAt = this.last.lostEdit;
    this.last.lostEdit = 0;
    return { edits, lostAt };
  }

  private takeEditsOf(
    id: string,
    test: (entry: JournalEntry) => boolean,
  ): (RowEdit & { at: Moment })[] {
    const taken = (this.entries.get(id) ?? []).filter(test).flatMap((entry) => {
      const { edit, at } = entry;
      entry.edit = undefined;
      return edit ? { ...edit, at } : [];
    });
    this.edits -= taken.length;
    if (taken.length) this.prune(id);
    return taken;
  }

  private forget(entry: JournalEntry): void {
    const { last } = this;
    last.expired = Math.max(last.expired, entry.at);
    if (isAnswer(entry)) last.forgottenAnswer = Math.max(last.forgottenAnswer, entry.at);
  }

  private prune(id: string): void {
    const kept = this.entries.get(id)?.filter(({ at, edit }) => at > this.last.expired || edit);
    if (kept?.length) this.entries.set(id, kept);
    else this.entries.delete(id);
  }

  /** The app's last write to a field, if the entity's `fields` still have its value. */
  private handWriteOf(id: string, key: string, fields: Fields): HandWrite | undefined {
    const write = this.handWrites.get(`${id} ${key}`);
    return write && same(write.value, fields[key]) ? write : undefined;
  }

  private noteListsFetched({ id, at, fields }: JournalEntry): void {
    for (const key in fields)
      if (this.isList(key)) remember(this.listsFetchedAt, `${id} ${key}`, at);
  }

  private noteHandWrites(entry: JournalEntry): void {
    const { id, at, prior, fields } = entry;
    if (!prior) return;
    for (const [key, value] of Object.entries(fields)) {
      if (value === undefined || !alters(entry, key)) continue;
      const { base } = this.handWriteOf(id, key, prior) ?? { base: prior[key] };
      remember(this.handWrites, `${id} ${key}`, { id, key, at, value, base });
    }
  }

  /** The server has agreed with these values, or has replaced them. */
  private forgetHandWrites({ id, fields }: JournalEntry): void {
    if (this.hasHandWrites) for (const key in fields) this.handWrites.delete(`${id} ${key}`);
  }
}
