import { withTools } from "../../../development/tools.js";
import type { Change, Source } from "../../model/change.js";
import { MAX_REMEMBERED } from "../../model/limits.js";
import type { Row } from "../../model/row.js";
import { nameOf, type Place, type Variant } from "../../model/variant.js";
import type { UnsureReason } from "../../model/verdict.js";
import type { Clock, Moment } from "../../timeline/Clock.js";
import type { Settings } from "../settings.js";

/** The operation, reader or call that has made some fields stale, or has asked for them. */
export interface Cause {
  source: Source | "read";
  /** An operation's root fields, by which repeats of it are known. */
  name: string;
  sentAt: Moment;
  /** A request that leaves after this moment sees the change. */
  arrivedAt: Moment;
  /** The time of day at which it was sent. */
  time: number;
  /** What it has changed. */
  changes?: Change<Row>[];
}

/** The cause that stands for a reader, for `invalidate`, or for the network coming back. */
export const askedAt = (moment: Moment): Cause => ({
  source: "read",
  name: "",
  sentAt: moment,
  arrivedAt: moment,
  time: Date.now(),
});

/** Why a field may differ from the server's. */
export interface Staleness {
  readonly reason: UnsureReason;
  readonly settings: Settings;
  /** The latest change to it. */
  readonly cause: Cause;
  /** When the link learnt of that change. */
  readonly at: Moment;
  /** Absent if the change did not name the field, and may have altered anything. */
  readonly variant?: Variant;
}

/** A list or another field that a change has named. */
export interface StaleVariant extends Staleness {
  readonly variant: Variant;
  /** Whether a reader has it fetched. If not, it waits for the next change that reaches it. */
  readonly refetch: "on-read" | "on-change";
  /** It was right until one change, whose patch was proved by its rule. So its refetch tests that rule. */
  readonly testsRule: boolean | undefined;
}

/** Of two reasons for one variant, the one that comes later here gives way. */
const WEAK: UnsureReason[] = ["unreturned", "distant", "revalidate"];

/** The most fields that are remembered as fresh. Forgetting one costs only a refetch. */
const MAX_FRESH = 500_000;

/**
 * Knows which fields of a store are stale. Nothing is taken out of the store to say so.
 *
 * A field is stale in one of two ways. A change may name it. Or a change may have altered anything, and then
 * every field is stale until something proves it fresh. Only the latest such change matters.
 */
export class StaleFields {
  private readonly variants = new Map<string, StaleVariant>();
  private all: { staleness: Staleness; fresh: Set<string> } | undefined;

  constructor(private readonly clock: Clock) {}

  get isEmpty(): boolean {
    return !this.variants.size && !this.all;
  }

  /** The latest change that may have altered anything. */
  get invalidation(): Staleness | undefined {
    return this.all?.staleness;
  }

  /** Why the field with this name is to be refetched, if it is. */
  of(name: string): Staleness | undefined {
    const named = this.variants.get(name);
    const general = this.all?.fresh.has(name) ? undefined : this.invalidation;
    if (named?.refetch !== "on-read") return general;
    return general && general.at > named.at ? { ...general, reason: named.reason } : named;
  }

  isNamed(name: string): boolean {
    return this.variants.has(name);
  }

  variantAt(place: Place): StaleVariant | undefined {
    return this.variants.size ? this.variants.get(nameOf(place)) : undefined;
  }

  /** The field names of the stale variants. */
  variantNames(): Set<string> {
    return new Set([...this.variants.values()].map(({ variant }) => variant.field.name));
  }

  /** Whether a variant may lack a change. One that only waits to be confirmed is taken to have them all. */
  isBehind(place: Place): boolean {
    const entry = this.variantAt(place);
    return !!entry && entry.reason !== "revalidate";
  }

  /** Enters a variant, or notes one more change to it. */
  markStale(news: Omit<StaleVariant, "at" | "testsRule">): void {
    const known = this.variantAt(news.variant);
    const earlier = known?.refetch === "on-read" ? known : undefined;
    const keepsReason = earlier && WEAK.indexOf(news.reason) > WEAK.indexOf(earlier.reason);
    this.variants.set(nameOf(news.variant), {
      ...news,
      at: this.clock.tick(),
      refetch: earlier?.refetch ?? news.refetch,
      reason: keepsReason ? earlier.reason : news.reason,
      cause: earlier && earlier.cause.arrivedAt > news.cause.arrivedAt ? earlier.cause : news.cause,
      testsRule: withTools(
        () =>
          news.reason === "revalidate" &&
          (!known || (known.testsRule && known.cause === news.cause)),
      ),
    });
    if (this.variants.size <= MAX_REMEMBERED * 10) return;
    // A variant that was simply forgotten would pass for fresh.
    this.variants.clear();
    this.markAllStale(news.settings, news.cause, []);
  }

  /** Makes every field stale, but for those with these names. */
  markAllStale(settings: Settings, cause: Cause, fresh: Iterable<string>): void {
    const earlier = this.invalidation?.cause;
    const latest = earlier && earlier.arrivedAt > cause.arrivedAt ? earlier : cause;
    const staleness = {
      reason: "distant",
      settings,
      cause: latest,
      at: this.clock.tick(),
    } as const;
    this.all = { staleness, fresh: new Set(fresh) };
  }

  /** A field that did not exist at the time of a change has not missed it. */
  noteCreated(name: string): void {
    this.all?.fresh.add(name);
  }

  /** A request that left at `sentAt` has fetched a field. One that left before a change has missed it. */
  noteFetched(name: string, sentAt: Moment): void {
    const { all, variants } = this;
    if ((variants.get(name)?.cause.arrivedAt ?? Infinity) < sentAt) variants.delete(name);
    if (!all || all.staleness.cause.arrivedAt > sentAt) return;
    if (all.fresh.size > MAX_FRESH) all.fresh.clear();
    all.fresh.add(name);
  }

  /** A request that left at `sentAt` has given a field another value, which may be from before a change. */
  noteAltered(name: string, sentAt: Moment): void {
    if (this.all && this.all.staleness.cause.arrivedAt > sentAt) this.all.fresh.delete(name);
  }
}
