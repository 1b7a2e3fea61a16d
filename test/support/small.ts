// A small hand-written server for one test, and an app with its generated module.
import { ApolloLink, Observable } from "@apollo/client/core";
import { vi } from "vitest";
import { lowest, major } from "./app";
import { generatedApp } from "./blog";
import { serverOf } from "./table";

export const smallApp = (sdl, root, options, config) =>
  generatedApp(sdl, serverOf(sdl, root), { mergeRefetches: true, ...options }, config);

export const pass = (ms) => vi.advanceTimersByTimeAsync(ms);

/** Rows with the ids 1, 2, 3… */
export const numbered = (length, fieldsOf = () => ({})) =>
  Array.from({ length }, (_, index) => ({ id: `${index + 1}`, ...fieldsOf(index + 1) }));

/** A link that may answer an operation itself. `answer` gives a result, an error, or a promise of one. */
export const intercepting = (answer) =>
  new ApolloLink((operation, forward) => {
    const own = answer(operation);
    if (!own) return forward(operation);
    return new Observable((observer) => {
      void Promise.resolve(own).then((result) => {
        if (result instanceof Error) return observer.error(result);
        observer.next(result);
        observer.complete();
      });
    });
  });

/** Delays each answer by as long as `delayOf` says for its operation. */
export const slow = (delayOf) =>
  new ApolloLink(
    (operation, forward) =>
      new Observable((observer) => {
        const later = (run) => setTimeout(run, delayOf(operation));
        forward(operation).subscribe({
          next: (result) => later(() => observer.next(result)),
          error: (error) => later(() => observer.error(error)),
          complete: () => later(() => observer.complete()),
        });
      }),
  );

export const httpError = (statusCode, body = "") =>
  Object.assign(new Error(`Status ${statusCode}`), { statusCode, bodyText: JSON.stringify(body) });

/** The client options for `@defer` and `@client` fields. */
export async function localOptions(resolvers = {}) {
  if (major === 3) return { resolvers };
  // Variables, so that the bundler does not look for these paths in Apollo Client 3.
  const root = lowest ? "apollo-client-4-lowest" : "@apollo/client";
  const { Defer20220824Handler } = await import(/* @vite-ignore */ `${root}/incremental`);
  const { LocalState } = await import(/* @vite-ignore */ `${root}/local-state`);
  return {
    incrementalHandler: new Defer20220824Handler(),
    localState: new LocalState({ resolvers }),
  };
}
