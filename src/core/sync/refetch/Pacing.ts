import { remember } from "../../model/tables.js";
import { latestOf, type RefetchEnd } from "./QueryState.js";
import type { Cause } from "./StaleFields.js";
import type { StaleField, StaleQuery } from "./staleQueries.js";

/** The waits after one, two, and more refetches in a row that changed nothing. */
const UNCHANGED_WAITS_MS = [150, 450, 1000];
/** The least time between two refetches of a query in a stream of changes. */
const STREAM_GAP_MS = 400;
/** How many quick refetches make a stream. Events, and changes during a refetch, count twice. */
const STREAM_LENGTH = 6;
/** A pause of this length ends a stream. One of twice the longest wait ends a run of unchanged refetches. */
const PAUSE_MS = 600;
const LONG_PAUSE_MS = 2000;

/** One query's latest refetches. */
interface RefetchRun {
  cause: string;
  endedAt: number;
  length: number;
  unchanged: number;
}

/** Whether the field is stale for want of any rule, rather than of one fact. */
const isGuess = ({ staleness }: StaleField): boolean =>
  ["related", "distant", "refetch", "revalidate", "unreturned"].includes(staleness.reason);

/** Spaces out the refetches of a query whose data changes all the time. It only ever delays them. */
export class Pacing {
  private readonly runs = new Map<string, RefetchRun>();

  /** The earliest time of day at which the query may be refetched. */
  nextTimeOf({ key, fields }: StaleQuery): number {
    const { cause } = latestOf(fields);
    const run = this.runOf(key, cause);
    if (!run) return 0;
    const repeats = run.cause === cause.name && fields.every(isGuess) ? run.unchanged : 0;
    const wait = UNCHANGED_WAITS_MS[Math.min(repeats, UNCHANGED_WAITS_MS.length) - 1] ?? 0;
    return run.endedAt + Math.max(wait, run.length >= STREAM_LENGTH ? STREAM_GAP_MS : 0);
  }

  /** Notes a refetch that is leaving. Gives the function to call when it has ended. */
  start({ key, fields }: StaleQuery): (end: RefetchEnd) => void {
    const { cause } = latestOf(fields);
    const run = this.runOf(key, cause);
    const isQuick = run && Date.now() - run.endedAt < PAUSE_MS;
    const weight = run && (cause.source === "subscription" || cause.time < run.endedAt) ? 2 : 1;
    const length = (isQuick ? run.length : 0) + weight;
    const unchanged = run?.cause === cause.name ? run.unchanged : 0;
    return (end) =>
      remember(this.runs, key, {
        cause: cause.name,
        endedAt: Date.now(),
        length,
        unchanged: end.kind === "answered" && !end.hasChanged ? unchanged + 1 : 0,
      });
  }

  reset(): void {
    this.runs.clear();
  }

  /** The run that a change continues. Another kind of mutation, sent after a refetch, is a new action. */
  private runOf(key: string, cause: Cause): RefetchRun | undefined {
    const run = this.runs.get(key);
    if (!run || cause.source === "read" || Date.now() - run.endedAt > LONG_PAUSE_MS)
      return undefined;
    const isNewAction =
      cause.source === "mutation" && cause.name !== run.cause && cause.time >= run.endedAt;
    return isNewAction ? undefined : run;
  }
}
