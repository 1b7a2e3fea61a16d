import { gql } from "@apollo/client/core";
import { describe, expect, test } from "vitest";
import { createApp, createScriptedApp, settle } from "../../support/app";
import {
  FEED,
  MUTATIONS,
  POST_LIKED,
  socialDirectives,
  socialPolicies,
  socialServer,
} from "../../support/social";
import { serverOf, tableApp } from "../../support/table";

const SET_POST = { operation: "SET", typename: "Post" };

async function feedApp(options) {
  const app = createApp(
    { mutations: socialDirectives, subscriptions: { postLiked: SET_POST }, ...options },
    { server: socialServer(), typePolicies: socialPolicies },
  );
  const feed = await app.watch(FEED);
  const like = (postId, more) => app.mutate(MUTATIONS.toggleLike, { postId }, undefined, more);
  const likes = () => feed.frames.map((frame) => frame.feed.posts[0].liked);
  return Object.assign(app, { feed, like, likes });
}

const guess = (id, liked, likeCount) => ({
  optimisticResponse: { toggleLike: { __typename: "LikeState", id, liked, likeCount } },
});

describe("a toggle that answers with a payload of its own type", () => {
  test("changes its row in a feed of several pages, and sends no query", async () => {
    const app = await feedApp();
    await app.feed.observable.fetchMore({ variables: { cursor: "5" } });
    app.network.queries.length = 0;
    await app.like("3");
    await settle();
    expect(app.feed.data.feed.posts).toEqual(app.answer(FEED, { limit: 6 }).feed.posts);
    expect(app.network.queries).toEqual([]);
  });

  test("leaves an uncached row alone", async () => {
    const app = await feedApp();
    await app.like("1");
    expect(app.stored()["Post:1"]).toBeUndefined();
  });

  test("shows its optimistic result once, and takes it back if the server refuses", async () => {
    const app = await feedApp();
    await app.like("7", guess("7", true, 4));
    app.network.manual = true;
    const refused = app.like("7", guess("7", false, 3)).catch(() => {});
    await settle();
    app.network
      .take("ToggleLike")
      .respond({ errors: [{ message: "No", path: ["toggleLike"] }], data: null });
    await refused;
    app.network.resume();
    await settle();
    expect(app.likes()).toEqual([false, true, false, true]);
    app.expectFresh();
  });

  test("is not set back by a query that was already on its way", async () => {
    const app = await feedApp();
    app.network.manual = true;
    void app.feed.observable.refetch();
    await settle();
    const slow = app.network.take("Feed").run();
    app.network.resume();
    await app.like("7");
    slow.respond();
    await settle();
    expect(app.likes()).toEqual([false, true]);
    expect(app.network.queries).toEqual(["Feed"]);
  });

  test("reaches a row that a query in flight is the first to bring", async () => {
    const app = await feedApp();
    app.network.manual = true;
    void app.feed.observable.fetchMore({ variables: { cursor: "5" } });
    await settle();
    const slow = app.network.take("Feed").run();
    app.network.resume();
    await app.like("3");
    slow.respond();
    await settle();
    expect(app.feed.data.feed.posts).toEqual(app.answer(FEED, { limit: 6 }).feed.posts);
  });

  test("ends as the server has it when two answers cross", async () => {
    const app = await feedApp();
    app.network.manual = true;
    void [app.like("7"), app.like("7")];
    await settle();
    for (const request of app.network.pending
      .splice(0)
      .map((each) => each.run())
      .reverse())
      request.respond();
    app.network.resume();
    await settle();
    app.expectFresh();
  });

  test("is not undone by the late echo of an earlier toggle", async () => {
    const app = await feedApp();
    app.subscribe(POST_LIKED);
    app.network.manual = true;
    for (let turn = 0; turn < 2; turn++) {
      void app.like("7");
      await settle();
      app.network.take("ToggleLike").respond();
      await settle();
    }
    app.network.resume();
    await settle();
    expect(app.likes()).toEqual([false, true, false]);
  });

  test("follows someone else's event", async () => {
    const app = await feedApp();
    app.subscribe(POST_LIKED);
    await settle();
    app.server.execute(MUTATIONS.toggleLike, { postId: "7" });
    await settle();
    app.expectFresh();
    expect(app.network.queries).toEqual([]);
  });

  test("whose answer is lost has its row refetched", async () => {
    const app = await feedApp();
    app.network.manual = true;
    const lost = app.like("7").catch(() => {});
    await settle();
    app.network.take("ToggleLike").run().fail();
    await lost;
    app.network.resume();
    await settle();
    app.expectFresh();
  });

  test("on a row that is still being created waits for its id, and shows meanwhile", async () => {
    const app = await feedApp({ temporaryIds: true });
    app.network.manual = true;
    const draft = { ...app.feed.data.feed.posts[0], id: "temp", text: "New" };
    void app.mutate(MUTATIONS.createPost, { text: "New" }, undefined, {
      optimisticResponse: { createPost: draft },
    });
    void app.like("temp", guess("temp", true, 2));
    await settle();
    expect(app.feed.data.feed.posts[0]).toMatchObject({ id: "temp", liked: true });
    app.network.resume();
    await settle();
    expect(app.feed.data.feed.posts[0]).toEqual(app.answer(FEED).feed.posts[0]);
    expect(app.feed.data.feed.posts[0].liked).toBe(true);
  });
});

describe("which row, and which values", () => {
  const POSTS = gql`{ posts { id slug liked stats { likes views } parent { id } } }`;
  const post = (id) => ({
    __typename: "Post",
    id,
    slug: `s${id}`,
    liked: false,
    stats: { __typename: "Stats", likes: 0, views: 9 },
    parent: null,
  });
  const liked = { ...post("2"), liked: true };

  async function postsAfter(text, data, directive, config) {
    const app = createScriptedApp({}, config);
    app.write(POSTS, undefined, { posts: [post("1"), post("2")] });
    await app.run(gql(`mutation { ${text} }`), data, { ...SET_POST, ...directive });
    await settle();
    expect(app.errors).toEqual([]);
    return Object.assign([...app.read(POSTS).posts], { app });
  }

  test.for([
    ["an id in the payload", "m { id liked }", { __typename: "State", id: "2", liked: true }],
    [
      "postId in the payload",
      "m { id postId liked }",
      { __typename: "Like", id: "1", postId: "2", liked: true },
    ],
    [
      "the argument, before an entity's own id",
      'm(postId: "2") { id liked }',
      { __typename: "Like", id: "1", liked: true },
    ],
    ["an input field", 'm(input: { id: "2" }) { liked }', { __typename: "State", liked: true }],
    [
      "the row inside the payload",
      "m { post { id } liked }",
      { __typename: "MPayload", post: { __typename: "Post", id: "2" }, liked: true },
    ],
    ["aliases", "m { key: id isOn: liked }", { __typename: "MPayload", key: "2", isOn: true }],
    [
      "an alias that has the row's name",
      "m { id liked: on }",
      { __typename: "MPayload", id: "2", liked: true },
    ],
    [
      "a null beside the values",
      'm(id: "2") { liked problem { code } }',
      { __typename: "MPayload", liked: true, problem: null },
    ],
    ["`fields`, for a bare true", 'm(id: "2")', true, { fields: { liked: true } }],
    ["`mutationResult`", "m", true, { mutationResult: 2, fields: { liked: true } }],
    ["an object in `mutationResult`", "m", true, { mutationResult: { id: "2", liked: true } }],
    ["`when`, for a false", 'm(id: "2")', false, { when: () => true, fields: { liked: true } }],
  ])("%s", async ([, text, value, directive]) => {
    expect([...(await postsAfter(text, { m: value }, directive))]).toEqual([post("1"), liked]);
  });

  test("a payload for each of several rows", async () => {
    const m = ["1", "2"].map((id) => ({
      __typename: "State",
      id,
      liked: id === "2",
      slug: "same",
    }));
    const posts = await postsAfter("m { id liked slug }", { m });
    expect(posts.map(({ liked, slug }) => [liked, slug])).toEqual([
      [false, "same"],
      [true, "same"],
    ]);
  });

  test("a row of the same type in the payload is a value, and an object without an id is merged", async () => {
    const m = {
      __typename: "MPayload",
      id: "2",
      parent: { __typename: "Post", id: "1" },
      stats: { __typename: "Other", likes: 1 },
    };
    const posts = await postsAfter("m { id parent { id } stats { likes } }", { m });
    expect([...posts]).toEqual([
      post("1"),
      { ...post("2"), parent: m.parent, stats: { ...post("2").stats, likes: 1 } },
    ]);
  });

  test("a field that the row does not have cached is not written", async () => {
    const { app } = await postsAfter("m { id liked ok }", {
      m: { __typename: "MPayload", id: "2", liked: true, ok: true },
    });
    expect(Object.keys(app.stored()["Post:2"]).sort()).toEqual(Object.keys(liked).sort());
  });

  test.for([
    ['m(slug: "s2") { liked }', { __typename: "State", liked: true }],
    ["m { id liked }", { __typename: "State", id: "2", liked: true }],
  ])("under keyFields: %s", async ([text, m]) => {
    const posts = await postsAfter(
      text,
      { m },
      {},
      { typePolicies: { Post: { keyFields: ["slug"] } } },
    );
    expect([...posts]).toEqual([post("1"), liked]);
  });

  test("a root field, in all its variants", async () => {
    const HISTORY = gql`query History($n: Int) { history(n: $n) }`;
    let history = ["a", "b"];
    const server = serverOf(
      "type Query { history(n: Int): [String] } type Mutation { clear: Boolean }",
      {
        history: ({ n }) => history.slice(0, n),
        clear: () => !!(history = []),
      },
    );
    const app = createApp({}, { server });
    for (const n of [1, 2]) await app.watch(HISTORY, { n });
    await app.mutate(
      gql`mutation { clear }`,
      {},
      { operation: "SET", typename: "Query", fields: { history: [] } },
    );
    await settle();
    app.expectFresh();
    expect(app.network.queries).toEqual([]);
  });
});

test("lists with a rule follow a SET as they would a MOVE of its fields, with no request", async () => {
  const rows = [1, 2, 3].map((id) => ({ id, pos: id * 10, open: true }));
  const app = tableApp({
    rows,
    fields: "open: Boolean",
    query: "tasks(open: Boolean): [Task]",
    mutation: "place(id: Int, pos: Int, open: Boolean): Boolean",
    resolvers: (all) => ({
      tasks: ({ open }) => all().filter((row) => row.open === open),
      place: (values) => !!Object.assign(rows[values.id - 1], values),
    }),
  });
  for (const open of [true, false]) await app.show(`{ tasks(open: ${open}) { id pos open } }`);
  await app.run("mutation { place(id: 1, pos: 25) }", {
    operation: "SET",
    typename: "Task",
    fields: { pos: 25 },
  });
  await app.expectRight(0);
  await app.run("mutation { place(id: 2, open: false) }", {
    operation: "SET",
    typename: "Task",
    fields: { open: false },
  });
  await app.expectRight(0);
  expect(app.reports.at(-1).variants.map(({ detail }) => detail?.split("\n")[0])).toContain(
    "Removed Task 2 from `tasks(open: true)`, because its open no longer matches.",
  );
});

test.for([
  [{ fields: { liked: true }, queriesToUpdate: ["feed"] }, "CONFLICTING_KEYS"],
  [{ ...SET_POST, queriesToUpdate: ["feed"] }, "CONFLICTING_KEYS"],
  [{ operation: "SET" }, "MISSING_KEY"],
  [{ ...SET_POST, fields: { id: "9" } }, "KEY_FIELD"],
  [{ ...SET_POST, fields: { slug: "x" } }, "KEY_FIELD"],
  [{ queriesToUpdate: ["feed"], searchVariables: ["postID"] }, "UNKNOWN_ARGUMENT"],
])("%j is refused before anything is sent", async ([directive, code]) => {
  const app = createApp(
    {},
    { server: socialServer(), typePolicies: { Post: { keyFields: ["slug"] } } },
  );
  await expect(app.mutate(MUTATIONS.toggleLike, { postId: "7" }, directive)).rejects.toThrow(code);
  expect(app.network.mutations).toEqual([]);
});
