import { ApolloLink, gql, Observable } from "@apollo/client/core";
import { CacheUpdateLink } from "apollo-link-cache-updater";
import { lazyLink } from "apollo-link-cache-updater/lazy";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { createApp, major, production, settle } from "../support/app";
import {
  COMMENTS,
  FEED,
  ME,
  MUTATIONS,
  POST_LIKED,
  SAVED,
  socialDirectives,
  socialPolicies,
  socialServer,
} from "../support/social";
import { captureWarnings, rowsOf, tableApp } from "../support/table";
import { evaluate, findingsOf, staleOf } from "../support/verify";

let warnings;
beforeEach(() => void (warnings = captureWarnings()));

const social = (options, config) =>
  createApp(
    { verify: true, ...options },
    { server: socialServer(), typePolicies: socialPolicies, ...config },
  );
const table = (config) =>
  tableApp({ ...config, options: { lists: {}, verify: true, ...config?.options } });

async function send(app, name, variables, more) {
  await app.client.mutate({ mutation: MUTATIONS[name], variables, ...more });
  await settle();
}

async function run(app, text) {
  await app.run(`mutation { ${text} }`);
  await settle();
}

test("findings() rejects when nothing is checked", async () => {
  await expect(new CacheUpdateLink({ verify: production }).findings()).rejects.toMatchObject({
    code: "VERIFY_OFF",
  });
});

describe.skipIf(production)("in development", () => {
  test("a stale list gets one warning, with the line to paste, and nothing is written", async () => {
    const app = social();
    await app.watch(FEED);
    const stored = app.stored().ROOT_QUERY;
    await send(app, "createPost", { text: "One" });
    expect(app.stored().ROOT_QUERY).toEqual(stored);
    await app.client.query({ query: FEED, fetchPolicy: "network-only" });
    await send(app, "createPost", { text: "Two" });

    const detail = "the server has Post 101 first, and the cache does not";
    expect(warnings).toEqual([
      `CacheUpdateLink: createPost left \`feed(limit: 3)\` stale: ${detail}.\n  createPost: { queriesToUpdate: ["feed"] },`,
    ]);
    const { stale, unchecked, mutations } = await findingsOf(app);
    expect(stale).toEqual([
      { after: "createPost", field: "Query.feed", args: { limit: 3 }, detail },
    ]);
    expect(unchecked).toEqual([]);
    expect(evaluate(mutations)).toEqual({ createPost: { queriesToUpdate: ["feed"] } });
  });

  test("a feed's later pages are compared too, by its cursors", async () => {
    const app = social();
    const feed = await app.watch(FEED);
    await feed.observable.fetchMore({ variables: { cursor: "5" } });
    await send(app, "toggleLike", { postId: "2" });
    expect(staleOf(await findingsOf(app))).toEqual([
      "toggleLike Post.likeCount",
      "toggleLike Post.liked",
    ]);
    expect(warnings.at(-1)).toContain('toggleLike: { operation: "SET", typename: "Post" },');
  });

  test("an incomplete directive gets the part that it lacks, for a query off screen too", async () => {
    const app = social({ mutations: { createPost: { queriesToUpdate: ["feed"] } } });
    await app.watch(FEED);
    await app.load(ME);
    await send(app, "createPost", { text: "One" });
    expect(staleOf(await findingsOf(app))).toEqual(["createPost User.postCount"]);
    expect(warnings).toEqual([
      expect.stringMatching(
        /Add this to its directive:\n {2}createPost: \{ queriesToUpdate: \["Query.me.postCount"\] \},$/,
      ),
    ]);
  });

  test("right directives get no finding, with pages, echoes and optimistic rows", async () => {
    const app = social({
      mutations: socialDirectives,
      subscriptions: { postLiked: socialDirectives.toggleLike },
    });
    const feed = await app.watch(FEED);
    for (const query of [ME, SAVED]) await app.watch(query);
    await app.watch(COMMENTS, { postId: "7" });
    app.subscribe(POST_LIKED);
    await send(app, "createPost", { text: "One" });
    await feed.observable.fetchMore({ variables: { cursor: "5" } });
    await send(app, "createPost", { text: "Two" });
    await send(app, "toggleLike", { postId: "3" });
    await send(app, "toggleSave", { postId: "7" });
    await send(app, "addComment", { input: { postId: "7", parentId: null, text: "Hello" } });
    await send(app, "deletePost", { id: "6" }, { optimisticResponse: { deletePost: true } });
    expect(await findingsOf(app)).toMatchObject({ stale: [], unchecked: [], ignored: [] });
    expect(warnings).toEqual([]);
  });

  test("the app's own slow refetch lands first", async () => {
    const app = social();
    await app.watch(ME);
    app.network.manual = true;
    void app.client.mutate({
      mutation: MUTATIONS.createPost,
      variables: { text: "One" },
      refetchQueries: ["Me"],
    });
    await vi.advanceTimersByTimeAsync(10);
    app.network.take("CreatePost").respond();
    await vi.advanceTimersByTimeAsync(2000);
    expect(app.network.queries).toEqual(["Me"]);
    app.network.resume();
    const { stale, mutations } = await findingsOf(app);
    expect(stale).toEqual([]);
    expect(mutations).toContain("Query.me.postCount");
  });

  test("an event is checked as a mutation is", async () => {
    const app = social();
    await app.watch(COMMENTS, { postId: "7" });
    app.subscribe(gql`subscription { commentAdded { id text postId replyCount } }`);
    await settle();
    app.server.execute(MUTATIONS.addComment, { input: { postId: "7", text: "Hello" } });
    await settle();
    const findings = await findingsOf(app);
    expect(staleOf(findings)).toEqual(["commentAdded Query.comments"]);
    expect(findings.subscriptions).toContain(
      "searchVariables: { postId: data.commentAdded.postId }",
    );
  });

  test("a toggle that was seen one way only is refetched", async () => {
    const app = social();
    for (const query of [FEED, ME, SAVED]) await app.watch(query);
    await send(app, "toggleSave", { postId: "7" });
    expect(evaluate((await findingsOf(app)).mutations).toggleSave).toEqual([
      { operation: "SET", typename: "Post" },
      { operation: "REFETCH", queriesToUpdate: ["savedPosts", "Query.me.savedCount"] },
    ]);
  });

  test("a row that changes column leaves the one and joins the other", async () => {
    const start = (options) =>
      table({
        rows: rowsOf(6).map((row) => ({ ...row, column: row.id % 2 ? "todo" : "done" })),
        fields: "column: String",
        query: "tasks(column: String): [Task]",
        resolvers: (all) => ({
          tasks: ({ column }) => all().filter((row) => row.column === column),
        }),
        options,
      });
    async function walk(app, moves) {
      for (const column of ["todo", "done"])
        await app.show(`{ tasks(column: "${column}") { id pos column } }`);
      for (const [id, column] of moves)
        await run(app, `edit(row: { id: ${id}, column: "${column}" }) { id pos column }`);
      return app;
    }
    const { mutations } = await findingsOf(
      await walk(start(), [
        [3, "done"],
        [4, "todo"],
      ]),
    );
    expect(mutations).not.toContain("REFETCH");
    const other = await walk(start({ verify: false, mutations: evaluate(mutations) }), [
      [6, "todo"],
      [1, "done"],
      [1, "done"],
      [1, "todo"],
    ]);
    await other.expectRight(0);
  });

  test("a never field and a deleted row are not asked for", async () => {
    const asked = [];
    const app = table({
      query: "tasks: [Task], task(id: Int): Task, visit: Int",
      resolvers: (all) => ({
        visit: () => asked.push("visit"),
        task: ({ id }) => asked.push(id) && all().find((row) => row.id === id),
      }),
      options: { lists: { "Query.visit": "never" } },
    });
    await app.show("{ tasks { id } visit task(id: 2) { id pos } }");
    asked.length = 0;
    await run(app, "remove(row: { id: 2 }) { id }");
    await run(app, "add(row: { id: 4, pos: 40 }) { id }");
    expect(staleOf(await findingsOf(app))).toEqual(["remove Query.tasks"]);
    expect(asked).toEqual([]);
  });

  test("an edited row's lookup is checked", async () => {
    const app = table({
      query: "task(id: Int): Task",
      resolvers: (all) => ({ task: ({ id }) => all().find((row) => row.id === id) }),
    });
    await app.show("{ task(id: 2) { id pos } }");
    await run(app, "edit(row: { id: 2, pos: 5 }) { id }");
    expect(staleOf(await findingsOf(app))).toEqual(["edit Task.pos"]);
  });

  test("a placeholder that one resolver gives is not taken for the field's value", async () => {
    const app = table({
      query: "tasks: [Task], previews: [Task]",
      resolvers: (all) => ({ previews: () => all().map(({ id }) => ({ id, pos: 0 })) }),
    });
    await app.show("{ previews { id pos } }");
    await app.show("{ tasks { id pos } }");
    await run(app, "edit(row: { id: 1, pos: 11 }) { id pos }");
    expect(await findingsOf(app)).toMatchObject({ stale: [], unchecked: [], mutations: "{}" });
  });

  test("a clock, a coin and a shuffled list are ignored, and listed as that", async () => {
    let calls = 0;
    const app = table({
      query: "now: Int, coin: Boolean, shuffled: [Task]",
      resolvers: (all) => ({
        now: () => Math.floor(Date.now() / 1000) % 1e6,
        coin: () => ++calls % 8 > 1,
        shuffled: () => (calls % 2 ? all() : all().reverse()),
      }),
    });
    await app.show("{ now coin shuffled { id } }");
    await vi.advanceTimersByTimeAsync(3000);
    for (const pos of [11, 12, 13]) await run(app, `edit(row: { id: 1, pos: ${pos} }) { id }`);
    const { stale, ignored, mutations } = await findingsOf(app);
    expect([stale, mutations, warnings]).toEqual([[], "{}", []]);
    expect(ignored.sort()).toEqual(["Query.coin", "Query.now", "Query.shuffled"]);
  });

  test("a refetch that never changes anything gets the directive that saves it", async () => {
    const app = table({
      options: { mutations: { edit: { operation: "REFETCH", queriesToUpdate: ["tasks"] } } },
    });
    await app.show("{ tasks { id pos } }");
    for (const pos of [11, 12, 13, 14])
      await run(app, `edit(row: { id: 1, pos: ${pos} }) { id pos }`);
    expect(warnings).toEqual([
      expect.stringMatching(
        /none changed anything[^]*\n {2}edit: \{ operation: "SET", typename: "Task" \},$/,
      ),
    ]);
  });

  test("the server's text stays text, and none of it is in the source", async () => {
    const text = '"`${alert(1)}\n  fake: false,';
    const app = table({
      rows: [{ id: text, pos: 1, note: "old" }],
      fields: "note: String",
      resolvers: (all) => ({ edit: () => Object.assign(all()[0], { note: text }) }),
    });
    await app.show("{ tasks { id note } }");
    await run(app, "edit { pos }");
    const { mutations } = await findingsOf(app);
    expect(evaluate(mutations)).toEqual({
      edit: { operation: "REFETCH", queriesToUpdate: ["Task.note"] },
    });
    expect(warnings.map((each) => each.split("\n").length)).toEqual([2]);
  });

  test("lazyLink checks against the answers that came before the load", async () => {
    const link = lazyLink(async () => ({ default: new CacheUpdateLink({ verify: true }) }));
    const app = social({}, { link });
    await app.watch(FEED);
    await send(app, "createPost", { text: "One" });
    expect(staleOf(await findingsOf(app))).toEqual(["createPost Query.feed"]);
  });

  describe("its bounds", () => {
    const manyQueries = async (options, count) => {
      const app = table({ query: "tasks(page: Int): [Task]", options });
      for (let page = 0; page < count; page++)
        await app.load(gql("query Page($page: Int) { tasks(page: $page) { id } }"), { page });
      return app;
    };

    test.for([
      [false, 50],
      [true, 1],
    ])(
      "with mergeRefetches %s, the latest 50 queries take %i requests",
      async ([mergeRefetches, requests]) => {
        const app = await manyQueries({ mergeRefetches }, 53);
        await run(app, "add(row: { id: 4, pos: 40 }) { id }");
        const { stale, unchecked } = await findingsOf(app);
        expect(Math.min(...stale.map(({ args }) => args.page))).toBe(3);
        expect(unchecked).toEqual([{ after: "add", reason: "over-limit", count: 3 }]);
        expect(app.network.queries).toHaveLength(requests);
      },
    );

    test("a burst is checked once, and nobody is blamed for changes that overlap", async () => {
      const app = await manyQueries({}, 1);
      await Promise.all(
        [4, 5, 6].map((id) => app.run(`mutation { add(row: { id: ${id}, pos: 40 }) { id pos } }`)),
      );
      await vi.advanceTimersByTimeAsync(100);
      expect(await findingsOf(app)).toMatchObject({
        stale: [],
        unchecked: [{ after: "add", reason: "overlapped", count: 1 }],
      });
      expect(app.network.queries).toHaveLength(1);
    });

    test.for([
      ["fails", (observer) => observer.error(new Error("Offline"))],
      ["never answers", () => {}],
    ])(
      "a check that %s is counted, and the next change is not blamed for what it missed",
      async ([, answer]) => {
        let isDown = true;
        const outage = new ApolloLink((operation, forward) =>
          isDown && operation.getContext().cacheUpdateVerify
            ? new Observable(answer)
            : forward(operation),
        );
        const app = table({ after: [outage] });
        await app.show("{ tasks { id } }");
        await run(app, "add(row: { id: 4, pos: 40 }) { id }");
        expect((await findingsOf(app)).unchecked).toEqual([
          { after: "add", reason: "failed", count: 1 },
        ]);
        isDown = false;
        await run(app, "edit(row: { id: 1, pos: 5 }) { id }");
        const { stale, unchecked } = await findingsOf(app);
        expect([stale, unchecked.map(({ reason }) => reason)]).toEqual([
          [],
          ["failed", "unknown-before"],
        ]);
      },
    );

    test("nothing is asked for a user who has signed out", async () => {
      const app = social();
      await app.load(ME);
      await app.client.mutate({ mutation: MUTATIONS.clearHistory });
      await app.client.clearStore();
      await findingsOf(app);
      expect(app.network.queries).toEqual([]);
    });

    test.runIf(major === 3)("a client that the link cannot reach is counted", async () => {
      const app = social({}, { attach: false });
      await app.load(ME);
      await send(app, "createPost", { text: "One" });
      expect((await findingsOf(app)).unchecked).toEqual([
        { after: "createPost", reason: "no-client", count: 1 },
      ]);
    });
  });
});
