import { refusalIn } from "../apollo/failures.js";
import { collectWrites, type Proceed } from "../apollo/hooks.js";
import { variablesOf, type Payload, type Request, type Write } from "../apollo/internals.js";
import { outlineOf } from "../apollo/selections.js";
import { broadcast, holdsBroadcasts, withoutBroadcast } from "../apollo/stores.js";
import { isObject, lastOf, same, type Fields } from "../model/values.js";
import type { EntityWrite, Writes } from "../model/writes.js";
import type { Arrived, SentChange } from "./operations.js";
import { guarded } from "./settings.js";
import { later } from "./timers.js";
import type { TrackedCache } from "./TrackedCache.js";

/**
 * How long to wait for Apollo's write. There is none under `no-cache`, and no sign of that, so this
 * allows for an asynchronous link in front. A later write is still applied.
 */
const WRITE_WAIT_MS = 50;

/** A result from when it passes the link until it is applied. */
export interface Pending extends Arrived {
  /** With `@defer`, more of it may be to come. */
  parts: "all" | "some";
}

/** Follows results from the link to the store. Those that Apollo is done with become due. */
export class PendingResults {
  /** Results that Apollo has not written yet, with what cancels the wait for each. */
  private readonly unwritten = new Map<Pending, (() => void) | undefined>();
  private readonly byData = new WeakMap<Fields, Pending>();
  private readonly due: Pending[] = [];

  constructor(private readonly tracked: TrackedCache) {}

  get hasDue(): boolean {
    return this.due.length > 0;
  }

  /** Whether some whole result has arrived, and has not been applied. */
  get isBusy(): boolean {
    return this.hasDue || [...this.unwritten.values()].some(Boolean);
  }

  takeDue(): Pending[] {
    return this.due.splice(0);
  }

  isAnswered(operation: SentChange): boolean {
    return this.due.some(
      (result) => result.operation === operation && Object.keys(result.data ?? {}).length,
    );
  }

  /** Notes a payload on its way to Apollo. `earlier` is the result that it continues. */
  add(operation: SentChange, request: Request, payload: Payload, earlier?: Pending): Pending {
    const { clock } = this.tracked;
    const result: Pending = earlier ?? {
      operation,
      request,
      arrivedAt: clock.tick(),
      since: clock.oldestOpenChange(),
      data: undefined,
      hasErrors: false,
      parts: "all",
    };
    if (isObject(payload.data)) this.byData.set((result.data = payload.data), result);
    result.hasErrors ||= !!payload.errors?.length;
    // With errors and no data, the server may still have applied a request that it did not turn down.
    if (result.hasErrors && !result.data && refusalIn(payload) === undefined) result.data = {};
    result.parts = payload.hasNext ? "some" : "all";
    this.unwritten.set(result, this.unwritten.get(result));
    return result;
  }

  /** Makes a result due if Apollo has not written it by the time it should have. */
  awaitWrite(result: Pending): void {
    if (!this.stopWaiting(result)) return;
    const giveUp = (): void => {
      if (this.stopWaiting(result)) this.due.push(result);
      broadcast(this.tracked.cache);
    };
    this.unwritten.set(result, later(result.hasErrors ? 0 : WRITE_WAIT_MS, giveUp));
  }

  /** Apollo removes an optimistic layer when it is done with the result, written or not. */
  noteLayerGone(operation: SentChange): void {
    for (const result of [...this.unwritten.keys()]) {
      if (result.operation !== operation) continue;
      this.stopWaiting(result);
      // After a reset the layer is gone, and the write may still be on its way.
      if (operation.state === this.tracked.state) this.due.push(result);
      else this.tracked.clock.openChanges.delete(operation);
    }
  }

  /** Writes a result, and keeps what it replaced. It is applied at the broadcast that follows. */
  write(asked: Write, proceed: Proceed): unknown {
    const result = this.find(asked);
    if (!result) return proceed(asked);
    const { settings, extension } = result.operation;
    const write = guarded(settings, () => extension?.forCache(asked)) ?? asked;
    const { cache, state } = this.tracked;
    this.stopWaiting(result);
    if (result.data) this.byData.delete(result.data);
    result.request = write;
    result.data = write.result ?? result.data;
    const writes: Writes = result.stored?.writes ?? new Map<string, EntityWrite>();
    result.stored = { writes, updates: new Map(), updatedQueries: [] };
    collectWrites(state.root, result.stored.writes);
    try {
      return withoutBroadcast(cache, () => {
        // A type policy may throw on an added field, and the caller's own result must still be stored.
        const written = write === asked ? undefined : guarded(settings, () => [proceed(write)]);
        if (!written) [result.request, result.data] = [asked, asked.result ?? result.data];
        return written ? written[0] : proceed(asked);
      });
    } finally {
      collectWrites(state.root, result.stored.updates);
      this.due.push(result);
      this.ensureBroadcast();
    }
  }

  /** Apollo skips the rows that an `update` writes back unchanged, so only its document shows all that it wrote. */
  noteUpdate({ query, variables, dataId }: Partial<Write>): void {
    if (query) lastOf(this.due)?.stored?.updatedQueries.push({ query, variables, id: dataId });
  }

  /** Apollo writes a new object for `@client` fields, `@defer` and parsed scalars, so the name must do there. */
  private find(write: Write): Pending | undefined {
    const isAlike = ({ operation }: Pending): boolean =>
      operation.name === outlineOf(write.query).name &&
      same(operation.variables, variablesOf(this.tracked.cache, write));
    return (
      (write.result && this.byData.get(write.result)) ?? [...this.unwritten.keys()].find(isAlike)
    );
  }

  private stopWaiting(result: Pending): boolean {
    this.unwritten.get(result)?.();
    return this.unwritten.delete(result);
  }

  private ensureBroadcast(): void {
    const { cache } = this.tracked;
    if (!holdsBroadcasts(cache)) broadcast(cache);
    // If a hand-written `update` throws, Apollo never gets to its broadcast.
    else void Promise.resolve().then(() => this.hasDue && broadcast(cache));
  }
}
