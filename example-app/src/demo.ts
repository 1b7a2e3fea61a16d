// The state behind the demo's controls and panels. A real app needs none of this.
import { ApolloLink, makeVar } from "@apollo/client";
import type { CacheUpdateLink } from "apollo-link-cache-updater";

const MAX_REPORTS = 12;

export const linkOn = makeVar(true);
export const latency = makeVar(400);
export const failNext = makeVar(false);
export const leavesOutList = makeVar(false);
export const findings = makeVar<CacheUpdateLink.Findings | undefined>(undefined);
export const queriesSent = makeVar(0);
export const failure = makeVar("");
export const reports = makeVar<
  ((CacheUpdateLink.Report | { failure: string }) & { serial: number })[]
>([]);

export function addReport(report: CacheUpdateLink.Report | { failure: string }): void {
  const serial = (reports()[0]?.serial ?? 0) + 1;
  reports([{ ...report, serial }, ...reports()].slice(0, MAX_REPORTS));
}

export function showFailure(message: string): void {
  failure(message);
  if (message) addReport({ failure: message });
}

/** Counts queries, and tells the server how slow to be and when to fail. */
export const controlsLink = new ApolloLink((operation, forward) => {
  if (operation.getContext().cacheUpdateVerify) {
    operation.setContext({ headers: { "x-verify": "1" } });
    return forward(operation);
  }
  const fail = operation.operationType === "mutation" && failNext();
  if (fail) failNext(false);
  // Later, since a query may start while React is rendering.
  if (operation.operationType === "query") queueMicrotask(() => queriesSent(queriesSent() + 1));
  operation.setContext({
    headers: { "x-latency": String(latency()), ...(fail && { "x-fail": "1" }) },
  });
  return forward(operation);
});
