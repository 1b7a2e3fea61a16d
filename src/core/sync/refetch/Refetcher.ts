import type { DocumentNode } from "graphql";
import { withTools } from "../../../development/tools.js";
import type { Watch } from "../../apollo/internals.js";
import { keyOfRequest } from "../../apollo/readers.js";
import { outlineOf } from "../../apollo/selections.js";
import { notifyOfWrite } from "../../apollo/stores.js";
import { OVERDUE_MS } from "../../model/limits.js";
import { listKeyOf, nameOf } from "../../model/variant.js";
import type { UnsureReason } from "../../model/verdict.js";
import type { Outcome } from "../../patch/workspace.js";
import { dropVariants } from "../../patch/write.js";
import type { SentOperation, SentQuery } from "../operations.js";
import { report } from "../report.js";
import { DEFAULT_SETTINGS, guarded, type Settings } from "../settings.js";
import { afterCallersTurn, later } from "../timers.js";
import type { TrackedCache } from "../TrackedCache.js";
import type { Fetched, Round } from "./fetchLoaded.js";
import { LoopDetector } from "./loops.js";
import { Pacing } from "./Pacing.js";
import { latestOf, type RefetchEnd } from "./QueryState.js";
import { Sender } from "./Sender.js";
import { sendRound } from "./sendRound.js";
import { askedAt, type Cause } from "./StaleFields.js";
import { relationsAmong, StaleSearch, type StaleQuery } from "./staleQueries.js";
import { writeRefetched } from "./writeRefetched.js";

/** How long a retry waits for the mutations in flight, which would only overtake it again. */
const RETRY_WAIT_MS = 1000;
/** Only a loop puts a refetch off for longer than this. */
const LONGEST_PACING_MS = 3000;

/** Decides when the stale queries on screen are refetched. */
export class Refetcher {
  readonly loops = new LoopDetector();
  readonly pacing = new Pacing();
  readonly sender: Sender;
  /** The app's queries in flight, with the time of day at which each left. */
  readonly appQueries = new Map<SentQuery, number>();
  /** The mutations that wait for the app's own refetches. Nothing is sent until they have ended. */
  readonly holds = new Set<object>();
  /** An answer that has missed some changes is taken to have missed the latest one. */
  private latest = { cause: askedAt(0), settings: DEFAULT_SETTINGS };
  /** The keys of the queries that were waiting to be sent at the last dispatch. */
  private waiting = new Set<string>();
  private readonly waiters = new Set<() => void>();
  private isScheduled = false;
  private cancelWait: (() => void) | undefined;
  private awaitsNetwork = false;

  constructor(private readonly tracked: TrackedCache) {
    this.sender = new Sender(tracked);
  }

  /** Whether no refetch is in flight or waiting, but for one that a loop has put off. */
  get isIdle(): boolean {
    const isFetching = this.tracked.state.queries.all.some((state) => state.isFetching);
    return !this.isScheduled && !this.waiting.size && !isFetching;
  }

  isOnItsWay(key: string): boolean {
    return this.waiting.has(key) || this.tracked.state.queries.of(key).isFetching;
  }

  /** The names of the stale fields that a refetch is about to bring. */
  namesOnTheirWay(): Set<string> {
    const { queries } = this.tracked.state;
    const pending = this.findStale().filter(({ key }) => !queries.of(key).failure);
    return new Set(pending.flatMap(({ fields }) => fields.map(({ name }) => name)));
  }

  /** Marks the unsure among `outcomes` as stale, and notes on each what becomes of it. */
  take(outcomes: Outcome[], settings: Settings, cause: Cause): void {
    const { state, client, never } = this.tracked;
    const unsure = outcomes.filter(({ verdict }) => verdict.kind === "unsure");
    const refetch = settings.whenUnsure === "keep" ? "on-change" : "on-read";
    const evicted: Outcome[] = [];
    this.latest = { cause, settings };
    for (const outcome of unsure) {
      const { variant } = outcome;
      const reason = outcome.verdict.reason as UnsureReason;
      outcome.action = "kept";
      if (never.has(listKeyOf(variant.field))) continue;
      if (reason === "revalidate" && (!client || refetch === "on-change")) continue;
      if (client || refetch === "on-change")
        state.stale.markStale({ variant, reason, settings, cause, refetch });
      else evicted.push(outcome);
    }
    this.evict(evicted);
    this.retryFailed(cause);
    if (!unsure.length || !(settings.onUpdate ?? settings.debug)) return;
    const onTheirWay = this.namesOnTheirWay();
    for (const outcome of unsure)
      if (onTheirWay.has(nameOf(outcome.variant))) outcome.action = "refetched";
  }

  /** Takes what became of the changes that an answer had missed. */
  takeMissed(
    outcomes: Outcome[],
    { settings, name }: Pick<SentOperation, "settings" | "name">,
  ): void {
    if (outcomes.length) {
      this.take(outcomes, settings, this.latest.cause);
      report(settings, outcomes, this.tracked, { operationName: name, optimistic: false });
    }
    this.tracked.afterRootChange();
  }

  /** Makes every field stale but those with these names. */
  invalidateAll(fresh: string[], settings: Settings, cause: Cause): void {
    const { state, client } = this.tracked;
    if (!client || settings.whenUnsure === "keep") return;
    state.stale.markAllStale(settings, cause, fresh);
  }

  /** A reader has come, or a query that gets only one answer. */
  ask(watch: Watch): void {
    const { cache, clock, state } = this.tracked;
    const key = keyOfRequest(cache, watch);
    state.readers.forgetDeletedIn(watch);
    state.queries.reach?.want(key, outlineOf(watch.query).children);
    state.queries.of(key).ask(clock.tick());
  }

  /** Something has got through or changed, so the failed queries are tried again. */
  retryFailed(cause: Cause = askedAt(this.tracked.clock.now)): void {
    for (const state of this.tracked.state.queries.all) state.retry(cause);
    this.schedule();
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

  /** Has the stale queries looked for soon. */
  schedule(): void {
    if (
      this.isScheduled ||
      (this.tracked.state.stale.isEmpty && !this.waiters.size && !this.waiting.size)
    )
      return;
    this.isScheduled = true;
    afterCallersTurn(() => {
      this.isScheduled = false;
      this.dispatch();
    });
  }

  /** Sends one round: the refetches that are due at `now`. */
  dispatch(now = Date.now()): void {
    this.cancelWait?.();
    this.waiting = new Set();
    guarded(this.latest.settings, () => this.sendDue(now));
    for (const check of this.waiters) check();
  }

  private findStale(): StaleQuery[] {
    const { client, state } = this.tracked;
    return client && !state.stale.isEmpty
      ? new StaleSearch(this.tracked).queries(state.queries)
      : [];
  }

  private sendDue(now: number): void {
    const stale = this.findStale();
    this.tracked.state.queries.keepOnly(stale);
    const appsFields = this.fieldsFetchedByApp();
    const dueTimes = new Map(stale.map((query) => [query, this.dueTimeOf(query, appsFields)]));
    const sent = this.withCompanions(
      stale.filter((query) => (dueTimes.get(query) ?? Infinity) <= now),
      dueTimes,
      now,
    );

    let next = Infinity;
    for (const [query, due] of dueTimes) {
      if (due === undefined || sent.has(query)) continue;
      next = Math.min(next, due);
      if (due < now + LONGEST_PACING_MS || !this.loops.isLooping) this.waiting.add(query.key);
    }
    if (next < Infinity)
      this.cancelWait = later(next - now, () => this.dispatch(Math.max(next, Date.now())));
    if (sent.size) this.send([...sent]);
  }

  /**
   * Queries that share a stale list go together, or the new rows that one brings would lack what the other
   * shows. Under merging, any query that only waits for its pace goes along, since that costs no request.
   */
  private withCompanions(
    due: StaleQuery[],
    dueTimes: Map<StaleQuery, number | undefined>,
    now: number,
  ): Set<StaleQuery> {
    const { queries } = this.tracked.state;
    const lists = new Set(due.flatMap(({ fields }) => relationsAmong(fields)));
    const isMerging = due.length > 0 && this.latest.settings.mergeRefetches;
    const companions = [...dueTimes].flatMap(([query, time = Infinity]) => {
      const isFree = time < now + LONGEST_PACING_MS && !queries.of(query.key).isFetching;
      return isFree && (isMerging || relationsAmong(query.fields).some((name) => lists.has(name)))
        ? query
        : [];
    });
    return new Set([...due, ...companions]);
  }

  private dueTimeOf(
    query: StaleQuery,
    appsFields: Map<string, [SentQuery, number]>,
  ): number | undefined {
    const { clock, state } = this.tracked;
    const latest = latestOf(query.fields);
    const queryState = state.queries.of(query.key);
    const paced = Math.max(Date.now(), this.pacing.nextTimeOf(query)) + this.loops.wait;
    const due = queryState.dueTime(latest, paced);
    if (due === undefined) return undefined;
    if (this.loops.isLooping) withTools((tools) => tools.afterLoop(latest));
    if (this.holds.size && !state.readers.waiting.size) return Date.now() + OVERDUE_MS;

    // A query that the app has sent since the change may bring the fields, and one that arrives in parts must end first.
    for (const { name, staleness } of appsFields.size ? query.fields : []) {
      const [sent, time = 0] = appsFields.get(name) ?? [];
      const isAwaited =
        sent && (sent.sentAt > staleness.cause.arrivedAt || state.readers.arriving.has(sent));
      if (isAwaited) return Math.max(due, time + OVERDUE_MS);
    }
    const isOvertaken = queryState.attempts.retries > 0 && clock.openChanges.size > 0;
    return due + (isOvertaken ? RETRY_WAIT_MS : 0);
  }

  /** The latest of the app's queries in flight that shows each stale field, with the time at which it left. */
  private fieldsFetchedByApp(): Map<string, [SentQuery, number]> {
    const search = new StaleSearch(this.tracked);
    return new Map(
      [...this.appQueries].flatMap((entry) =>
        search.fieldsOf(entry[0].options).map(({ name }) => [name, entry]),
      ),
    );
  }

  private send(queries: StaleQuery[]): void {
    const { tracked, sender } = this;
    const { state, clock } = tracked;
    const round: Round = { settings: this.latest.settings, sentAt: clock.tick(), state };
    const endsOfRuns = new Map(queries.map((query) => [query, this.pacing.start(query)]));
    for (const { key } of queries) state.queries.of(key).start(round.sentAt);
    this.loops.noteRefetch();
    sendRound(queries, round, sender, tracked, (fetched) => {
      this.loops.noteRefetch();
      if (tracked.state === state) this.land(fetched, round, endsOfRuns);
      this.schedule();
    });
  }

  /** Writes some answers, and shows them in one broadcast. */
  private land(
    fetched: Fetched[],
    round: Round,
    endsOfRuns: Map<StaleQuery, (end: RefetchEnd) => void>,
  ): void {
    const { tracked } = this;
    const { settings, sentAt, state } = round;
    const landing = guarded(settings, () => writeRefetched(fetched, round, tracked));
    for (const { query } of fetched) {
      const end = landing?.ends.get(query) ?? { kind: "answered", hasChanged: false };
      const left = query.fields.filter(({ name }) => state.stale.of(name));
      state.queries.of(query.key).end(sentAt, end, left, latestOf(query.fields).cause);
      endsOfRuns.get(query)?.(end);
      if (end.kind === "failed") this.retryWhenOnline();
    }
    guarded(settings, () => {
      this.takeMissed(landing?.missed ?? [], {
        settings,
        name: outlineOf(fetched[0]?.query.request.query as DocumentNode).name,
      });
      notifyOfWrite(tracked.cache);
      const refetched = fetched.flatMap(({ query }) => (query.onlyFills ? [] : query.fields));
      const incomplete = new StaleSearch(tracked).queriesWithGaps(refetched);
      if (incomplete.length) this.send(incomplete);
    });
  }

  private retryWhenOnline(): void {
    if (this.awaitsNetwork) return;
    this.awaitsNetwork = true;
    const retry = (): void => {
      this.awaitsNetwork = false;
      this.retryFailed({ ...askedAt(0), time: Infinity });
    };
    (globalThis as Partial<EventTarget>).addEventListener?.("online", retry, { once: true });
  }

  /**
   * With no client nothing can be refetched, so the variants are evicted and their next readers fetch them.
   */
  private evict(outcomes: Outcome[]): void {
    if (!outcomes.length) return;
    for (const outcome of outcomes) outcome.action = "dropped";
    dropVariants(
      outcomes.map(({ variant }) => variant),
      this.tracked.draftOfRoot(),
    );
  }
}
