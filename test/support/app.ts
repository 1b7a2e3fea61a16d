// A real client with the link, over the test server.
import { ApolloClient, ApolloLink, InMemoryCache } from "@apollo/client/core";
import * as apollo from "@apollo/client/core";
import { CacheUpdateLink } from "apollo-link-cache-updater";
import { expect, onTestFinished, vi } from "vitest";
import { createNetwork } from "./network";
import { createServer } from "./schema";

export const major = Number(process.env.APOLLO_PROJECT[1]);
export const production = process.env.APOLLO_PROJECT.endsWith("production");
export const lowest = process.env.APOLLO_PROJECT.endsWith("lowest");

/** The exports that only some versions of Apollo Client have. */
export const versioned = { ...apollo };

export const sleep = (ms = 0) => new Promise((resolve) => setTimeout(resolve, ms));

/** Timers beyond this are no part of a change. Apollo has one that disposes of unused suspense queries. */
const LONGEST_WAIT_MS = 5000;

/** Runs promises and timers until nothing is left to happen. An app's clock is a fake one, so no time is spent. */
export async function settle() {
  if (!vi.isFakeTimers()) throw new Error("Only an app on the fake clock can settle.");
  const end = Date.now() + LONGEST_WAIT_MS;
  for (let calm = 0, ms = 1; calm < 3 && Date.now() < end; ms = Math.min(ms + 1, 50)) {
    await new Promise(setImmediate);
    calm = vi.getTimerCount() ? 0 : calm + 1;
    if (!calm) vi.advanceTimersByTime(ms);
  }
}

/** The clock also moves by itself, so that a test may await what a link or Apollo has delayed. */
function useFakeClock() {
  if (vi.isFakeTimers()) return;
  vi.useFakeTimers({
    toFake: ["setTimeout", "clearTimeout", "Date"],
    shouldAdvanceTime: true,
    advanceTimeDelta: 2,
  });
  onTestFinished(() => void vi.useRealTimers());
}

export const ids = (rows) => rows.map(({ id }) => id).join(" ");

export function createApp(options = {}, config = {}) {
  const { typePolicies, possibleTypes, before = [], after = [], attach = true, rows } = config;
  if (config.clock !== "real") useFakeClock();
  const server = config.server ?? createServer(rows);
  const network = createNetwork(server);
  const cache = config.cache ?? new InMemoryCache({ typePolicies, possibleTypes });
  const errors = [];
  const reports = [];
  const link =
    config.link ??
    new CacheUpdateLink({
      onError: (error) => errors.push(error),
      onUpdate: (report) => reports.push(report),
      ...options,
    });
  const client = new ApolloClient({
    cache,
    link: ApolloLink.from([...before, link, ...after, config.terminating ?? network.link]),
    ...config.client,
  });
  if (attach && major === 3) link.attach(client);

  const subscriptions = [];
  const known = [];
  function readFrom(snapshot, query, variables) {
    try {
      return new InMemoryCache({ typePolicies, possibleTypes })
        .restore(snapshot)
        .readQuery({ query, variables });
    } catch (error) {
      if (/Can't find field/.test(error.message)) return null;
      throw error;
    }
  }

  const app = {
    client,
    cache,
    link,
    server,
    network,
    errors,
    reports,

    /** All that the store holds. The cache's own `extract` leaves out what is stale. */
    stored: (optimistic = false) => InMemoryCache.prototype.extract.call(cache, optimistic),

    /** Reads from the store itself, past any memoised result. */
    read: (query, variables, optimistic = false) =>
      readFrom(app.stored(optimistic), query, variables),

    /** Reads from a saved copy of the cache, which gives null for whatever is stale. */
    readSaved: (query, variables) => readFrom(cache.extract(), query, variables),

    answer: (query, variables) => server.execute(cache.transformDocument(query), variables).data,

    /** Fetches a variant that no query goes on watching. */
    async load(query, variables) {
      known.push({ query, variables });
      await client.query({ query, variables });
      network.queries.length = 0;
    },

    /** Starts an active query. `frames` collects all the data that it shows. */
    observe(query, variables, more = {}) {
      const observable = client.watchQuery({ query, variables, ...more });
      const watcher = { observable, frames: [], results: [] };
      known.push({ query, variables });
      const subscription = observable.subscribe({
        next(result) {
          watcher.results.push(result);
          if (result.data && result.data !== watcher.data)
            watcher.frames.push((watcher.data = result.data));
        },
        error: (error) => watcher.results.push({ error }),
      });
      subscriptions.push(subscription);
      return Object.assign(watcher, { stop: () => subscription.unsubscribe() });
    },

    /** Starts an active query, and waits for its first result. */
    async watch(query, variables, more) {
      const watcher = app.observe(query, variables, more);
      await settle();
      network.queries.length = 0;
      return watcher;
    },

    /** Every state that the cache broadcasts for a query, optimistic ones included. */
    record(query, variables, pick = (data) => data) {
      const frames = [];
      const callback = ({ result, complete }) => frames.push(complete ? pick(result) : null);
      const unsubscribe = cache.watch({
        query,
        variables,
        optimistic: true,
        immediate: true,
        callback,
      });
      subscriptions.push({ unsubscribe });
      return frames;
    },

    subscribe(query, more) {
      const subscription = client.subscribe({ query, ...more }).subscribe(() => {});
      subscriptions.push(subscription);
      return subscription;
    },

    mutate: (mutation, variables, cacheUpdate, more) =>
      client.mutate({ mutation, variables, context: { cacheUpdate }, ...more }),

    /** Asserts that every variant loaded or watched equals the server's answer. */
    expectFresh() {
      expect(known.length).toBeGreaterThan(0);
      for (const { query, variables } of known) {
        expect(app.read(query, variables), JSON.stringify(variables)).toEqual(
          app.answer(query, variables),
        );
      }
      expect(errors).toEqual([]);
    },

    /** The last report, as "action reason" for each variant. */
    async outcomes() {
      await null;
      return reports.at(-1).variants.map(({ action, reason }) => `${action} ${reason}`);
    },

    stop() {
      for (const subscription of subscriptions) subscription.unsubscribe();
    },
  };
  if (!config.detached) onTestFinished(app.stop);
  return app;
}

/** An app whose server gives each mutation the `data` that the test sets, over a cache that the test fills. */
export function createScriptedApp(options, config) {
  const server = { listeners: new Set(), execute: () => structuredClone({ data: app.data }) };
  const app = createApp(options, { ...config, server });
  return Object.assign(app, {
    data: undefined,
    write: (query, variables, data) => app.cache.writeQuery({ query, variables, data }),
    run(mutation, data, cacheUpdate, more) {
      app.data = data;
      return app.mutate(mutation, more?.variables, cacheUpdate, more);
    },
    root: () => app.cache.extract().ROOT_QUERY,
  });
}
