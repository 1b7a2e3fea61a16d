import { describe, expect, test } from "vitest";
import { createApp, settle } from "../../support/app";
import {
  BOTH_WAYS,
  COUNT,
  CREATE,
  DECLARED,
  DELETE_ROW,
  TODOS,
  UPDATE,
  update,
} from "../../support/todos";

const CHANGES = [
  ["a create", CREATE, {}],
  ["an edit", UPDATE, { id: "1", done: true }],
  ["a delete", DELETE_ROW, { id: "1" }],
];

describe.for(BOTH_WAYS)("with %s", ([, options]) => {
  describe.for(["a first load", "a refetch"])("%s", (kind) => {
    /** Leaves a list's and a count's request in flight, and a mutation's. */
    async function start(mutation, variables) {
      const app = createApp(options);
      const queries = [TODOS, COUNT];
      app.network.manual = kind === "a first load";
      const watchers = queries.map((query) => app.observe(query, { done: false }));
      await settle();
      app.network.manual = true;
      if (kind === "a refetch") for (const { observable } of watchers) void observable.refetch();
      await settle();
      const fetches = app.network.pending.splice(0);
      void app.mutate(mutation, variables);
      await settle();
      async function finish() {
        await settle();
        const sent = app.network.pending.map(({ name }) => name);
        app.network.resume();
        await settle();
        app.expectFresh();
        expect(watchers.map(({ data }) => data)).toEqual(
          queries.map((query) => app.answer(query, { done: false })),
        );
        // A whole list shows whether it holds the row. Only the count cannot.
        expect(sent).toEqual(["Count"]);
      }
      return { fetches, change: app.network.pending.pop(), finish };
    }

    test.for(CHANGES)("that missed %s and lands after it ends right", async ([, ...input]) => {
      const { fetches, change, finish } = await start(...input);
      for (const fetch of fetches) fetch.run();
      change.respond();
      await settle();
      for (const fetch of fetches) fetch.respond();
      await finish();
    });

    test.for(CHANGES)("that saw %s and lands before it ends right", async ([, ...input]) => {
      const { fetches, change, finish } = await start(...input);
      change.run();
      for (const fetch of fetches) fetch.respond();
      await settle();
      change.respond();
      await finish();
    });
  });

  test("a poll that began before a mutation does not undo it", async () => {
    const app = createApp(options);
    const { observable } = await app.watch(TODOS);
    app.network.manual = true;
    observable.startPolling(5);
    await expect.poll(() => app.network.pending.length).toBe(1);
    observable.stopPolling();
    const poll = app.network.take("Todos").run();
    app.network.resume();
    await app.mutate(CREATE, {});
    const frames = app.record(TODOS, {}, (data) => data.todos.length);
    poll.respond();
    await settle();
    app.expectFresh();
    expect(frames).toEqual([7]);
  });
});

test("two edits to one row whose results cross end as the server has them", async () => {
  const app = createApp(DECLARED);
  for (const done of [true, false])
    for (const query of [TODOS, COUNT]) await app.watch(query, { done });
  app.network.manual = true;
  for (const done of [true, false]) void app.mutate(UPDATE, { id: "1", done });
  await settle();
  const requests = app.network.pending.splice(0).map((request) => request.run());
  app.network.resume();
  for (const request of requests.reverse()) request.respond();
  await settle();
  app.expectFresh();
});

test("two late results that agree with each other do not undo a newer edit", async () => {
  const app = createApp(DECLARED);
  await app.watch(TODOS, { done: false });
  app.network.manual = true;
  for (const change of [{ title: "a" }, { title: "a" }, { done: true }])
    void app.mutate(UPDATE, { id: "3", ...change });
  await settle();
  const requests = app.network.pending.splice(0).map((request) => request.run());
  app.network.resume();
  for (const request of requests.reverse()) {
    request.respond();
    await settle();
  }
  app.expectFresh();
});

test("a new row is counted although an edit to it overtakes its creation", async () => {
  const app = createApp(DECLARED);
  await app.watch(COUNT);
  app.network.manual = true;
  void app.mutate(CREATE, {});
  await settle();
  const creation = app.network.take("Create").run();
  app.network.resume();
  await app.load(TODOS);
  await app.mutate(UPDATE, { id: "101", title: "new" });
  creation.respond();
  await settle();
  app.expectFresh();
});

test("an edit that leaves a field `unchanged` does not hide what a racing query brought", async () => {
  const app = createApp(DECLARED);
  await app.watch(TODOS, { limit: 2 });
  await app.watch(TODOS, { done: true });
  app.network.manual = true;
  void app.mutate(UPDATE, { id: "4", rank: 1 });
  await settle();
  const reorder = app.network.take("Update").run();
  app.network.manual = false;
  await app.client.query({ query: TODOS, variables: { done: true }, fetchPolicy: "network-only" });
  await app.mutate(update("id"), { id: "4" }, { operation: "MOVE", unchanged: ["rank", "done"] });
  reorder.respond();
  await settle();
  app.expectFresh();
});
