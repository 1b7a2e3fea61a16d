// What the user sees while the link is unsure, and beside other libraries.
import { gql, InMemoryCache } from "@apollo/client/core";
import { offsetLimitPagination, relayStylePagination } from "@apollo/client/utilities";
import { reactive } from "@vue/reactivity";
import { CachePersistor } from "apollo3-cache-persist";
import { describe, expect, test, vi } from "vitest";
import { createApp, ids, lowest, settle } from "../../support/app";
import { seed } from "../../support/schema";
import * as todos from "../../support/todos";

const { BOARD, COUNT, CREATE, CREATED, DECLARED, FIELDS, PAGE_INFO, SCROLL, TODOS, UPDATE } = todos;
const typePolicies = {
  Query: {
    fields: { feed: relayStylePagination(["done"]), scroll: offsetLimitPagination(["done"]) },
  },
};
const NODES = todos.feed(`totalCount edges { node { ${FIELDS} } } ${PAGE_INFO}`);
const nodesOf = (data) => data.feed.edges.map(({ node }) => node);
const SEARCH = { search: "todo a" };

async function loadMore(
  watcher,
  times,
  variables = () => ({ after: watcher.data.feed.pageInfo.endCursor }),
) {
  for (let time = 0; time < times; time++) {
    await watcher.observable.fetchMore({ variables: variables() });
    await settle();
  }
}

/** Asserts that no frame from `start` on is shorter than the one that was showing then. */
function expectNoShrinking(watcher, start, rowsOf = nodesOf) {
  const lengths = watcher.frames.slice(start - 1).map((data) => rowsOf(data).length);
  expect(Math.min(...lengths), lengths.join()).toBe(lengths[0]);
}

describe("an infinite list never shrinks back", () => {
  test.for([
    ["the page runs first and lands first", ["run Feed", "respond Feed", "respond Create"]],
    ["the page runs first and lands last", ["run Feed", "respond Create", "respond Feed"]],
    ["the create runs first and lands first", ["run Create", "respond Create", "respond Feed"]],
    ["the create runs first and lands last", ["run Create", "respond Feed", "respond Create"]],
  ])("fetchMore and a create overlap, and need no refetch: %s", async ([, steps]) => {
    const app = createApp(DECLARED, { rows: seed(20), typePolicies });
    const watcher = await app.watch(NODES, { first: 3 });
    await loadMore(watcher, 2);
    app.network.queries.length = 0;
    app.network.manual = true;
    void loadMore(watcher, 1);
    void app.mutate(CREATE, { rank: 15 });
    await settle();
    const requests = { Feed: app.network.take("Feed"), Create: app.network.take("Create") };
    for (const [action, name] of steps.map((step) => step.split(" "))) {
      requests[name][action]();
      await settle();
    }
    expect(ids(nodesOf(watcher.data))).toBe("1 101 2 3 4 5 6 7 8 9 10 11 12");
    expect(watcher.data.feed.totalCount).toBe(21);
    expect(app.network.queries).toEqual(["Feed"]);
  });

  /** Sends a mutation that the server runs at once, and whose result lands after the next page. */
  async function overtakenByPage(mutation, variables) {
    const app = createApp(DECLARED, { rows: seed(5), typePolicies });
    const watcher = await app.watch(NODES, { first: 2 });
    app.network.manual = true;
    void app.mutate(mutation, variables);
    await settle();
    const request = app.network.pending.pop().run();
    app.network.manual = false;
    await loadMore(watcher, 1);
    request.respond();
    await settle();
    return { app, watcher };
  }

  test("a new row that ends the next page stays there when its result lands", async () => {
    const { app, watcher } = await overtakenByPage(CREATE, { rank: 39 });
    expect(watcher.data).toEqual(app.answer(NODES, { first: 4 }));
    expect(app.network.queries).toEqual(["Feed"]);
  });

  test("a listed row that has moved to the end of the next page is not skipped", async () => {
    const { watcher } = await overtakenByPage(UPDATE, { id: "1", rank: 38 });
    await loadMore(watcher, 2);
    expect(ids(nodesOf(watcher.data))).toBe("2 3 1 4 5");
  });

  test.for([
    ["two pages are", ["1"], ["2 3 4"]],
    ["one page is", ["4", "1"], ["1 2 3", "2 3"]],
  ])(
    "a refetch starts again when rows are deleted under it, and %s left",
    async ([, deleted, frames]) => {
      const app = createApp(DECLARED, { rows: seed(5), typePolicies });
      const watcher = await app.watch(SCROLL, { limit: 2, offset: 0 });
      await loadMore(watcher, 1, () => ({ offset: 2 }));
      const start = watcher.frames.length;
      app.network.manual = true;
      void app.mutate(UPDATE, { id: "5", title: "renamed" }, "REFETCH");
      await settle();
      app.network.take("Update").respond();
      await settle();
      const firstPage = app.network.take("Scroll").run();
      app.network.manual = false;
      for (const id of deleted) {
        await app.mutate(todos.DELETE, { id });
        await settle();
      }
      app.network.manual = true;
      firstPage.respond();
      await settle();
      app.network.resume();
      await settle();
      expect(watcher.frames.slice(start).map(({ scroll }) => ids(scroll))).toEqual(frames);
    },
  );

  test("a first page from the server's render is no reason to lose the others", async () => {
    const server = createApp({}, { rows: seed(20), typePolicies });
    await server.load(NODES, { first: 3 });
    const cache = new InMemoryCache({ typePolicies }).restore(
      JSON.parse(JSON.stringify(server.cache.extract())),
    );
    const app = createApp(DECLARED, { rows: seed(20), typePolicies, cache });
    const watcher = await app.watch(NODES, { first: 3 });
    await loadMore(watcher, 2);
    const start = watcher.frames.length;
    await app.mutate(UPDATE, { id: "2", rank: 55 });
    await settle();
    expect(ids(nodesOf(watcher.data))).toBe("1 3 4 5 2 6 7 8 9");
    expectNoShrinking(watcher, start);
    await loadMore(watcher, 1);
    expect(nodesOf(watcher.data)).toHaveLength(12);
  });

  test("a chat that pages backwards keeps its history when a cursor is unknown", async () => {
    const app = createApp(DECLARED, { rows: seed(8), typePolicies });
    const CHAT = todos.feed(
      `edges { cursor node { ${FIELDS} } } pageInfo { hasPreviousPage startCursor }`,
    );
    const watcher = await app.watch(CHAT, { last: 2 });
    await loadMore(watcher, 2, () => ({ before: watcher.data.feed.pageInfo.startCursor }));
    const start = watcher.frames.length;
    await app.mutate(CREATE, { rank: 99 });
    await settle();
    expect(watcher.data.feed.edges).toEqual(app.answer(CHAT, { last: 7 }).feed.edges);
    expectNoShrinking(watcher, start);
  });

  test.for([
    ["a merge function", SCROLL, "scroll", undefined],
    [
      "updateQuery",
      TODOS,
      "todos",
      (old, { fetchMoreResult }) => ({ todos: [...old.todos, ...fetchMoreResult.todos] }),
    ],
  ])(
    "a list that %s grows by offset is fetched as far as it was loaded",
    async ([, query, field, updateQuery]) => {
      const app = createApp(DECLARED, { rows: seed(20), typePolicies });
      const watcher = await app.watch(query, { limit: 3, offset: 0 });
      for (const offset of [3, 6])
        await watcher.observable.fetchMore({ variables: { offset }, updateQuery });
      await settle();
      const start = watcher.frames.length;
      await app.mutate(CREATE, {}, "REFETCH");
      await settle();
      expect(watcher.frames.slice(start).map((data) => ids(data[field]))).toEqual([
        "101 1 2 3 4 5 6 7 8",
      ]);
    },
  );
});

async function afterFailedRefetch() {
  const app = createApp(DECLARED);
  const watcher = await app.watch(TODOS, SEARCH);
  app.network.manual = true;
  void app.mutate(CREATE, { title: "todo a2" });
  await settle();
  app.network.take("Create").respond();
  await settle();
  app.network.take("Todos").fail();
  await settle();
  return { app, watcher };
}

test("after a failed refetch, the next change brings the server's list", async () => {
  const { app, watcher } = await afterFailedRefetch();
  expect(app.network.pending).toEqual([]);
  expect(watcher.results.filter(({ error }) => error)).toEqual([]);
  app.network.resume();
  await app.mutate(CREATE, { title: "other" });
  await settle();
  expect(ids(watcher.data.todos)).toBe("101 1");
});

test("a variant whose refetch failed keeps its rows when its last reader goes, and is not saved", async () => {
  const { app, watcher } = await afterFailedRefetch();
  watcher.stop();
  await settle();
  expect([ids(app.read(TODOS, SEARCH).todos), app.readSaved(TODOS, SEARCH)]).toEqual(["1", null]);
});

test("a stale variant is fetched by its next reader, even if `read` has a default", async () => {
  const app = createApp(DECLARED, {
    typePolicies: {
      Query: { fields: { todos: { keyArgs: ["search"], read: (rows = []) => rows } } },
    },
  });
  await app.client.query({ query: TODOS, variables: SEARCH, fetchPolicy: "network-only" });
  await app.mutate(CREATE, { title: "todo a2" });
  const { data } = await app.client.query({ query: TODOS, variables: SEARCH });
  expect(ids(data.todos)).toBe("101 1");
});

test("subscribeToMore with an updateQuery of its own lists and counts the row once", async () => {
  const app = createApp(DECLARED, { rows: seed(2) });
  const watcher = await app.watch(BOARD);
  watcher.observable.subscribeToMore({
    document: CREATED,
    updateQuery: (old, { subscriptionData }) => ({
      todos: [subscriptionData.data.todoCreated, ...old.todos],
      todoCount: old.todoCount + 1,
    }),
  });
  await settle();
  app.server.root.createTodo({});
  await settle();
  expect(watcher.frames.map(todos.listAndCount)).toEqual(["1 2 = 2", "101 1 2 = 3"]);
});

test.for(["before", "after"])(
  "a poll that runs %s an optimistic ADD does not make the count flicker",
  async (when) => {
    const app = createApp(DECLARED, { rows: seed(3) });
    const watcher = await app.watch(COUNT);
    app.network.manual = true;
    void app.mutate(CREATE, {}, "ADD", { optimisticResponse: { createTodo: todos.draft() } });
    void watcher.observable.refetch();
    await settle();
    const create = app.network.take("Create");
    if (when === "after") create.run();
    app.network.take("Count").respond();
    await settle();
    create.respond();
    await settle();
    app.network.resume();
    await settle();
    expect([
      ...watcher.frames
        .map(({ todoCount }) => todoCount)
        .join("")
        .replace(/(.)\1+/g, "$1"),
    ]).toEqual(["3", "4"]);
  },
);

describe("neighbours", () => {
  test("apollo3-cache-persist stores the patched lists, and lists still follow once it is removed", async () => {
    const saved = new Map();
    const storage = {
      getItem: (key) => saved.get(key),
      setItem: (key, value) => void saved.set(key, value),
      removeItem: (key) => void saved.delete(key),
    };
    const cache = new InMemoryCache();
    const persistor = new CachePersistor({ cache, storage, debounce: 1 });
    const app = createApp(DECLARED, { cache });
    await app.watch(BOARD);
    await app.mutate(CREATE, {});
    await settle();

    const restored = new InMemoryCache();
    await new CachePersistor({ cache: restored, storage, trigger: false }).restore();
    expect(restored.readQuery({ query: BOARD })).toEqual(app.answer(BOARD));

    persistor.remove();
    for (const rank of [1, 2, 3]) await app.mutate(CREATE, { rank });
    await settle();
    app.expectFresh();
    expect(app.network.queries).toEqual([]);
  });

  test("a client inside Vue's reactive() needs no request", async () => {
    const app = createApp(DECLARED);
    const client = reactive(app.client);
    app.link.attach(client);
    const shown = client.watchQuery({ query: BOARD }).subscribe(() => {});
    const events = client.subscribe({ query: CREATED }).subscribe(() => {});
    await settle();
    app.server.root.createTodo({});
    await settle();
    await client.mutate({
      mutation: CREATE,
      variables: { rank: 7 },
      optimisticResponse: { createTodo: todos.draft({ rank: 7 }) },
    });
    await settle();
    expect(app.read(BOARD)).toEqual(app.answer(BOARD));
    expect(app.network.queries).toEqual(["Board"]);
    for (const each of [shown, events]) each.unsubscribe();
  });

  test.skipIf(lowest)("no `process` global is needed", async () => {
    const app = createApp(DECLARED);
    await app.watch(BOARD);
    // Only promises run until the mutation resolves, so the test runner does not miss it.
    vi.stubGlobal("process", undefined);
    try {
      await app.mutate(CREATE, {});
    } finally {
      vi.unstubAllGlobals();
    }
    app.expectFresh();
  });

  test("an Apollo Client with other internals gets one error, and mutations that work", async () => {
    const cache = new InMemoryCache();
    Object.defineProperty(cache, "txCount", { get: () => undefined, set() {} });
    const app = createApp(DECLARED, { cache });
    await app.watch(gql`query { todoCount }`);
    for (const id of ["101", "102"])
      expect((await app.mutate(CREATE, {})).data.createTodo.id).toBe(id);
    expect(app.errors.map(({ code }) => code)).toEqual(["UNSUPPORTED_APOLLO"]);
  });
});
