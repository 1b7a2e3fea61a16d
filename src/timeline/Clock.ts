/** A point in the order of what the link has seen. It is a counter, not a time of day. */
export type Moment = number;

/** Anything that was sent at some moment. */
export interface Sent {
  /** It moves on for an operation that waits for a real id. */
  sentAt: Moment;
  readonly name?: string;
}

/** Counts changes and query results, and knows which changes are still under way. It outlives a store reset. */
export class Clock {
  private time: Moment = 0;
  private readonly changes = new Set<Sent>();

  get now(): Moment {
    return this.time;
  }

  tick(): Moment {
    return ++this.time;
  }

  /** From now on, the server may have made a change that the cache has not had. */
  openChange(change: Sent): void {
    this.changes.add(change);
  }

  get hasOpenChange(): boolean {
    return this.changes.size > 0;
  }

  closeChange(change: Sent): void {
    this.changes.delete(change);
  }

  /** When the oldest open change was sent, or `latest` if that is earlier. */
  oldestOpenChange(latest: Moment = this.time): Moment {
    let oldest = latest;
    for (const { sentAt } of this.changes) oldest = Math.min(oldest, sentAt);
    return oldest;
  }
}
