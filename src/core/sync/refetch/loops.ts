// An app may answer the link's refetch with a mutation, which sets off the next refetch.
import { later } from "../timers.js";
import type { Cause } from "./StaleFields.js";

/** How long after a refetch a mutation may be the app's answer to it, as from a debounced effect. */
const MAX_LAG_MS = 2000;
/** Two lags that differ by no more than this are the same. */
const JITTER_MS = 50;
/** How long a refetch waits in a loop. It is delayed and not lost, so a loop costs one request a minute. */
const LOOP_WAIT_MS = 60_000;
/** The wait after each further mutation that looks like an answer. */
const WAITS_MS = [0, 0, 0, 0, 0, 100, 300, 900, LOOP_WAIT_MS];

/**
 * A mutation that a refetch causes follows it by the same lag each time. So does a user who works at a
 * steady pace, until the refetch is delayed: then only a caused mutation is delayed with it. In a hidden
 * tab, timers fire once a second, so the lags may be equal even then. The time between the mutations must grow too.
 */
export class LoopDetector {
  /** When a refetch last left or ended, unless a mutation has been sent since. */
  private refetchTime: number | undefined;
  private last = { name: "", lag: NaN, time: -Infinity };
  private repeats = 0;
  /** The time between the last two mutations before any refetch was delayed. */
  private usualInterval = 0;
  private cancelReset: (() => void) | undefined;

  get wait(): number {
    return WAITS_MS[this.repeats] ?? LOOP_WAIT_MS;
  }

  get isLooping(): boolean {
    return this.wait === LOOP_WAIT_MS;
  }

  noteRefetch(): void {
    this.refetchTime = Date.now();
    this.cancelReset?.();
    if (this.repeats) this.cancelReset = later(MAX_LAG_MS, () => this.reset());
  }

  noteMutation(name: string): void {
    const { last, refetchTime } = this;
    const time = Date.now();
    // One effect may send several mutations at once.
    if (refetchTime === undefined && time - last.time <= JITTER_MS) return;
    const lag = time - (refetchTime ?? NaN);
    const isRepeat =
      name === last.name && lag < MAX_LAG_MS && Math.abs(lag - last.lag) <= JITTER_MS;
    const interval = time - last.time;
    if (!this.wait) this.usualInterval = interval;
    const wasDelayed = interval - this.usualInterval >= this.wait / 2;
    this.repeats = isRepeat && wasDelayed ? this.repeats + 1 : 0;
    this.last = { name, lag, time };
    this.refetchTime = undefined;
    this.cancelReset?.();
  }

  reset(): void {
    this.repeats = 0;
  }
}

/** How soon after a failure the app may be reacting to it, as by renewing a token or mounting a view again. */
const REACTION_MS = 250;
/** How many failed refetches in a row each kind of cause may set off. An event is never a reaction. */
const MAX_FAILURES = { mutation: 4, subscription: Infinity, read: 12 };

/** A query's failures in a row, with the time and the cause of the last. */
export interface Failures {
  count: number;
  time: number;
  name: string;
}

/** Whether a cause is one more reaction to a query's failed refetches, which another would only repeat. */
export const reactsToFailure = (
  failures: Failures | undefined,
  { source, name, time }: Cause,
): boolean =>
  !!failures &&
  failures.count >= MAX_FAILURES[source] &&
  time < failures.time + REACTION_MS &&
  (source === "read" || name === failures.name);
