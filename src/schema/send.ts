import { Observable } from "@apollo/client/core";
import type { Observer, Payload } from "../core/apollo/internals.js";
import {
  copyOf,
  type Forward,
  type Operation,
  type Results,
  type Subscription,
} from "../core/link/follow.js";
import type { Extension } from "../core/sync/extension.js";

/** Sends an operation with its added fields. If the server refuses those, it is sent again as written. */
export const sendExtended = (
  operation: Operation,
  forward: Forward,
  { query, isRefused, forCaller }: Extension,
): Results =>
  new Observable((observer: Observer) => {
    const subscriptions: Subscription[] = [];
    function send(sent: Operation): void {
      let isAbandoned = false;
      const sendAgain = (answer: unknown): boolean => {
        if (!isAbandoned && isRefused(answer)) {
          isAbandoned = true;
          send(operation);
        }
        return isAbandoned;
      };
      const next = (payload: Payload): unknown =>
        sendAgain(payload) || observer.next(forCaller(payload));
      subscriptions.push(
        forward(sent).subscribe({
          next: next as () => void,
          error: (error: unknown) => sendAgain(error) || observer.error(error),
          complete: () => isAbandoned || observer.complete(),
        }),
      );
    }
    send(copyOf(operation, { query }));
    return () => subscriptions.forEach((subscription) => subscription.unsubscribe());
  }) as Results;
