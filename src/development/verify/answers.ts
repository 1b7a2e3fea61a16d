// Tells `verify` of the answers to the app's own queries. The core calls this file, and the rest of `verify`
// imports the core, so keeping them apart avoids an import cycle.
import type { Write } from "../../core/apollo/internals.js";
import type { Fields } from "../../core/model/values.js";
import type { TrackedCache } from "../../core/sync/TrackedCache.js";

const listeners = new WeakMap<TrackedCache, (answer: Write) => void>();

export function listenToAnswers(tracked: TrackedCache, listener: (answer: Write) => void): void {
  listeners.set(tracked, listener);
}

export const noteAnswer = (tracked: TrackedCache, answer: Write): void =>
  listeners.get(tracked)?.(answer);

/** Whether a request's context says that `verify` has sent it. */
export const isCheck = (context: Fields | undefined): boolean =>
  context?.cacheUpdateVerify === true;

export const asCheck = (context: object | undefined): Fields => ({
  ...context,
  cacheUpdateVerify: true,
});
