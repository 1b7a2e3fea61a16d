import { MAX_RECENT } from "../model/limits.js";
import type { EntityWrite, Writes } from "../model/writes.js";
import type { Moment } from "./Clock.js";

/** What results wrote to the store while some change was open. */
export class WriteLog {
  private readonly entries: { at: Moment; writes: Writes }[] = [];
  /** When the newest write happened that is no longer here. */
  private forgottenAt: Moment = 0;

  add(at: Moment, writes: Writes): void {
    this.entries.push({ at, writes });
  }

  /** Forgets the writes up to `moment`, and the oldest of any beyond the limit. */
  trim(moment: Moment): void {
    const { entries } = this;
    for (let [oldest] = entries; oldest; [oldest] = entries) {
      if (oldest.at > moment && entries.length <= MAX_RECENT) return;
      this.forgottenAt = oldest.at;
      entries.shift();
    }
  }

  hasForgottenSince(moment: Moment): boolean {
    return moment < this.forgottenAt;
  }

  since(moment: Moment): Writes[] {
    return this.entries.filter(({ at }) => at > moment).map(({ writes }) => writes);
  }

  anySince(moment: Moment, test: (writes: Writes) => boolean): boolean {
    return (
      this.hasForgottenSince(moment) ||
      this.entries.some(({ at, writes }) => at > moment && test(writes))
    );
  }

  /** The first write to an entity after `moment`. If that is forgotten, no prior field is known. */
  firstTo(id: string, moment: Moment): Pick<EntityWrite, "prior"> | undefined {
    if (this.hasForgottenSince(moment)) return { prior: {} };
    return this.entries.find(({ at, writes }) => at > moment && writes.has(id))?.writes.get(id);
  }
}
