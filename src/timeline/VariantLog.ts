import { remember } from "../model/tables.js";
import { nameOf, type FetchedWith, type Place } from "../model/variant.js";
import { reached, type Writes } from "../model/writes.js";
import type { Moment } from "./Clock.js";

/**
 * Where an unsure variant stands. A `"kept"` or `"failed"` one keeps its rows, and no request for it is planned.
 */
export type UnsureState = "kept" | "waiting" | "fetching" | "failed";

/** What is known of variants besides their values. */
export class VariantLog {
  private readonly requests = new Map<string, FetchedWith>();
  /** Unsure variants that are still in the store. */
  private readonly unsure = new Map<string, Place & { state: UnsureState }>();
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

  stateOf(place: Place): UnsureState | "fresh" {
    return (this.unsure.size && this.unsure.get(nameOf(place))?.state) || "fresh";
  }

  isUnsure(place: Place): boolean {
    return this.stateOf(place) !== "fresh";
  }

  /** Whether the variant is unsure, and no refetch is about to put that right. */
  isBehind(place: Place): boolean {
    const state = this.stateOf(place);
    return state === "kept" || state === "failed";
  }

  /** Whether the variant has been unsure at any time since `moment`. */
  wasUnsureSince(place: Place, moment: Moment): boolean {
    return this.isUnsure(place) || (this.refetchedAt.get(nameOf(place)) ?? 0) > moment;
  }

  noteRefetched(place: Place, at: Moment): void {
    remember(this.refetchedAt, nameOf(place), at);
  }

  /** With no `state`, a variant that is unsure already stays as it is. */
  markUnsure({ id, path }: Place, state?: UnsureState): void {
    const name = nameOf({ id, path });
    const next = state ?? this.unsure.get(name)?.state ?? "kept";
    remember(this.unsure, name, { id, path, state: next });
  }

  /** The variant has been fetched, or dropped. */
  markFresh(place: Place): void {
    this.unsure.delete(nameOf(place));
  }

  /** A variant that a query has written is sure again, unless it has a refetch of its own to come. */
  noteQuery(writes: Writes): void {
    for (const place of this.unsure.values())
      if (this.isBehind(place) && reached(writes, place)) this.markFresh(place);
  }
}
