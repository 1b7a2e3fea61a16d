// Decides when one cache is checked: once after each burst of changes, when the app's own refetches have landed.
import type { Payload, Write } from "../../core/apollo/internals.js";
import type { UncheckedReason } from "../../core/model/findings.js";
import type { CacheSync } from "../../core/sync/CacheSync.js";
import { guarded, type Settings } from "../../core/sync/settings.js";
import { later } from "../../core/sync/timers.js";
import { snapshotOf } from "../../core/apollo/stores.js";
import { listenToAnswers } from "./answers.js";
import { Burst } from "./Burst.js";
import { Checker, type Check } from "./Checker.js";
import type { FindingsLog } from "./FindingsLog.js";
import { noteResult, type SeenChange } from "./SeenChange.js";
import { ServerState } from "./ServerState.js";

/** How long the app must have been quiet. That is enough for it to start a refetch of its own. */
const QUIET_MS = 40;
/** The server may have made a change whose event is still on its way. */
const EVENT_WAIT_MS = 200;
/** A clock that counts seconds has moved after this long. */
const TICK_MS = 1100;
/** An app that has not been quiet for this long is not waited for any more. */
const MAX_WAIT_MS = 10_000;

const wait = (ms: number): Promise<void> => new Promise((resolve) => later(ms, resolve));

export class Verifier {
  readonly checker: Checker;
  /** The app's queries and subscriptions that have not ended. */
  readonly open = { query: new Set<object>(), subscription: new Set<object>() };
  /** What the server has answered since the last change. */
  private known: ServerState;
  /** The store that those answers were for. A reset replaces it. */
  private knownIn: object;
  private burst: Burst | undefined;
  /** Counts the changes that have started or ended, so that a check can tell whether one has overtaken it. */
  private activity = 0;
  private running: Promise<void> | undefined;
  private wake: (() => void) | undefined;

  constructor(
    private readonly sync: CacheSync,
    private readonly settings: Settings,
    private readonly log: FindingsLog,
    /** It is in this set while it has a check under way. */
    private readonly busy: Set<Verifier>,
  ) {
    const { tracked } = sync;
    this.checker = new Checker(tracked, settings);
    this.known = new ServerState(tracked);
    this.knownIn = tracked.state;
    listenToAnswers(tracked, (answer) => this.noteAnswer(answer));
  }

  noteAnswer(answer: Write): void {
    this.forgetIfReset();
    if (!this.burst) guarded(this.settings, () => this.known.add(answer));
  }

  noteQuery(operation: object): void {
    this.open.query.add(operation);
    if (this.burst && !this.burst.open.size)
      this.burst.beforeRefetch ??= snapshotOf(this.burst.state.root);
  }

  startChange(change: SeenChange): void {
    this.forgetIfReset();
    const burst = (this.burst ??= new Burst(this.known, this.sync.tracked.state));
    if (change.source === "mutation") {
      burst.hasOverlap ||= burst.open.size > 0;
      burst.open.add(change);
    }
    burst.changes.add(change);
    this.activity++;
    this.wake?.();
    this.running ??= this.run();
  }

  noteResult(change: SeenChange, payload: Payload): void {
    // The check has stopped waiting for this change, so what it has learnt since may be from before it.
    if (!this.burst?.changes.has(change)) {
      this.startChange(change);
      if (this.burst) this.burst.hasOverlap = true;
    }
    noteResult(change, payload, this.known, this.sync.tracked);
  }

  endChange(change: SeenChange): void {
    this.burst?.open.delete(change);
    this.activity++;
  }

  /** Resolves when no check is under way. */
  async finished(): Promise<void> {
    await this.running;
  }

  /** After a reset the cache may be another user's, or nobody's. */
  private forgetIfReset(): void {
    const { tracked } = this.sync;
    if (this.knownIn === tracked.state) return;
    this.knownIn = tracked.state;
    this.known = new ServerState(tracked);
    this.burst = undefined;
  }

  private async run(): Promise<void> {
    const deadline = Date.now() + MAX_WAIT_MS;
    this.busy.add(this);
    try {
      while (this.burst ?? this.log.steady.nextQuestion()) {
        if (!this.burst) await this.askAgain();
        else await this.checkWhenQuiet(this.burst);
        if (this.burst && Date.now() > deadline) break;
      }
    } catch (error) {
      console.error(error);
      this.giveUp("failed");
    }
    this.log.printWarnings();
    this.busy.delete(this);
    // Whoever waits is answered now, however long the changes go on.
    this.running = this.burst && this.run();
  }

  private isQuiet({ open }: Burst): boolean {
    return !open.size && !this.open.query.size && this.sync.refetcher.isIdle;
  }

  private async checkWhenQuiet(burst: Burst): Promise<void> {
    const deadline = Date.now() + MAX_WAIT_MS;
    while (Date.now() < deadline) {
      const { activity } = this;
      const wasQuiet = this.isQuiet(burst);
      await wait(QUIET_MS);
      this.forgetIfReset();
      if (this.burst !== burst) return;
      const isUndisturbed = (): boolean =>
        this.burst === burst && activity === this.activity && this.isQuiet(burst);
      if (!wasQuiet || !isUndisturbed()) continue;
      if (!this.sync.tracked.client) return this.giveUp("no-client");

      const check = await this.checker.check(burst);
      if (this.open.subscription.size && isUndisturbed() && hasStale(burst, check))
        await wait(EVENT_WAIT_MS);
      this.forgetIfReset();
      if (isUndisturbed()) return this.conclude(burst, check);
    }
    this.giveUp("overlapped");
  }

  private conclude(burst: Burst, check: Check): void {
    this.burst = undefined;
    this.known = check.answers;
    this.log.add(burst, check);
    this.log.printWarnings();
  }

  private giveUp(reason: UncheckedReason): void {
    if (this.burst) this.log.noteUnchecked(this.burst.name, reason);
    this.burst = undefined;
    this.known = new ServerState(this.sync.tracked);
  }

  /** Asks once more for the fields that may have changed by themselves. A new change puts that off. */
  private async askAgain(): Promise<void> {
    const { steady } = this.log;
    const { columns, when } = steady.nextQuestion() ?? { columns: new Map<string, never>() };
    if (when === "after-a-tick") await this.waitForTick();
    this.forgetIfReset();
    if (this.burst) return;
    // After a reset, or with no answer to compare, there is nothing to ask for.
    const readers = this.known.fields.size ? new Set(columns.values()) : [];
    const { answers } = await this.checker.askAgain([...readers]);
    if (this.burst) return;
    steady.noteRepeated(columns.keys(), this.known, answers);
    this.log.printWarnings();
  }

  private waitForTick(): Promise<void> {
    return new Promise((resolve) => {
      const stopTimer = later(TICK_MS, resolve);
      this.wake = () => {
        stopTimer();
        resolve();
      };
    });
  }
}

const hasStale = (burst: Burst, { answers }: Check): boolean =>
  burst
    .differencesFrom(answers)
    .some(({ cache }) => cache === "left-stale" || cache === "made-wrong");
