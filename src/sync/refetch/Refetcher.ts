import type { DocumentNode } from "graphql";
import { groupByContext } from "../../apollo/requests.js";
import { broadcast, entityIn } from "../../apollo/stores.js";
import { memo } from "../../model/tables.js";
import { listKeyOf, nameOf } from "../../model/variant.js";
import type { UnsureReason } from "../../model/verdict.js";
import type { Outcome } from "../../patch/workspace.js";
import { developmentTools } from "../development/tools.js";
import type { SentOperation, SentQuery } from "../operations.js";
import { report } from "../report.js";
import { guarded, type Settings } from "../settings.js";
import { afterCallersTurn, later } from "../timers.js";
import { TrackedCache } from "../TrackedCache.js";
import { drop, mayKeep } from "./dropping.js";
import { fetchLoaded, type Round } from "./fetchLoaded.js";
import type { Landing } from "./landing.js";
import { LOOP_WAIT_MS, LoopDetector, reactsToFailure } from "./loops.js";
import { Pacing } from "./Pacing.js";
import { Readers, type Fetcher } from "./Readers.js";
import { Sender } from "./Sender.js";
import {
  askedAt,
  isOnItsWay,
  isWaiting,
  ON_CHANGE,
  ON_READ,
  type Cause,
  type StaleVariant,
} from "./StaleVariants.js";
import { writeRefetched } from "./writeRefetched.js";

/** How many answers in a row may be set aside with no new change, before the variant waits for a reader. */
const MAX_RETRIES = 4;
/** How long a retry waits for the mutations in flight, which would only overtake it again. */
const RETRY_WAIT_MS = 1000;
/** Only a loop puts a refetch off for longer than this. */
const LONGEST_PACING_MS = 3000;

const serials = new WeakMap<DocumentNode, number>();
let documents = 0;

/** Equal for the requests of one query with the same variables. */
const keyOf = ({ options: { query, variables } }: Fetcher): string =>
  `${memo(serials, query, () => ++documents)} ${JSON.stringify(variables)}`;

/** Moves each unsure variant from stale to fetching, and from there to fresh or failed. */
export class Refetcher {
  readonly readers: Readers;
  readonly loops = new LoopDetector();
  readonly pacing = new Pacing();
  /** The app's queries in flight. */
  readonly appQueries = new Set<SentQuery>();
  /** How many mutations are waiting for the app's own refetches. Nothing is sent until they have ended. */
  holds = 0;
  /** An answer that has missed some changes is taken to have missed this one. */
  private lastCause = askedAt(0);
  private readonly sender: Sender;
  private readonly inFlight = new Set<string>();
  private readonly waiters = new Set<() => void>();
  private isScheduled = false;
  private cancelWait: (() => void) | undefined;
  private awaitsNetwork = false;

  constructor(private readonly tracked: TrackedCache) {
    this.readers = new Readers(tracked);
    this.sender = new Sender(tracked);
  }

  /** Whether no refetch is in flight or waiting, but for one that a loop has put off. */
  get isIdle(): boolean {
    const soon = Date.now() + LONGEST_PACING_MS;
    const isDue = (entry: StaleVariant): boolean =>
      isWaiting(entry) && Number(entry.state.due) < soon;
    return !this.inFlight.size && !this.tracked.state.stale.where(isDue).length;
  }

  /**
   * Enters the unsure among `outcomes` in the table, and notes on each what becomes of it. Apollo would
   * not notice a drop while it is writing a query's answer, so there the drop comes `"after-write"`.
   */
  take(
    outcomes: Outcome[],
    settings: Settings,
    cause: Cause,
    when: "now" | "after-write" = "now",
  ): void {
    const { state, client, never } = this.tracked;
    const { stale, root } = state;
    const unsure = outcomes.filter(({ verdict }) => verdict.kind === "unsure");
    this.lastCause = cause;
    if (!unsure.length) return this.schedule();
    const due = new Set<StaleVariant>();
    for (const { variant, verdict } of unsure) {
      const reason = verdict.reason as UnsureReason;
      const news = { variant, reason, settings, cause };
      if (never.has(listKeyOf(variant.field))) continue;
      if (reason === "revalidate" && (!client || settings.whenUnsure === "keep")) continue;
      const state = settings.whenUnsure === "keep" ? ON_CHANGE : ON_READ;
      const entry = stale.markStale(news, state, entityIn(root, variant.id));
      const mayWait =
        reason === "distant" && settings.reach === "related" && mayKeep(entry, this.tracked);
      if (state === ON_READ && !mayWait && entry.state.status !== "fetching") due.add(entry);
    }
    const dropped = new Set(
      this.route([...due], when, cause).map(({ variant }) => nameOf(variant)),
    );
    for (const outcome of unsure) {
      const entry = stale.get(outcome.variant);
      if (dropped.has(nameOf(outcome.variant))) outcome.action = "dropped";
      else outcome.action = entry && isOnItsWay(entry) ? "refetched" : "kept";
    }
  }

  /** Queues a refetch for the variants that are shown, and keeps or drops the others. Gives those that it drops. */
  route(entries: StaleVariant[], when: "now" | "after-write", cause?: Cause): StaleVariant[] {
    const { fetchers, dropped } = this.sort(entries);
    this.queue(this.entriesOf(fetchers), cause);
    if (when === "now" && dropped.length) drop(dropped, this.tracked);
    else if (dropped.length) void Promise.resolve().then(() => this.dropIfUnread(dropped));
    return dropped;
  }

  /** Has the variants refetched. A reader gets them at once, and a change when pacing allows. */
  queue(entries: StaleVariant[], by?: Cause): void {
    for (const entry of entries) {
      const cause = by ?? entry.cause;
      if (entry.state.status === "failed" && reactsToFailure(entry, cause)) continue;
      const paced = Math.max(Date.now(), this.pacing.nextTimeOf(entry)) + this.loops.wait;
      const earlier = isWaiting(entry) ? Number(entry.state.due) : Infinity;
      entry.state = {
        status: "stale",
        due: cause.source === "read" ? 0 : Math.min(paced, earlier),
      };
      if (this.loops.wait === LOOP_WAIT_MS) developmentTools()?.afterLoop(entry);
    }
    this.schedule();
  }

  /** Something has got through or changed, so the failed variants are tried again. */
  retryFailed(cause: Cause = askedAt(this.tracked.clock.now)): void {
    this.queue(
      this.tracked.state.stale.where(({ state }) => state.status === "failed"),
      cause,
    );
  }

  fail(entries: StaleVariant[]): void {
    for (const entry of entries) {
      const count = (entry.failures?.count ?? 0) + 1;
      entry.failures = { count, time: Date.now(), name: entry.cause.name };
      entry.state = { status: "failed" };
    }
    if (this.awaitsNetwork || !entries.length) return;
    this.awaitsNetwork = true;
    const retry = (): void => {
      this.awaitsNetwork = false;
      this.retryFailed({ ...askedAt(0), time: Infinity });
    };
    (globalThis as Partial<EventTarget>).addEventListener?.("online", retry, { once: true });
  }

  /** Resolves once `isDone` holds. It is asked after each dispatch. */
  until(isDone: () => boolean): Promise<void> {
    return new Promise((resolve) => {
      const check = (): void => {
        if (isDone() && this.waiters.delete(check)) resolve();
      };
      this.waiters.add(check);
      check();
    });
  }

  /** Has a round sent soon. */
  schedule(): void {
    if (this.isScheduled || !(this.tracked.state.stale.size || this.waiters.size)) return;
    this.isScheduled = true;
    const run = (): void => {
      this.isScheduled = false;
      this.dispatch();
    };
    afterCallersTurn(run);
  }

  /** Sends one round: the refetches that are due at `now`. */
  dispatch(now = Date.now()): void {
    const { stale, root } = this.tracked.state;
    this.cancelWait?.();
    for (const entry of stale.where(isWaiting))
      if (stale.isBelieved(entry, entityIn(root, entry.variant.id))) stale.markFresh(entry.variant);
    const waiting = this.holds && !this.readers.waiting.size ? [] : stale.where(isWaiting);
    const [first] = waiting;
    if (first && !guarded(first.settings, () => [this.sendDue(waiting, first.settings, now)]))
      this.fail(waiting.filter(isWaiting));
    for (const check of this.waiters) check();
  }

  private sendDue(waiting: StaleVariant[], settings: Settings, now: number): void {
    const { fetchers, dropped } = this.sort(waiting);
    const free = fetchers.filter(
      (each) => !this.inFlight.has(keyOf(each)) && !this.isAppFetching(each),
    );
    // Under merging, a variant that could wait goes along with those that are due.
    const groups = this.sender.isMerging(settings)
      ? groupByContext(free)
      : free.map((each) => [each]);
    let next = Infinity;
    for (const group of groups) {
      const entries = this.entriesOf(group);
      const due = entries.reduce((time, entry) => Math.min(time, this.dueTimeOf(entry)), Infinity);
      if (due <= now) void this.send(group, entries, settings);
      else next = Math.min(next, due);
    }
    if (next < Infinity)
      this.cancelWait = later(next - now, () => this.dispatch(Math.max(next, Date.now())));
    this.dropIfUnread(dropped);
  }

  private dueTimeOf({ state, retries }: StaleVariant): number {
    const isOvertaken = retries > 0 && this.tracked.clock.openChanges.size > 0;
    return Number(state.due ?? 0) + (isOvertaken ? RETRY_WAIT_MS : 0);
  }

  /** Finds the queries for some variants. The rest wait for a reader, and some of those are to be dropped. */
  private sort(entries: StaleVariant[]): { fetchers: Fetcher[]; dropped: StaleVariant[] } {
    if (!entries[0]) return { fetchers: [], dropped: [] };
    const sharing = this.sender.isMerging(entries[0].settings) ? "every-query" : "one-query";
    const { fetchers, hidden } = this.readers.sort(
      entries.map(({ variant }) => variant),
      sharing,
    );
    const [shown, unseen] = [new Set(this.entriesOf(fetchers)), new Set(hidden)];
    for (const entry of entries) if (!shown.has(entry)) entry.state = ON_READ;
    const dropped = entries.filter(
      (each) => unseen.has(each.variant) && !mayKeep(each, this.tracked),
    );
    return { fetchers, dropped };
  }

  private entriesOf(fetchers: Fetcher[]): StaleVariant[] {
    const { stale } = this.tracked.state;
    return [
      ...new Set(
        fetchers.flatMap(({ variants }) => variants.flatMap((each) => stale.get(each) ?? [])),
      ),
    ];
  }

  /** Whether a query that the app has sent since the change is going to bring one of the variants. */
  private isAppFetching(fetcher: Fetcher): boolean {
    return [...this.appQueries].some(({ sentAt, options }) => {
      const older = this.entriesOf([fetcher]).filter(({ cause }) => cause.arrivedAt < sentAt);
      return (
        this.readers.shownBy(
          [options],
          older.map(({ variant }) => variant),
        ).length > 0
      );
    });
  }

  private async send(
    fetchers: Fetcher[],
    entries: StaleVariant[],
    settings: Settings,
  ): Promise<void> {
    const { tracked, sender } = this;
    const keys = fetchers.map(keyOf);
    const round: Round = { settings, entries, sentAt: tracked.clock.tick(), state: tracked.state };
    const endRuns = entries.map((entry) => this.pacing.start(entry));
    for (const key of keys) this.inFlight.add(key);
    for (const entry of entries) {
      entry.state = { status: "fetching" };
      // A list that the app writes from now on is written over rows that it knows to be stale.
      if (entry.variant.field.kind !== "value") entry.believedAfter = Infinity;
    }
    this.loops.noteRefetch();
    tracked.clock.openQueries.add(round);
    const fetched = await Promise.all(
      fetchers.map((each) => fetchLoaded(each, round, sender, tracked)),
    );
    tracked.clock.openQueries.delete(round);
    for (const key of keys) this.inFlight.delete(key);
    this.loops.noteRefetch();
    if (tracked.state === round.state) {
      const landing = guarded(settings, () => writeRefetched(fetched, round, tracked));
      entries.forEach((entry, index) => endRuns[index]?.(landing?.endOf(entry) ?? "failed"));
      guarded(settings, () => this.afterRound(round, landing));
    }
    this.schedule();
  }

  /** Deals with the variants that a round has left stale, and then shows all that it wrote in one broadcast. */
  private afterRound(
    { entries, settings, sentAt, state }: Round,
    landing: Landing | undefined,
  ): void {
    const left = entries.filter((entry) => state.stale.has(entry));
    const hasFailed = (entry: StaleVariant): boolean =>
      !landing || landing.endOf(entry) === "failed";
    const isChangedAgain = ({ cause }: StaleVariant): boolean => cause.arrivedAt > sentAt;
    this.fail(left.filter(hasFailed));
    for (const entry of left.filter((each) => !hasFailed(each))) entry.state = ON_READ;
    const again = left.filter((entry) =>
      hasFailed(entry)
        ? isChangedAgain(entry)
        : entry.retries++ < MAX_RETRIES || isChangedAgain(entry),
    );
    this.route(again, "now");
    if (!landing) return;
    developmentTools()?.afterRefetch(entries, landing.endOf);
    this.takeMissed(landing.missed, { settings, name: landing.name });
    broadcast(this.tracked.cache);
  }

  /** Takes what became of the changes that an answer had missed. */
  takeMissed(
    outcomes: Outcome[],
    { settings, name }: Pick<SentOperation, "settings" | "name">,
  ): void {
    if (outcomes.length) {
      this.take(outcomes, settings, this.lastCause, "after-write");
      report(settings, outcomes, { operationName: name, optimistic: false });
    }
    this.tracked.afterRootChange();
  }

  /** Drops the variants that nothing has fetched or asked for meanwhile, and tells their readers. */
  private dropIfUnread(entries: StaleVariant[]): void {
    const { tracked } = this;
    const unread = tracked.state.stale.unreadAmong(entries);
    if (!unread.length) return;
    drop(unread, tracked);
    tracked.afterRootChange();
    broadcast(tracked.cache);
  }
}
