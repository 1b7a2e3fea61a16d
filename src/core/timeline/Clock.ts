/** A point in the order of what the link has seen. It is a counter, not a time of day. */
export type Moment = number;

/** Anything that was sent at some moment. */
export interface Sent {
  /** It moves on for an operation that waits for a real id. */
  sentAt: Moment;
  readonly name?: string;
}

function oldestOf(all: Set<Sent>, latest: Moment): Moment {
  let oldest = latest;
  for (const { sentAt } of all) oldest = Math.min(oldest, sentAt);
  return oldest;
}

/** Orders requests and writes, and knows which requests are under way. It outlives a store reset. */
export class Clock {
  now: Moment = 0;
  /** The changes that the server may have made, and that the cache has not had. */
  readonly openChanges = new Set<Sent>();
  /** The queries whose answers have not been written. */
  readonly openQueries = new Set<Sent>();

  tick(): Moment {
    return ++this.now;
  }

  /** When the oldest open change was sent, or `latest` if that is earlier. */
  oldestOpenChange(latest: Moment = this.now): Moment {
    return oldestOf(this.openChanges, latest);
  }

  oldestOpenRequest(): Moment {
    return oldestOf(this.openQueries, this.oldestOpenChange());
  }
}
