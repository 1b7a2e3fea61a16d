import { rowsOf } from "../../model/change.js";
import { MAX_RECENT } from "../../model/limits.js";
import type { Row } from "../../model/row.js";
import { refOf } from "../../model/values.js";
import type { Writes } from "../../model/writes.js";
import type { Clock, Sent } from "../../timeline/Clock.js";
import type { Resolved } from "../operations.js";

/** The rows of an event that the cache did not have before it. */
function newRowsOf({ changes, stored }: Resolved): Row[] {
  return changes.flatMap((change) => {
    if (change.kind === "unsure" || change.kind === "set") return [];
    if (change.step.type === "REMOVE" || change.step.list) return [];
    if (change.step.type === "ADD") return change.rows;
    return change.rows.filter(({ node }) => !stored?.writes.get(refOf(node) ?? "")?.prior);
  });
}

function shareRow(a: Resolved, b: Resolved): boolean {
  const ids = new Set(a.changes.flatMap(rowsOf).map(({ id }) => id));
  return b.changes.flatMap(rowsOf).some(({ id }) => ids.has(id));
}

/** Subscription events wait here while they may be the echo of an optimistic ADD. */
export class HeldEvents {
  /** Oldest first. Each counts as an open change for as long as it waits. */
  private readonly events = new Map<Resolved, Sent>();

  constructor(private readonly clock: Clock) {}

  add(event: Resolved): void {
    const open = { sentAt: event.since };
    this.events.set(event, open);
    this.clock.openChanges.add(open);
  }

  writes(): Writes[] {
    return [...this.events.keys()].flatMap(({ stored }) => (stored ? [stored.writes] : []));
  }

  /**
   * Gives the events that nothing holds back any longer, and those about the rows of `result`.
   * `beingAdded` has the types that an optimistic layer shows under a temporary id.
   */
  *release(beingAdded: unknown[], result?: Resolved): Iterable<Resolved> {
    const staying: Resolved[] = [];
    for (const [event, open] of [...this.events]) {
      const isDue = this.events.size > MAX_RECENT || (result && shareRow(result, event));
      const mustWait =
        newRowsOf(event).some(({ type }) => beingAdded.includes(type)) ||
        staying.some((earlier) => shareRow(earlier, event));
      if (!isDue && mustWait) staying.push(event);
      else {
        this.events.delete(event);
        this.clock.openChanges.delete(open);
        yield event;
      }
    }
  }
}
