import { remember } from "../model/tables.js";
import { nameOf, type FetchedWith, type Place } from "../model/variant.js";
import { reached, type Writes } from "../model/writes.js";
import type { Moment } from "./Clock.js";

/**
 * Where an unsure variant stands. A `"kept"` or `"failed"` one is fetched when it is next asked for, and
 * one that is only `"behind"` at its next change.
 */
export type UnsureState = "behind" | "kept" | "waiting" | "fetching" | "failed";

/** What is known of variants besides their values. */
export class VariantLog {
  private readonly requests = new Map<string, FetchedWith>();
  /** Unsure variants that are still in the store. None is forgotten, since it would then pass for sure. */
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
    return state === "behind" || state === "kept" || state === "failed";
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
    this.unsure.set(name, { id, path, state: state ?? this.unsure.get(name)?.state ?? "behind" });
  }

  /** The variant has been fetched, or dropped. */
  markFresh(place: Place): void {
    this.unsure.delete(nameOf(place));
  }

  /** A variant that was only behind is sure again once a query has written it. */
  noteQuery(writes: Writes): void {
    for (const place of this.unsure.values())
      if (place.state === "behind" && reached(writes, place)) this.markFresh(place);
  }
}
