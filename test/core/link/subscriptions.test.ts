import { gql } from "@apollo/client/core";
import { describe, expect, test } from "vitest";
import { createApp, ids, settle } from "../../support/app";
import * as todos from "../../support/todos";

const {
  BOARD,
  BOTH_WAYS,
  COUNT,
  CREATE,
  CREATED,
  DELETE_ROW,
  DELETED_ROW,
  draft,
  listAndCount,
  NAMED,
  TODOS,
  UPDATE,
  UPDATED,
} = todos;

test("a subscription takes its directive from the context", async () => {
  const app = createApp();
  await app.load(BOARD);
  app.subscribe(CREATED, { context: { cacheUpdate: { queriesToUpdate: [BOARD] } } });
  await settle();
  for (const rank of [2, 1]) app.server.root.createTodo({ rank });
  await settle();
  app.expectFresh();
});

describe.for(BOTH_WAYS)("with %s", ([, options]) => {
  async function open(query = BOARD) {
    const app = createApp(options);
    for (const done of [false, true]) await app.watch(query, { done });
    for (const subscription of [CREATED, UPDATED, DELETED_ROW]) app.subscribe(subscription);
    await settle();
    return app;
  }

  test("someone else's create, edit and delete are followed, with no request", async () => {
    const app = await open();
    app.server.root.createTodo({});
    app.server.root.updateTodo({ id: "1", done: true });
    app.server.root.deleteTodo({ id: "2" });
    await settle();
    app.expectFresh();
    expect(app.network.queries).toEqual([]);
  });

  describe.for(["the echo", "the result"])("when %s comes first", (first) => {
    async function race(app, mutation, variables, more) {
      app.network.manual = true;
      const saving = app.mutate(mutation, variables, undefined, more);
      await settle();
      const request = app.network.pending.pop().run();
      const steps = [app.network.events.pop(), () => request.respond()];
      for (const step of first === "the echo" ? steps : steps.reverse()) {
        step();
        await settle();
      }
      await saving;
      app.expectFresh();
      expect(app.network.queries).toEqual([]);
    }

    test.for([
      ["created", CREATE, {}],
      ["moved", UPDATE, { id: "1", done: true }],
      ["deleted", DELETE_ROW, { id: "1" }],
    ])("a row is %s once", async ([, mutation, variables]) =>
      race(await open(), mutation, variables),
    );

    test("a row is counted once although only the count is cached", async () =>
      race(await open(COUNT), CREATE, {}));

    test("an optimistic row is never shown beside the real one", async () => {
      const app = await open();
      const frames = app.record(BOARD, { done: false }, listAndCount);
      await race(app, CREATE, {}, { optimisticResponse: { createTodo: draft() } });
      expect(frames).toEqual(["1 3 5 = 3", "temp 1 3 5 = 4", "101 1 3 5 = 4"]);
    });
  });

  test("someone else's row waits for an optimistic ADD, and appears when that fails", async () => {
    const app = await open();
    app.network.manual = true;
    const saving = app.mutate(CREATE, {}, undefined, {
      optimisticResponse: { createTodo: draft() },
    });
    await settle();
    app.server.root.createTodo({ rank: 99 });
    app.network.events.pop()();
    await settle();
    expect(ids(app.read(TODOS, { done: false }, true).todos)).toBe("temp 1 3 5");
    app.network.take("Create").fail();
    await expect(saving).rejects.toThrow("down");
    app.expectFresh();
  });

  test("an edit to a row whose echo is waiting does not show it beside its optimistic twin", async () => {
    const app = await open();
    const frames = app.record(
      BOARD,
      { done: true },
      (data) => data.todos.filter(({ title }) => title === "mine").length,
    );
    app.network.manual = true;
    const mine = { title: "mine", done: true };
    void app.mutate(CREATE, mine, undefined, { optimisticResponse: { createTodo: draft(mine) } });
    await settle();
    const creating = app.network.take("Create").run();
    app.network.resume();
    await settle();
    await app.mutate(UPDATE, { id: "101", rank: 6 }, options === NAMED ? false : undefined);
    creating.respond();
    await settle();
    expect(Math.max(...frames)).toBe(1);
    expect(ids(app.read(TODOS, { done: true }).todos)).toBe("101 2 4 6");
  });

  test("a late echo does not bring back a row that was deleted since", async () => {
    const app = await open();
    app.network.manual = true;
    for (const [mutation, variables] of [
      [CREATE, {}],
      [DELETE_ROW, { id: "101" }],
    ]) {
      const saving = app.mutate(mutation, variables);
      await settle();
      app.network.pending.pop().respond();
      await saving;
    }
    const frames = app.record(BOARD, { done: false }, (data) => ids(data.todos));
    app.network.resume();
    await settle();
    app.expectFresh();
    expect(frames).toEqual(["1 3 5"]);
  });

  test("the late echoes of two edits and a deletion subtract the row once", async () => {
    const app = await open();
    app.network.manual = true;
    for (const [mutation, variables] of [
      [UPDATE, { done: true }],
      [UPDATE, { done: false }],
      [DELETE_ROW, {}],
    ]) {
      const saving = app.mutate(mutation, { id: "5", ...variables });
      await settle();
      app.network.pending.pop().respond();
      await saving;
    }
    app.network.manual = false;
    for (const echo of app.network.events.splice(0)) {
      echo();
      await settle();
    }
    app.expectFresh();
  });

  test("a row that a query has already brought is not counted again", async () => {
    const app = await open(COUNT);
    app.network.manual = true;
    app.server.root.createTodo({});
    app.network.manual = false;
    await app.client.query({
      query: BOARD,
      variables: { done: false, limit: 1 },
      fetchPolicy: "network-only",
    });
    app.network.resume();
    await settle();
    app.expectFresh();
  });

  test("after unsubscribing, events change nothing", async () => {
    const app = createApp(options);
    await app.load(COUNT);
    const subscription = app.subscribe(CREATED);
    await settle();
    subscription.unsubscribe();
    await settle();
    expect(app.server.listeners.size).toBe(0);
    app.server.root.createTodo({});
    await settle();
    expect(app.read(COUNT).todoCount).toBe(6);
  });
});

test("an event is no echo of an earlier result that selected few fields, if a query has brought its change", async () => {
  const app = createApp(todos.DECLARED);
  await app.load(TODOS, { limit: 3, offset: 0 });
  await app.mutate(gql`mutation { updateTodo(id: "5", title: "renamed") { id } }`, undefined, {
    operation: "MOVE",
    unchanged: ["rank", "done"],
  });
  const watcher = await app.watch(TODOS, { limit: 3, offset: 0 });
  await app.client.query({ query: TODOS, variables: { orderBy: "title" } });
  app.subscribe(UPDATED);
  await settle();
  app.network.manual = true;
  app.server.root.updateTodo({ id: "5", rank: 15 });
  app.network.manual = false;
  const fetchPolicy = "network-only";
  await app.client.query({ query: TODOS, variables: { orderBy: "title" }, fetchPolicy });
  app.network.resume();
  await settle();
  expect(ids(watcher.data.todos)).toBe("1 5 2");
});
