import { describe, expect, test } from "vitest";
import { createApp, ids, settle } from "../../support/app";
import {
  BOARD,
  BOTH_WAYS,
  COUNT,
  CREATE,
  DELETE_ROW,
  draft,
  listAndCount,
  TODOS,
  UPDATE,
} from "../../support/todos";

describe.for(BOTH_WAYS)("with %s", ([, options]) => {
  async function open() {
    const app = createApp(options);
    for (const done of [false, true]) await app.watch(BOARD, { done });
    const frames = app.record(BOARD, { done: false }, listAndCount);
    app.network.manual = true;
    async function send(mutation, variables, optimisticResponse) {
      const done = app
        .mutate(mutation, variables, undefined, { optimisticResponse })
        .catch(() => {});
      await settle();
      const request = app.network.pending.pop();
      return async (how) => {
        request[how]();
        await done;
      };
    }
    const row = (id) => draft(app.server.rows.find((each) => each.id === id));
    return {
      ...app,
      frames,
      send,
      create: (rank) => send(CREATE, { rank }, { createTodo: draft({ id: `temp${rank}`, rank }) }),
      edit: (id, done) => send(UPDATE, { id, done }, { updateTodo: { ...row(id), done } }),
      remove: (id) => send(DELETE_ROW, { id }, { deleteTodo: row(id) }),
      async expectClean() {
        app.network.resume();
        await settle();
        app.expectFresh();
        expect(app.cache.extract(true)).toEqual(app.cache.extract());
        expect(JSON.stringify(app.cache.extract())).not.toContain("temp");
      },
    };
  }

  /** Apollo shows its own layer first, with the row's new fields and the lists as they were. */
  const states = (frames) => frames.filter((frame, index) => frame !== frames[index - 1]);

  test.for([
    ["create", [20], "respond", ["1 temp20 3 5 = 4", "1 101 3 5 = 4"]],
    ["create", [20], "fail", ["1 temp20 3 5 = 4", "1 3 5 = 3"]],
    ["edit", ["2", false], "respond", ["1 2 3 5 = 4"]],
    ["edit", ["3", true], "fail", ["1 5 = 2", "1 3 5 = 3"]],
    ["remove", ["3"], "respond", ["1 5 = 2"]],
    ["remove", ["3"], "fail", ["1 5 = 2", "1 3 5 = 3"]],
  ])(
    "%s(%j) shows at once, and on %s gives these frames: %j",
    async ([action, input, how, frames]) => {
      const app = await open();
      const finish = await app[action](...input);
      expect(app.frames.at(-1)).toBe(frames[0]);
      await finish(how);
      expect(states(app.frames)).toEqual(["1 3 5 = 3", ...frames]);
      await app.expectClean();
      // A request that fails on the network may have been applied.
      expect(app.network.queries).toEqual(how === "fail" ? ["Board", "Board"] : []);
    },
  );

  test.for([
    [0, "respond", "respond", ["101 1 temp20 3 5 = 5", "101 1 102 3 5 = 5"]],
    [1, "respond", "respond", ["temp5 1 101 3 5 = 5", "102 1 101 3 5 = 5"]],
    [0, "fail", "respond", ["1 temp20 3 5 = 4", "1 101 3 5 = 4"]],
    [1, "fail", "respond", ["temp5 1 3 5 = 4", "101 1 3 5 = 4"]],
    [1, "respond", "fail", ["temp5 1 101 3 5 = 5", "1 101 3 5 = 4"]],
    [0, "fail", "fail", ["1 temp20 3 5 = 4", "1 3 5 = 3"]],
  ])(
    "two overlapping creates, where number %i ends first (%s, %s), show only true frames",
    async ([first, how, then, frames]) => {
      const app = await open();
      const finishers = [await app.create(5), await app.create(20)];
      await finishers[first](how);
      await finishers[1 - first](then);
      expect(app.frames).toEqual([
        "1 3 5 = 3",
        "temp5 1 3 5 = 4",
        "temp5 1 temp20 3 5 = 5",
        ...frames,
      ]);
      await app.expectClean();
    },
  );

  test.for([
    ["respond", "respond"],
    ["fail", "respond"],
    ["respond", "fail"],
    ["fail", "fail"],
  ])(
    "a row moved out and back again (%s, %s) is always counted as it is listed",
    async ([how, then]) => {
      const app = await open();
      const out = await app.edit("3", true);
      const back = await app.edit("3", false);
      await out(how);
      await back(then);
      await app.expectClean();
      for (const frame of app.frames) expect(["1 3 5 = 3", "1 5 = 2"]).toContain(frame);
    },
  );

  test("a function that gives a new id on each call leaves one row, and nothing over", async () => {
    const app = await open();
    let calls = 0;
    const finish = await app.send(CREATE, {}, () => ({
      createTodo: draft({ id: `temp${++calls}` }),
    }));
    await finish("respond");
    expect(app.frames).toEqual(["1 3 5 = 3", "temp1 1 3 5 = 4", "101 1 3 5 = 4"]);
    await app.expectClean();
  });

  test("a variant that loads under an optimistic row shows that row too", async () => {
    const app = await open();
    const finish = await app.create(5);
    app.network.resume();
    await app.load(TODOS);
    await app.load(COUNT);
    expect(ids(app.read(TODOS, {}, true).todos)).toBe("temp5 1 2 3 4 5 6");
    await finish("fail");
    await app.expectClean();
  });

  test("two deduplicated queries do not store the optimistic row", async () => {
    const app = await open();
    const finish = await app.create(5);
    const loads = [1, 2].map(() => app.client.query({ query: TODOS, fetchPolicy: "network-only" }));
    await settle();
    app.network.resume();
    await Promise.all(loads);
    await finish("fail");
    await app.expectClean();
  });
});
