import { MAX_RECENT } from "../../model/limits.js";
import { remember } from "../../model/tables.js";
import { same } from "../../model/values.js";
import type { Writes } from "../../model/writes.js";

/** How long a replica may be behind. */
const MAX_LAG_MS = 5000;
/** The waits before the link asks again. After the last, the server's answer stands. */
export const LAG_WAITS_MS = [300, 700, 1500];

interface Replaced {
  /** The server gave the value, or the link worked it out. */
  by: "result" | "patch";
  id: string;
  key: string;
  before: unknown;
  after: unknown;
  time: number;
  /** How many answers have had the earlier value. */
  setbacks: number;
}

/** The values that mutations have just replaced. A refetch that brings one back may come from a replica that is behind. */
export class RecentResults {
  private readonly replaced = new Map<string, Replaced>();

  note(
    id: string,
    key: string,
    before: unknown,
    after: unknown,
    by: Replaced["by"] = "result",
  ): void {
    if (before !== undefined && !same(before, after))
      remember(
        this.replaced,
        `${id} ${key}`,
        { by, id, key, before, after, time: Date.now(), setbacks: 0 },
        MAX_RECENT * 10,
      );
  }

  /** Another change may well give a list the value that it had before its last patch. */
  forgetPatches(): void {
    for (const [name, { by }] of this.replaced) if (by === "patch") this.replaced.delete(name);
  }

  /** Notes what a refetch has served for a field. Says whether the cached value should stay for now. */
  isSetBack(name: string, cached: unknown, served: unknown): boolean {
    const entry = this.replaced.get(name);
    if (!entry) return false;
    const isRecent = entry.setbacks > 0 || Date.now() - entry.time < MAX_LAG_MS;
    const isOld = isRecent && same(served, entry.before) && same(cached, entry.after);
    if (isOld && entry.setbacks++ < LAG_WAITS_MS.length) return true;
    this.replaced.delete(name);
    return false;
  }

  /** The server has agreed with the cached values of these fields. */
  noteAgreed(writes: Writes): void {
    for (const [name, { id, key, after }] of this.replaced)
      if (same(writes.get(id)?.fields[key], after)) this.replaced.delete(name);
  }
}
