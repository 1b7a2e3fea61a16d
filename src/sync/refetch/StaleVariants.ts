import type { Source } from "../../model/change.js";
import type { OperationType } from "../../model/directive.js";
import type { Fields } from "../../model/values.js";
import {
  hasRule,
  isOpaqueField,
  nameOf,
  type Freshness,
  type Place,
  type Variant,
} from "../../model/variant.js";
import type { UnsureReason } from "../../model/verdict.js";
import type { Moment } from "../../timeline/Clock.js";
import { Journal } from "../../timeline/Journal.js";
import type { Settings } from "../settings.js";

/** What made some variants stale, or has asked for them. */
export interface Cause {
  source: Source | "read";
  /** An operation's root fields, by which repeats of it are known. */
  name: string;
  sentAt: Moment;
  /** A request that leaves after this moment sees the change. */
  arrivedAt: Moment;
  /** The time of day at which it was sent. */
  time: number;
  /** The cache ids of the rows that it has changed. */
  rows?: string[];
  /** For a guessed REFETCH whose row was shown at once: the directive that would have done the same. */
  guess?: { operation: OperationType; typename: string | undefined };
}

/** The cause that stands for a reader, for `invalidate`, or for the network coming back. */
export const askedAt = (moment: Moment): Cause => ({
  source: "read",
  name: "",
  sentAt: moment,
  arrivedAt: moment,
  time: Date.now(),
});

/** A stale variant is fetched at a time of day, by its next reader, or after the next change to it. */
export type StaleState =
  | { status: "stale"; due: number | "on-read" | "on-change" }
  | { status: "fetching" | "failed"; due?: undefined };

/** A variant that may differ from the server's. */
export interface StaleVariant {
  variant: Variant;
  settings: Settings;
  state: StaleState;
  reason: UnsureReason;
  /** The latest change to it. */
  cause: Cause;
  /** If the app writes it by hand after this moment, that write is taken to have made the change. */
  believedAfter: Moment;
  /** It was right until one change, whose patch was proved by its rule. So its refetch tests that rule. */
  isTest?: boolean;
  /** How many answers in a row were set aside, since they may have been older than the cache. */
  retries: number;
  /** Its failures in a row, with the time and the cause of the last. */
  failures?: { count: number; time: number; name: string };
}

export const ON_READ: StaleState = { status: "stale", due: "on-read" };
export const ON_CHANGE: StaleState = { status: "stale", due: "on-change" };

export const isWaiting = ({ state }: StaleVariant): boolean => typeof state.due === "number";

/** Whether a refetch is about to bring the variant up to date. */
export const isOnItsWay = (entry: StaleVariant): boolean =>
  isWaiting(entry) || entry.state.status === "fetching";

/** Of two reasons for one variant, the one that comes later here gives way. */
const WEAK: UnsureReason[] = ["unreturned", "distant", "revalidate"];

/** The one table of a store's unsure variants. None is forgotten, since it would then pass for fresh. */
export class StaleVariants {
  private readonly entries = new Map<string, StaleVariant>();
  /** The variants without a rule that were dropped, with the values that they had. */
  readonly dropped = new Map<string, { entry: StaleVariant; value: unknown }>();
  /** The store keys of the root fields that ask for a row which has been deleted. */
  readonly gone = new Set<string>();

  constructor(private readonly journal: Journal) {}

  get size(): number {
    return this.entries.size;
  }

  get(place: Place): StaleVariant | undefined {
    return this.size ? this.entries.get(nameOf(place)) : undefined;
  }

  has(entry: StaleVariant): boolean {
    return this.get(entry.variant) === entry;
  }

  /** Those of the entries that nothing has fetched or asked for meanwhile. */
  unreadAmong(entries: StaleVariant[]): StaleVariant[] {
    return entries.filter((entry) => this.has(entry) && entry.state === ON_READ);
  }

  where(test: (entry: StaleVariant) => unknown): StaleVariant[] {
    return [...this.entries.values()].filter(test);
  }

  /** What a change may assume of an unsure variant. One whose rule sees nothing wrong with it is still patched. */
  freshnessOf(place: Place): Freshness | undefined {
    const entry = this.get(place);
    if (
      !entry ||
      entry.reason === "revalidate" ||
      (entry.reason === "distant" && hasRule(entry.variant.field))
    )
      return undefined;
    return isOnItsWay(entry) ? "raced" : "behind";
  }

  /** Whether the app has made every change to the variant itself. `holder` is the entity that has it. */
  isBelieved({ variant, believedAfter }: StaleVariant, holder: Fields = {}): boolean {
    const { id, path, field } = variant;
    const write =
      isOpaqueField(field) && path.length === 1 && this.journal.appWriteOf(id, path[0], holder);
    return !!write && write.by === "hand" && write.at > believedAfter;
  }

  /** Enters a variant, or notes one more change to it. */
  markStale(
    news: Pick<StaleVariant, "variant" | "reason" | "settings" | "cause">,
    state: StaleState,
    holder?: Fields,
  ): StaleVariant {
    const { variant, reason, cause } = news;
    const entry = this.get(variant);
    // The change is about this lookup, so its row may be back.
    if (reason === "related" && variant.field.kind === "value") this.gone.delete(variant.path[0]);
    if (!entry || entry.state === ON_CHANGE)
      return this.add({
        ...news,
        state,
        believedAfter: cause.sentAt,
        retries: 0,
        isTest: reason === "revalidate",
      });
    entry.isTest &&= reason === "revalidate" && cause === entry.cause;
    const isAppsOwn = variant.field.kind === "value" || this.isBelieved(entry, holder);
    entry.believedAfter = isAppsOwn ? cause.sentAt : Infinity;
    if (WEAK.indexOf(reason) <= WEAK.indexOf(entry.reason)) entry.reason = reason;
    if (cause.arrivedAt >= entry.cause.arrivedAt) entry.cause = cause;
    entry.variant = variant;
    return entry;
  }

  add(entry: StaleVariant): StaleVariant {
    this.entries.set(nameOf(entry.variant), entry);
    return entry;
  }

  markFresh(place: Place): void {
    this.entries.delete(nameOf(place));
  }

  /** A request that left at `sentAt` has fetched the variant. One that left too early has missed a change. */
  noteFetched(place: Place, sentAt: Moment): void {
    if ((this.get(place)?.cause.arrivedAt ?? Infinity) < sentAt) this.markFresh(place);
  }
}
