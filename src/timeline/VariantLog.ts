import { remember } from "../model/tables.js";
import { nameOf, type FetchedWith, type Place } from "../model/variant.js";
import { reached, type Writes } from "../model/writes.js";
import type { Moment, Sent } from "./Clock.js";

/** What is known of variants besides their values. A refetch is whatever the caller sent. */
export class VariantLog {
  private readonly requests = new Map<string, FetchedWith>();
  /** Unsure variants that are still in the store. */
  private readonly unsure = new Map<string, Place>();
  private readonly refetches = new Map<string, Sent>();
  private readonly refetchedAt = new Map<string, Moment>();

  fetchedWith(place: Place): FetchedWith | undefined {
    return this.requests.size ? this.requests.get(nameOf(place)) : undefined;
  }

  noteFetchedWith(place: Place, fetchedWith: FetchedWith): void {
    remember(this.requests, nameOf(place), fetchedWith);
  }

  get hasUnsure(): boolean {
    return this.unsure.size > 0;
  }

  isUnsure(place: Place): boolean {
    return this.unsure.size > 0 && this.unsure.has(nameOf(place));
  }

  /** Whether the variant is unsure, and no refetch is about to put that right. */
  isBehind(place: Place): boolean {
    return this.isUnsure(place) && !this.refetchOf(place);
  }

  /** Whether the variant has been unsure at any time since `moment`. */
  wasUnsureSince(place: Place, moment: Moment): boolean {
    return this.isUnsure(place) || (this.refetchedAt.get(nameOf(place)) ?? 0) > moment;
  }

  noteRefetched(place: Place, at: Moment): void {
    remember(this.refetchedAt, nameOf(place), at);
  }

  markUnsure({ id, path }: Place): void {
    remember(this.unsure, nameOf({ id, path }), { id, path });
  }

  noteDropped(place: Place): void {
    this.unsure.delete(nameOf(place));
  }

  /** The refetch that is under way for a variant. */
  refetchOf(place: Place): Sent | undefined {
    return this.refetches.get(nameOf(place));
  }

  startRefetch(places: Place[], refetch: Sent): void {
    for (const place of places) this.refetches.set(nameOf(place), refetch);
  }

  endRefetch(refetch: Sent): void {
    for (const [name, each] of this.refetches) if (each === refetch) this.refetches.delete(name);
  }

  /** A variant that a query has written is sure again, unless it waits for a refetch of its own. */
  noteQuery(writes: Writes): void {
    for (const [name, place] of this.unsure)
      if (!this.refetches.has(name) && reached(writes, place)) this.unsure.delete(name);
  }
}
