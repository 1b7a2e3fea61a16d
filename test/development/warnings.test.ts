import { gql } from "@apollo/client/core";
import { expect, test } from "vitest";
import { createApp, production, settle } from "../support/app";
import { byPos, captureWarnings, tableApp } from "../support/table";
import { COUNT, CREATE, DECLARED, DELETE, FEED, PAGE, TODOS, UPDATE, USER } from "../support/todos";

const inDevelopment = (...patterns) =>
  production ? [] : patterns.map((each) => expect.stringMatching(each));
const ADD = gql`mutation { add(row: { id: 4, pos: 40 }) { id pos } }`;

test.for([
  [
    "a list with no rule",
    { lists: { "Query.others": byPos }, mutations: { add: "ADD" } },
    {},
    /Query.tasks is a cached list with no rule.*"Query.tasks": false/,
  ],
  [
    "a list key",
    { lists: { "Query.task": byPos }, mutations: { add: "ADD" } },
    {},
    /Is "Query.task" in lists meant to be "Query.tasks"/,
  ],
  ["a registry key", { mutations: { dad: "ADD" } }, {}, /Is "dad" in mutations meant to be "add"/],
  ["a context key", {}, { cacheUpdates: "ADD" }, /context.cacheUpdates is ignored/],
])("%s is warned of once", async ([, options, context, pattern]) => {
  const warnings = captureWarnings();
  const app = tableApp({ options });
  await app.show("{ tasks { id pos } }");
  await app.client.mutate({ mutation: ADD, context });
  await app.client.mutate({ mutation: ADD, context });
  expect(warnings).toEqual(inDevelopment(pattern));
});

test.for([
  ["Group.tasks", byPos, [/Query.groups has Group objects with no id.*dependsOn/]],
  ["Query.groups.tasks", byPos, [/Query.groups has Group objects with no id/]],
  ["Query.groups", { of: "Group", dependsOn: ["Task"] }, []],
])("lists in objects that have no id, under a rule for %s", async ([key, rule, patterns]) => {
  const warnings = captureWarnings();
  const app = tableApp({
    types: "type Group { tasks: [Task] }",
    query: "groups: [Group]",
    resolvers: (all) => ({ groups: () => [{ tasks: all }] }),
    options: { lists: { "Query.others": byPos, [key]: rule } },
  });
  await app.show("{ groups { tasks { id pos } } }");
  await app.add({ id: 4, pos: 40 });
  expect(warnings).toEqual(inDevelopment(...patterns));
  if (rule.dependsOn) await app.expectRight(1);
});

test("`false` says that a list is meant to have no rule", async () => {
  const warnings = captureWarnings();
  const app = tableApp({ options: { lists: { "Query.others": byPos, "Query.tasks": false } } });
  await app.show("{ tasks { id pos } }");
  await app.add({ id: 4, pos: 40 });
  expect(warnings).toEqual([]);
});

test("verify warns with the difference, and writes nothing", async () => {
  const warnings = captureWarnings();
  const app = tableApp({
    resolvers: (all) => ({ tasks: () => all().slice(0, 3) }),
    options: { verify: true },
  });
  const watcher = await app.show("{ tasks { id pos } }");
  await app.add({ id: 4, pos: 40 });
  await settle();
  expect(warnings).toEqual(
    inDevelopment(/add left `tasks` stale: the cache has Task 4, and the server does not/),
  );
  expect(watcher.data.tasks).toHaveLength(4);
  expect(app.network.queries).toHaveLength(production ? 0 : 1);
});

test("a correct app gets no warning, even when verify's request crosses another change", async () => {
  const warnings = captureWarnings();
  const app = createApp({ ...DECLARED, verify: true });
  for (const [query, variables] of [
    [TODOS, { done: false }],
    [PAGE, { limit: 2 }],
    [FEED, { first: 3 }],
    [USER, { id: "1" }],
  ])
    await app.watch(query, variables);
  await app.load(COUNT, {});
  await app.mutate(UPDATE, { id: "1", done: true });
  await settle();
  app.network.manual = true;
  void app.mutate(DELETE, { id: "3" });
  await settle();
  app.network.take("Delete").respond();
  await settle();
  void app.mutate(CREATE, {});
  await settle();
  const create = app.network.take("Create").run();
  app.network.resume();
  await settle();
  create.respond();
  await settle();
  app.expectFresh();
  expect(warnings).toEqual([]);
});
