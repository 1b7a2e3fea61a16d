import { CacheUpdateLink } from "apollo-link-cache-updater";
import { describe, expect, test } from "vitest";
import { createApp, ids, settle } from "../../support/app";
import { BOARD, BOTH_WAYS, CREATE, CREATED, draft } from "../../support/todos";

describe.for(BOTH_WAYS)("with %s", ([, options]) => {
  test("one link serves many clients, and nothing of one cache reaches another", async () => {
    const link = new CacheUpdateLink(options);
    const apps = [1, 2, 3].map(() => createApp({}, { link }));
    for (const app of apps) await app.watch(BOARD);
    const idle = apps[2].cache.extract();
    // Both servers give their new row the same id.
    await Promise.all(
      ["first", "second"].map((title, index) =>
        apps[index].mutate(CREATE, { title }, undefined, {
          optimisticResponse: { createTodo: draft({ title }) },
        }),
      ),
    );
    for (const app of apps) app.expectFresh();
    expect(apps[2].cache.extract(true)).toEqual(idle);
  });

  describe.for([
    ["resetStore", true],
    ["resetStore", false],
    ["clearStore", true],
    ["clearStore", false],
  ])("after %s (attached: %s)", ([method, attach]) => {
    async function switchUser(app) {
      app.network.manual = false;
      app.server.rows.length = 0;
      await app.client[method]();
      const watcher = await app.watch(BOARD);
      return {
        watcher,
        frames: app.record(BOARD, {}, (data) => `${ids(data.todos)}=${data.todoCount}`),
      };
    }
    async function expectEmpty({ watcher, frames }) {
      await settle();
      expect(watcher.data).toMatchObject({ todos: [], todoCount: 0 });
      expect(new Set(frames.filter(Boolean))).toEqual(new Set(["=0"]));
    }

    test.for([undefined, { createTodo: draft() }])(
      "a mutation in flight does not reach the next user's lists (%#)",
      async (optimisticResponse) => {
        const app = createApp(options, { attach });
        await app.load(BOARD);
        app.network.manual = true;
        app.mutate(CREATE, {}, undefined, { optimisticResponse }).catch(() => {});
        await settle();
        const request = app.network.take("Create").run();
        const next = await switchUser(app);
        request.respond();
        await expectEmpty(next);
      },
    );

    test("an event from the last user's subscription does not either", async () => {
      const app = createApp(options, { attach });
      app.subscribe(CREATED);
      await settle();
      app.network.manual = true;
      app.server.root.createTodo({});
      const next = await switchUser(app);
      app.network.resume();
      await expectEmpty(next);
    });

    test("the next user's own mutations are patched", async () => {
      const app = createApp(options, { attach });
      await app.mutate(CREATE, { id: "7" });
      await switchUser(app);
      await app.mutate(CREATE, { id: "7" }, undefined, {
        optimisticResponse: { createTodo: draft() },
      });
      app.expectFresh();
    });
  });
});
