import type { Answer } from "../../apollo/requests.js";
import { OVERDUE_MS } from "../../model/limits.js";
import type { Moment } from "../../timeline/Clock.js";
import { reactsToFailure, type Failures } from "./loops.js";
import { LAG_WAITS_MS } from "./RecentResults.js";
import { askedAt, type Cause, type Staleness } from "./StaleFields.js";
import type { StaleField } from "./staleQueries.js";

/** How many answers in a row may be set aside with no new change, before the query waits for a reader. */
const MAX_RETRIES = 4;
/** How long a later change waits for a refetch that left before it. */
const PATIENCE_MS = 2000;

type Status =
  | { kind: "idle" }
  /** `due` is a time of day. */
  | { kind: "waiting"; due: number; for: Moment }
  | { kind: "fetching"; sentAt: Moment; time: number }
  | { kind: "failed"; sentAt: Moment; answer: Answer };

/** What came of one query's refetch. */
export type RefetchEnd =
  | { kind: "answered"; hasChanged: boolean }
  /** The answer may be older than the cache. */
  | { kind: "doubted"; mayLag: boolean }
  | { kind: "failed"; answer: Answer };

/** The latest change among those that some fields have missed. */
export const latestOf = (fields: StaleField[]): Staleness =>
  fields.reduce((latest, field) => (field.staleness.at > latest.staleness.at ? field : latest))
    .staleness;

/** Where the refetch of one query stands. Nothing else changes that. */
export class QueryState {
  private status: Status = { kind: "idle" };
  private failures: Failures | undefined;
  private retries = 0;
  private askedAt: Moment = 0;
  private answeredAt: Moment = 0;
  /**
   * The fields that stayed stale though the query was answered, each with the change that it was sent for. It
   * is not sent for them again until the next change or reader, so the link cannot loop by itself.
   */
  private readonly unanswered = new Map<string, Moment>();

  get failure(): Answer | undefined {
    return this.status.kind === "failed" ? this.status.answer : undefined;
  }

  get isFetching(): boolean {
    return this.status.kind === "fetching";
  }

  /** Whether it remembers nothing that a later refetch needs. */
  get isBlank(): boolean {
    return !this.isFetching && !this.failures && !this.unanswered.size;
  }

  /** How often in a row its answer has been set aside, and how often it has failed. */
  get attempts(): { retries: number; failures: number } {
    return { retries: this.retries, failures: this.failures?.count ?? 0 };
  }

  /** Whether it has had an answer that includes a change. */
  hasSeen(moment: Moment): boolean {
    return this.answeredAt > moment;
  }

  answerable(fields: StaleField[]): StaleField[] {
    return fields.filter(({ name, staleness }) => this.unanswered.get(name) !== staleness.at);
  }

  /** A new reader needs the query at once. */
  ask(moment: Moment): void {
    this.askedAt = moment;
    this.unanswered.clear();
    this.retry(askedAt(moment));
  }

  /** Something has got through or changed, so a failed query is tried again. */
  retry(cause: Cause): void {
    if (this.status.kind === "failed" && !reactsToFailure(this.failures, cause))
      this.status = { kind: "idle" };
  }

  /** The time of day at which to send it, if it is to be sent. `paced` is the earliest for a new change. */
  dueTime(latest: Staleness, paced: number): number | undefined {
    if (this.status.kind === "failed" && latest.at > this.status.sentAt) this.retry(latest.cause);
    const { status } = this;
    if (status.kind === "failed") return undefined;
    if (status.kind === "fetching") {
      if (latest.at > status.sentAt) return Math.max(paced, status.time + PATIENCE_MS);
      return this.askedAt > status.sentAt ? status.time + OVERDUE_MS : undefined;
    }
    if (this.askedAt > latest.at && !this.retries) return 0;
    if (status.kind === "waiting" && status.for >= latest.at) return status.due;
    const due = Math.min(paced, status.kind === "waiting" ? status.due : Infinity);
    this.status = { kind: "waiting", due, for: latest.at };
    return due;
  }

  start(sentAt: Moment): void {
    this.status = { kind: "fetching", sentAt, time: Date.now() };
  }

  /** `left` has the fields that it was sent for, and that are still stale. */
  end(sentAt: Moment, end: RefetchEnd, left: StaleField[], cause: Cause): void {
    // A later refetch has taken the place of this one.
    if (this.status.kind !== "fetching" || this.status.sentAt !== sentAt) return;
    if (end.kind === "failed") {
      this.failures = {
        count: (this.failures?.count ?? 0) + 1,
        time: Date.now(),
        name: cause.name,
      };
      this.status = { kind: "failed", sentAt, answer: end.answer };
      return;
    }
    this.failures = undefined;
    if (end.kind === "doubted" && this.retries < MAX_RETRIES) {
      const wait = end.mayLag ? (LAG_WAITS_MS[this.retries] ?? 0) : 0;
      this.retries++;
      this.status = { kind: "waiting", due: Date.now() + wait, for: sentAt };
      return;
    }
    this.retries = 0;
    this.answeredAt = sentAt;
    this.status = { kind: "idle" };
    for (const { name, staleness } of left) this.unanswered.set(name, staleness.at);
  }
}
