import { Observable, type ApolloLink } from "@apollo/client/core";
import type { Follower } from "../sync/CacheSync.js";
import type { Payload } from "../sync/operations.js";

// The two majors name these types differently, so they are read off the method that both have.
export type Operation = Parameters<ApolloLink["request"]>[0];
export type Forward = Parameters<ApolloLink["request"]>[1];
export type Results = NonNullable<ReturnType<ApolloLink["request"]>>;

interface Observer {
  next(payload: Payload): void;
  error(error: unknown): void;
  complete(): void;
}

/** Passes on the results of `send` unchanged, and shows each to a follower. */
export function follow(send: () => Results, start: () => Follower): Results {
  return new Observable((observer: Observer) => {
    const follower = start();
    const next = (payload: Payload): void => follower.next(payload, () => observer.next(payload));
    const subscription = send().subscribe({
      next: next as () => void,
      error: (error: unknown) => observer.error(error),
      complete: () => observer.complete(),
    });
    return () => {
      subscription.unsubscribe();
      follower.end();
    };
  }) as Results;
}

/** Fails as an observable, so that Apollo also removes a mutation's optimistic layer. */
export const fail = (error: unknown): Results =>
  new Observable((observer: Observer) => observer.error(error)) as Results;
