import { gql } from "@apollo/client/core";
import { expect, test } from "vitest";
import { createApp, ids, major, settle } from "../../support/app";
import { COUNT, CREATE, DECLARED, draft, FIELDS, TODOS } from "../../support/todos";

// The default reading of arguments cannot judge `search`.
const SEARCH = { search: "todo a" };
const MATCH = { title: "todo again" };
const shown = ({ frames }) => frames.map(({ todos }) => ids(todos));

test("an active variant alone is refetched, once, with its rows on screen and no loading state", async () => {
  const app = createApp(DECLARED);
  const watcher = await app.watch(TODOS, SEARCH, { notifyOnNetworkStatusChange: true });
  await app.watch(TODOS, SEARCH);
  await app.watch(COUNT);
  watcher.results.length = 0;
  await app.mutate(CREATE, MATCH);
  await settle();
  expect(app.network.queries).toEqual(["Todos"]);
  expect(shown(watcher)).toEqual(["1", "101 1"]);
  expect(watcher.results.map(({ loading }) => loading)).toEqual([false]);
  app.expectFresh();
});

test("an inactive variant keeps its rows, and its next reader fetches it", async () => {
  const app = createApp(DECLARED);
  await app.load(TODOS, SEARCH);
  await app.mutate(CREATE, MATCH);
  await settle();
  expect(ids(app.read(TODOS, SEARCH).todos)).toBe("1");
  expect(app.network.queries).toEqual([]);
  await app.load(TODOS, SEARCH);
  app.expectFresh();
});

test("a variant that a larger query shows through a fragment and an alias is refetched", async () => {
  const app = createApp(DECLARED);
  await app.watch(
    gql`query Large { __typename ...Lists } fragment Lists on Query { found: todos(search: "a") { ${FIELDS} } }`,
  );
  await app.mutate(CREATE, MATCH);
  await settle();
  expect(app.network.queries).toEqual(["Large"]);
  app.expectFresh();
});

test.for([{ returnPartialData: true }, { fetchPolicy: "cache-only" }])(
  "a query with %j is never blanked",
  async (options) => {
    const app = createApp(DECLARED);
    await app.load(TODOS, SEARCH);
    const watcher = await app.watch(TODOS, SEARCH, options);
    await app.mutate(CREATE, MATCH);
    await settle();
    expect(shown(watcher)).toEqual(["1", "101 1"]);
  },
);

test("a `read` function with a default does not hide the refetch", async () => {
  const read = (existing = []) => existing;
  const app = createApp(DECLARED, {
    typePolicies: { Query: { fields: { todos: { keyArgs: ["search"], read } } } },
  });
  const watcher = await app.watch(TODOS, SEARCH, {
    fetchPolicy: "network-only",
    nextFetchPolicy: "cache-first",
  });
  await app.mutate(CREATE, MATCH);
  await settle();
  expect(shown(watcher)).toEqual(["1", "101 1"]);
});

test('with `whenUnsure: "keep"`, what is certain is patched and nothing is sent', async () => {
  const app = createApp({ ...DECLARED, whenUnsure: "keep" });
  const watcher = await app.watch(TODOS, SEARCH);
  await app.watch(COUNT);
  await app.mutate(CREATE, MATCH);
  expect(await app.outcomes()).toEqual(["kept missing-field", "patched matched"]);
  await settle();
  expect(app.network.queries).toEqual([]);
  expect(shown(watcher)).toEqual(["1"]);
});

test("nothing is refetched for an optimistic result", async () => {
  const app = createApp(DECLARED);
  await app.watch(TODOS, SEARCH);
  await app.load(TODOS, { search: "b" });
  const before = app.cache.extract();
  app.network.manual = true;
  const saving = app.mutate(CREATE, MATCH, undefined, {
    optimisticResponse: { createTodo: draft(MATCH) },
  });
  await settle();
  expect(app.network.queries).toEqual([]);
  app.network.take("Create").respond({ errors: [{ message: "Not valid" }] });
  await expect(saving).rejects.toThrow("Not valid");
  await settle();
  expect(app.network.queries).toEqual([]);
  expect(app.cache.extract(true)).toEqual(before);
});

test("the refetch does not settle for an older request in flight", async () => {
  const app = createApp(DECLARED);
  const watcher = await app.watch(TODOS, SEARCH);
  app.network.manual = true;
  void watcher.observable.refetch();
  await settle();
  const older = app.network.take("Todos").run();
  app.network.resume();
  await app.mutate(CREATE, MATCH);
  await settle();
  app.expectFresh();
  older.respond();
  await settle();
  expect(ids(watcher.data.todos)).toBe("101 1");
  app.expectFresh();
});

test("a failed refetch is reported, keeps its rows, and is tried again for the next reader", async () => {
  const app = createApp(DECLARED);
  const watcher = await app.watch(TODOS, SEARCH);
  app.network.manual = true;
  void app.mutate(CREATE, MATCH);
  await settle();
  app.network.take("Create").respond();
  await settle();
  app.network.take("Todos").fail();
  await settle();
  expect(app.errors.map(({ code }) => code)).toEqual(["REFETCH_FAILED"]);
  expect(ids(app.read(TODOS, SEARCH).todos)).toBe("1");
  app.network.resume();
  app.observe(TODOS, SEARCH);
  await settle();
  expect(ids(watcher.data.todos)).toBe("101 1");
});

test("without `attach`, Apollo Client 3 is found through a watched query", async () => {
  const app = createApp(DECLARED, { attach: false });
  const watcher = await app.watch(TODOS, SEARCH);
  await app.mutate(CREATE, MATCH);
  expect(await app.outcomes()).toEqual(["refetched missing-field"]);
  await settle();
  expect(app.network.queries).toEqual(["Todos"]);
  expect(ids(watcher.data.todos)).toBe("101 1");
});

test.runIf(major === 3)("with no client at all, an unsure variant is evicted", async () => {
  const app = createApp(DECLARED, { attach: false });
  await app.load(TODOS, SEARCH);
  await app.mutate(CREATE, MATCH);
  expect([await app.outcomes(), app.read(TODOS, SEARCH)]).toEqual([
    ["dropped missing-field"],
    null,
  ]);
  await app.load(TODOS, SEARCH);
  app.expectFresh();
});
