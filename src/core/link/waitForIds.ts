// With `temporaryIds`, an operation that uses a made-up id waits for the create that gives the real one.
import { Observable } from "@apollo/client/core";
import type { Observer, Payload } from "../apollo/internals.js";
import { OWN_REQUEST } from "../apollo/requests.js";
import { outlineOf } from "../apollo/selections.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import type { Fields } from "../model/values.js";
import type { CacheSync } from "../sync/CacheSync.js";
import type { SentOperation } from "../sync/operations.js";
import { reportError, type Settings } from "../sync/settings.js";
import {
  withRealIds,
  type TemporaryIds,
  type TemporaryRow,
  type Use,
} from "../sync/temporary/TemporaryIds.js";
import type { TrackedCache } from "../sync/TrackedCache.js";
import { copyOf, type Forward, type Operation, type Results, type Subscription } from "./follow.js";

/** One operation, as far as temporary ids go. */
export interface Waiter {
  /** The rows that it creates, and those that it needs. */
  creates: TemporaryRow[];
  uses: Use[];
}

/** `undefined` for an operation that has nothing to do with temporary ids. */
export function waiterOf(
  operation: Operation,
  { tracked, optimistic }: CacheSync,
  settings: Settings,
): Waiter | undefined {
  const { temporary } = tracked;
  const { query, variables } = operation;
  const context = operation.getContext() as Fields;
  temporary.schema = settings.schema;
  // The link's own refetch may be of a variant that was cached under the id long ago.
  const uses = temporary.usesIn({ query, variables }, context[OWN_REQUEST] ? "any" : "recent");
  const write = context.optimisticResponse
    ? optimistic.takeResponse(
        { name: outlineOf(query).name, variables },
        context.optimisticResponse,
      )
    : undefined;
  const creates = write ? temporary.add(write, (error) => reportError(settings, error)) : [];
  return uses.length || creates.length ? { creates, uses } : undefined;
}

/** The server's own word on a create that returned no row. */
const reasonIn = ({ data, errors }: Payload): unknown => errors?.[0] ?? data;

/** Holds an operation back until its rows exist and earlier mutations about them have ended. */
export function waitForIds(
  forward: Forward,
  waiter: Waiter | undefined,
  described: SentOperation | undefined,
  tracked: TrackedCache,
): Forward {
  if (!waiter) return forward;
  const send: Forward = (operation) => {
    const variables = withRealIds(operation.variables, waiter.uses);
    if (described && waiter.uses.length)
      Object.assign(described, {
        sentVariables: variables,
        sentAt: tracked.clock.tick(),
      });
    return forward(copyOf(operation, { variables }));
  };
  return (operation) => sendInTurn(operation, send, waiter, tracked.temporary);
}

const sendInTurn = (
  operation: Operation,
  forward: Forward,
  { creates, uses }: Waiter,
  ids: TemporaryIds,
): Results =>
  new Observable((observer: Observer) => {
    const { waiting } = ids;
    const rows = uses.map(({ row }) => row);
    const turn = { isSent: false };
    const earlier = rows.flatMap((row) => [...row.queue].map((other) => ({ row, other })));
    const signal = (operation.getContext().fetchOptions as { signal?: AbortSignal } | undefined)
      ?.signal;
    let sent: Subscription | undefined;

    function fail(error: unknown): void {
      waiting.delete(check);
      ids.end(creates, undefined, error);
      observer.error(error);
    }

    function send(): void {
      waiting.delete(check);
      turn.isSent = true;

      const next = (payload: Payload): void => {
        ids.end(creates, payload.data, reasonIn(payload));
        observer.next(payload);
      };
      sent = forward(operation).subscribe({
        next: next as () => void,
        error: fail,
        complete: () => observer.complete(),
      });
    }

    function check(): void {
      if (turn.isSent || !waiting.has(check)) return;
      const failed = rows.find(({ state }) => state.kind === "failed");
      if (failed?.state.kind === "failed")
        fail(new CacheUpdateError("CREATE_FAILED", `${failed.id}`, failed.state.cause));
      else if (uses.length && signal?.aborted) fail(signal.reason);
      else if (
        rows.every(({ state }) => state.kind === "saved") &&
        !earlier.some(({ row, other }) => row.queue.has(other))
      )
        send();
    }

    // A retrying link in front subscribes again after a failure.
    for (const row of creates) row.state = { kind: "pending" };
    if (outlineOf(operation.query).kind === "mutation")
      for (const { queue } of rows) queue.add(turn);
    signal?.addEventListener("abort", check);
    waiting.add(check);
    check();
    return () => {
      signal?.removeEventListener("abort", check);
      waiting.delete(check);
      sent?.unsubscribe();
      for (const { queue } of rows) queue.delete(turn);
      ids.end(creates, undefined, new Error("The create was cancelled."));
    };
  }) as Results;
