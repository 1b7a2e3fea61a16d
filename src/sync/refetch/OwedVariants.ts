import { nameOf, type Place, type Variant } from "../../model/variant.js";
import type { UnsureReason } from "../../model/verdict.js";
import { reached, type Writes } from "../../model/writes.js";
import type { Moment } from "../../timeline/Clock.js";
import type { UnsureState, VariantLog } from "../../timeline/VariantLog.js";
import type { Settings } from "../settings.js";

/** The operation that made some variants unsure. */
export interface Cause {
  /** Its root fields, by which repeats of it are known. */
  name: string;
  /** The ids of its rows. */
  rows: string;
  sentAt: Moment;
}

/** A variant that the link is to fetch: now if something shows it, or else when it is next asked for. */
export interface Owed {
  variant: Variant;
  settings: Settings;
  state: UnsureState;
  reason: UnsureReason;
  /** The latest cause, and when the earliest was sent. */
  cause: Cause;
  since: Moment;
  /** When the latest cause was applied. */
  at: Moment;
}

/** The variants of one store that the link owes a refetch. The timeline is told the state of each unsure one. */
export class OwedVariants {
  private readonly owed = new Map<string, Owed>();
  /** Variants without a rule that were dropped, with the values that they had. */
  readonly dropped = new Map<string, Owed & { value: unknown }>();
  /** The root fields that ask for a row which has been deleted. */
  readonly gone = new Set<string>();

  constructor(private readonly log: VariantLog) {}

  get size(): number {
    return this.owed.size;
  }

  get(place: Place): Owed | undefined {
    return this.owed.get(nameOf(place));
  }

  inState(...states: UnsureState[]): Owed[] {
    return [...this.owed.values()].filter(({ state }) => states.includes(state));
  }

  reachedBy(writes: Writes): Variant[] {
    return [...this.owed.values()]
      .map(({ variant }) => variant)
      .filter((variant) => reached(writes, variant));
  }

  set(owed: Owed, state: UnsureState): void {
    owed.state = state;
    this.owed.set(nameOf(owed.variant), owed);
    // The next change still patches a variant that only waits to be confirmed.
    if (owed.reason !== "revalidate") this.log.markUnsure(owed.variant, state);
  }

  /** A request that was sent at `sentAt` has fetched the variant. */
  noteFetched(place: Place, sentAt: Moment, by: "app" | "link"): void {
    const owed = this.get(place);
    const isEarly = owed && owed.at > sentAt;
    // Otherwise mending an early result makes the variant unsure again, if it has to.
    if (isEarly && (owed.reason === "revalidate" || (by === "app" && !this.log.isBehind(place))))
      return;
    this.markFresh(place);
  }

  markFresh(place: Place): void {
    this.owed.delete(nameOf(place));
    this.log.markFresh(place);
  }
}
