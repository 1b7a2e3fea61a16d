// Sends some refetches together, and decides which of their answers are written together.
import { OVERDUE_MS } from "../../model/limits.js";
import { later } from "../timers.js";
import type { TrackedCache } from "../TrackedCache.js";
import { fetchLoaded, type Fetched, type Round } from "./fetchLoaded.js";
import type { Sender } from "./Sender.js";
import { relationsAmong, type StaleQuery } from "./staleQueries.js";

/** How long an answer waits for the rest of its round, so that the screen changes once. */
const COMPANY_MS = 100;

/**
 * Calls `land` with the answers as they become ready. An answer waits for those that share a stale list with it,
 * or the new rows that it brings would lack what they show. Nothing waits for a request that is overdue.
 */
export function sendRound(
  queries: StaleQuery[],
  round: Round,
  sender: Sender,
  tracked: TrackedCache,
  land: (fetched: Fetched[]) => void,
): void {
  const pending = new Set(queries);
  const arrived = new Set<Fetched>();
  let cancelWaits: (() => void)[] = [];

  function landWhere(isReady: (fetched: Fetched) => boolean): void {
    const ready = [...arrived].filter(isReady);
    for (const fetched of ready) arrived.delete(fetched);
    if (ready.length) land(ready);
  }

  function landIndependent(): void {
    const awaited = new Set([...pending].flatMap(({ fields }) => relationsAmong(fields)));
    landWhere(({ query }) => !relationsAmong(query.fields).some((name) => awaited.has(name)));
  }

  function onArrival(fetched: Fetched): void {
    pending.delete(fetched.query);
    arrived.add(fetched);
    for (const cancel of cancelWaits) cancel();
    cancelWaits = pending.size
      ? [later(COMPANY_MS, landIndependent), later(OVERDUE_MS, () => landWhere(() => true))]
      : [];
    if (pending.size) return;
    tracked.clock.openQueries.delete(round);
    landWhere(() => true);
  }

  tracked.clock.openQueries.add(round);
  for (const query of queries) void fetchLoaded(query, round, sender, tracked).then(onArrival);
}
