import { Observable, type ApolloLink } from "@apollo/client/core";
import type { Observer, Payload } from "../apollo/internals.js";
import type { Answer } from "../apollo/requests.js";
import type { Follower } from "../sync/CacheSync.js";
import type { Extension } from "../sync/extension.js";

// The two majors name these types differently, so they are read off the method that both have.
export type Operation = Parameters<ApolloLink["request"]>[0];
export type Forward = Parameters<ApolloLink["request"]>[1];
export type Results = NonNullable<ReturnType<ApolloLink["request"]>>;

export interface Subscription {
  unsubscribe(): void;
}

/** An operation with another document or other variables. A retrying link in front must still have the original. */
export const copyOf = (operation: Operation, changes: Partial<Operation>): Operation =>
  Object.defineProperties({} as Operation, {
    ...Object.getOwnPropertyDescriptors(operation),
    ...Object.getOwnPropertyDescriptors(changes),
  });

/** Sends an operation, passes on its results as the caller asked for them, and shows each to a follower. */
export function follow(
  operation: Operation,
  forward: Forward,
  extension: Extension | undefined,
  start: () => Follower,
): Results {
  return new Observable((observer: Observer) => {
    const follower = start();
    const subscriptions: Subscription[] = [];
    let failure: unknown;

    function send(sent: Operation): void {
      let isAbandoned = false;
      const sendAgain = (answer: unknown): boolean => {
        if (!isAbandoned && extension?.isRefused(answer)) {
          isAbandoned = true;
          send(operation);
        }
        return isAbandoned;
      };
      const next = (received: Payload): void => {
        if (sendAgain(received)) return;
        const payload = extension?.forCaller(received) ?? received;
        follower.next(payload, () => observer.next(payload), sent);
      };
      subscriptions.push(
        forward(sent).subscribe({
          next: next as () => void,
          error: (error: unknown) => sendAgain(error) || observer.error((failure = error)),
          complete: () => isAbandoned || observer.complete(),
        }),
      );
    }
    send(extension ? copyOf(operation, { query: extension.query }) : operation);
    return () => {
      for (const subscription of subscriptions) subscription.unsubscribe();
      follower.end?.(failure);
    };
  }) as Results;
}

/** Fails as an observable, so that Apollo also removes a mutation's optimistic layer. */
export const fail = (error: unknown): Results =>
  new Observable((observer: Observer) => observer.error(error)) as Results;

/** Answers as a refetch that has failed was answered. */
export const replay = ({ write, errors, failure }: Answer): Results =>
  errors.length || !failure
    ? (new Observable((observer: Observer) => {
        observer.next({ data: write?.result, errors });
        observer.complete();
      }) as Results)
    : fail(failure.error);
