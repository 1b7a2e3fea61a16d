import ApolloCacheUpdater, { CacheUpdateError } from "apollo-link-cache-updater";
import { ApolloClient, InMemoryCache } from "@apollo/client/core";
import { expect, test, vi } from "vitest";
import { createApp, ids, settle } from "../../support/app";
import { createNetwork } from "../../support/network";
import { createServer } from "../../support/schema";
import {
  BOARD,
  COUNT,
  CREATE,
  CREATED,
  DELETE,
  draft,
  NAMED,
  TODOS,
  UPDATE,
} from "../../support/todos";

const queriesToUpdate = [TODOS, COUNT];

async function withoutLink() {
  const network = createNetwork(createServer());
  const client = new ApolloClient({ cache: new InMemoryCache(), link: network.link });
  for (const done of [true, false]) await client.query({ query: BOARD, variables: { done } });
  const returned = [];
  return {
    network,
    returned,
    board(done) {
      const { todos, todoCount } = client.readQuery({ query: BOARD, variables: { done } }, true);
      return `${ids(todos)} (${todoCount})`;
    },
    mutate: (mutation, variables, directive, more) =>
      client.mutate({
        mutation,
        variables,
        update(proxy, { data }) {
          returned.push(
            ApolloCacheUpdater({
              proxy,
              queriesToUpdate,
              mutationResult: Object.values(data)[0],
              ...directive,
            }),
          );
        },
        ...more,
      }),
  };
}

test("the default export adds, moves and removes inside `update`, with no link", async () => {
  const app = await withoutLink();
  const open = { searchVariables: { done: false } };
  await app.mutate(CREATE, {}, open);
  await app.mutate(
    UPDATE,
    { id: "1", done: true },
    { ...open, operation: "MOVE", switchVars: { done: true } },
  );
  await app.mutate(
    DELETE,
    { id: "3" },
    { ...open, operation: "REMOVE", mutationResult: { id: 3 } },
  );
  expect([app.board(false), app.board(true), app.returned]).toEqual([
    "101 5 (2)",
    "1 2 4 6 (4)",
    [true, true, true],
  ]);
});

test.for([
  ["respond", "101 1 3 5 (4)"],
  ["fail", "1 3 5 (3)"],
])("it follows an optimistic response, which then may %s", async ([end, expected]) => {
  const app = await withoutLink();
  app.network.manual = true;
  const done = app
    .mutate(CREATE, {}, {}, { optimisticResponse: { createTodo: draft() } })
    .catch(() => {});
  expect(app.board(false)).toBe("temp 1 3 5 (4)");
  app.network.take("Create")[end]();
  await done;
  expect(app.board(false)).toBe(expected);
});

test.for([
  [{ operation: "MOVE" }],
  [{ mutationResult: null }],
  [{ proxy: undefined }],
  [{ queriesToUpdate: undefined }],
  [{ mutationResult: { title: "x" } }],
])("it logs the error and returns false for %j", async ([directive]) => {
  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  const app = await withoutLink();
  await app.mutate(CREATE, {}, directive);
  expect([app.returned, logged.mock.calls]).toEqual([[false], [[expect.any(CacheUpdateError)]]]);
  logged.mockRestore();
});

test("a link on the same cache recognises the echo of its change", async () => {
  const app = createApp({ subscriptions: NAMED.subscriptions });
  await app.load(COUNT);
  app.subscribe(CREATED);
  app.network.manual = true;
  const update = (proxy, { data }) =>
    ApolloCacheUpdater({ proxy, queriesToUpdate, mutationResult: data.createTodo });
  const done = app.mutate(CREATE, {}, undefined, { update });
  app.network.take("Create").respond();
  await done;
  app.network.resume();
  await settle();
  app.expectFresh();
});
