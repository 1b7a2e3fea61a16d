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
    let failure: unknown;
    let sent = operation;
    const send: Forward = (each) => forward((sent = each));
    const subscription = (
      (extension?.send(operation, send) as Results | undefined) ?? send(operation)
    ).subscribe({
      next: ((payload: Payload) =>
        follower.next(payload, () => observer.next(payload), sent)) as () => void,
      error: (error: unknown) => observer.error((failure = error)),
      complete: () => observer.complete(),
    });
    return () => {
      subscription.unsubscribe();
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
