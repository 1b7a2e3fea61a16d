// Runs the code of each recipe in the docs against a server.
import { readFileSync } from "node:fs";
import { ApolloClient, gql, InMemoryCache } from "@apollo/client/core";
import { relayStylePagination } from "@apollo/client/utilities";
import { expect, test } from "vitest";
import { modulesOf } from "../package/examples";
import { createApp, ids, production, settle } from "../support/app";
import { scratch } from "../support/generate";
import { createNetwork } from "../support/network";
import { captureWarnings } from "../support/table";
import { column, TASK, tasksServer } from "./tasks";

const RECIPES = Object.fromEntries(
  readFileSync("docs/recipes.md", "utf8")
    .split("\n## ")
    .slice(1)
    .map((text) => [text.split("\n")[0], modulesOf(text)[0]]),
);
const load = (code) => import(scratch()("recipe.ts", code));
const start = async (code, config) =>
  createApp({}, { ...(await load(code)), server: tasksServer(), ...config });

const [OPEN, DONE] = [column("open"), column("done")];
const ME = gql(`{ me { id starred ${TASK} starCount } }`);
const THREADS = gql`query ($none: Int = null) {
  top: comments(taskId: 1, parentId: $none) { id taskId }
  replies: comments(taskId: 1, parentId: 1) { id taskId }
  other: comments(taskId: 2, parentId: $none) { id taskId }
}`;

const CREATE = gql(`mutation { createTask(status: "open") ${TASK} }`);
const create = [CREATE];
const remove = [gql`mutation { deleteTask(id: 3) }`];
const move = [
  gql(`mutation ($from: String, $to: String) { moveTask(id: 1, from: $from, to: $to) ${TASK} }`),
  { from: "open", to: "done" },
];
const rename = [
  gql`mutation ($title: String) { renameTask(id: 1, title: $title) }`,
  { title: "New" },
];
const star = (taskId) => [
  gql`mutation ($taskId: Int) { toggleStar(taskId: $taskId) { taskId starred } }`,
  { taskId },
];
const comment = (parentId) => [
  gql`mutation ($taskId: Int, $parentId: Int) { addComment(taskId: $taskId, parentId: $parentId) { id taskId } }`,
  { taskId: 1, parentId },
];

async function expectFreshAfter(app, queries, mutations) {
  for (const query of queries) await app.watch(query);
  for (const [mutation, variables] of mutations) {
    await app.mutate(mutation, variables);
    await settle();
    app.expectFresh();
  }
}

const SIMPLE = [
  ["Add", [OPEN, DONE], [create]],
  ["Delete", [gql(`{ tasks ${TASK} open: tasks(status: "open") ${TASK} }`)], [remove]],
  ["Move between columns", [OPEN, DONE], [move]],
  ["A toggle", [OPEN], [star(1), rename, star(1)]],
  ["A count on a parent", [OPEN], [comment(null), comment(1)]],
  ["The viewer's own list", [OPEN, ME], [star(1), star(2), star(1)]],
  ["A thread", [THREADS], [comment(null), comment(1), comment(null)]],
];

test.for(SIMPLE)("%s", async ([title, queries, mutations]) => {
  const app = await start(RECIPES[title]);
  await expectFreshAfter(app, queries, mutations);
  expect(app.network.queries).toEqual([]);
});

test("the rules that are written by hand in rules.md", async () => {
  const app = await start(modulesOf(readFileSync("docs/rules.md", "utf8"))[0]);
  const queries = [
    gql(
      `{ tasks(status: "open") { id status rank commentCount } done: tasks(status: "done") { id status rank } }`,
    ),
  ];
  await expectFreshAfter(app, queries, [create, move, comment(null)]);
  expect(app.network.queries).toEqual([]);
});

test("Infinite scroll", async () => {
  const typePolicies = { Query: { fields: { feed: relayStylePagination() } } };
  const app = await start(RECIPES["Infinite scroll"], { typePolicies });
  const watcher = await app.watch(
    gql(
      `query ($after: String) { feed(first: 2, after: $after) { edges { node ${TASK} } pageInfo { hasNextPage endCursor } } }`,
    ),
  );
  const shown = () => ids(watcher.data.feed.edges.map(({ node }) => node));
  await watcher.observable.fetchMore({ variables: { after: "4" } });
  await app.mutate(CREATE);
  await settle();
  expect([shown(), app.network.queries.length]).toEqual(["6 5 4 3 2", 1]);
  await app.mutate(gql`mutation { importTasks }`);
  await settle();
  expect(shown()).toBe("7 6 5 4");
});

test("Optimistic rows", async () => {
  const app = await start(RECIPES["Optimistic rows"]);
  const query = gql(`{ tasks(status: "open") ${TASK} }`);
  const watcher = await app.watch(query);
  const createTask = { ...watcher.data.tasks[0], id: -1 };
  const created = app.client.mutate({ mutation: CREATE, optimisticResponse: { createTask } });
  expect(ids(app.read(query, {}, true).tasks)).toBe("-1 5 3 1");
  const renamed = app.mutate(gql`mutation ($id: Int) { renameTask(id: $id, title: "Mine") }`, {
    id: -1,
  });
  await Promise.all([created, renamed, settle()]);
  expect([ids(watcher.data.tasks), app.network.queries]).toEqual(["6 5 3 1", []]);
  expect(app.answer(query).tasks[0].title).toBe("Mine");
});

test("Events", async () => {
  const app = await start(RECIPES.Events);
  const watcher = await app.watch(
    gql(`{ tasks(status: "open") ${TASK} done: tasks(status: "done") ${TASK} }`),
  );
  watcher.observable.subscribeToMore({ document: gql(`subscription { taskCreated ${TASK} }`) });
  await settle();
  app.server.execute(CREATE);
  await settle();
  app.expectFresh();
  expect([ids(watcher.data.tasks), app.network.queries]).toEqual(["6 5 3 1", []]);
});

test("Server rendering and Next.js", async () => {
  const { makeClient } = await load(RECIPES["Server rendering and Next.js"]);
  const network = createNetwork(tasksServer());
  const onServer = makeClient(network.link);
  await onServer.query({ query: OPEN });
  const client = makeClient(network.link, JSON.parse(JSON.stringify(onServer.extract())));
  await client.mutate({ mutation: CREATE });
  expect([ids(client.readQuery({ query: OPEN }).tasks), network.queries.length]).toEqual([
    "6 5 3 1",
    1,
  ]);
});

test.skipIf(production)("Assert that nothing is stale", async () => {
  captureWarnings();
  const { expectFresh } = await load(RECIPES["Assert that nothing is stale"]);
  const mutations = { createTask: { queriesToUpdate: ["tasks", "taskCount"] } };
  const app = createApp({ verify: true, mutations }, { server: tasksServer() });
  await app.watch(OPEN);
  async function outcomeAfter(mutation) {
    let outcome;
    await app.mutate(...mutation);
    expectFresh(app.link).then(
      () => (outcome = "fresh"),
      ({ message }) => (outcome = message),
    );
    while (!outcome) await settle();
    return outcome;
  }
  expect(await outcomeAfter(create)).toBe("fresh");
  expect(await outcomeAfter(remove)).toContain('"after":"deleteTask"');
});

test("Testing with MockLink", async () => {
  const { mockedChain } = await load(RECIPES["Testing with MockLink"]);
  const task = (id) => ({ __typename: "Task", id });
  const [query, mutation] = [gql`{ tasks { id } }`, gql`mutation { createTask { id } }`];
  const link = mockedChain([
    { request: { query }, result: { data: { tasks: [task(1)] } } },
    { request: { query: mutation }, result: { data: { createTask: task(2) } } },
  ]);
  const client = new ApolloClient({ cache: new InMemoryCache(), link });
  await client.query({ query });
  await client.mutate({ mutation });
  expect(ids(client.readQuery({ query }).tasks)).toBe("2 1");
});

test("every recipe has a test", () => {
  expect(Object.keys(RECIPES)).toEqual([
    ...SIMPLE.map(([title]) => title),
    "Infinite scroll",
    "Optimistic rows",
    "Events",
    "Server rendering and Next.js",
    "Assert that nothing is stale",
    "Testing with MockLink",
  ]);
});
