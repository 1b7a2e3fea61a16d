import { describe, expect, test } from "vitest";
import { ids } from "../support/app";
import { blogApp, generatedApp, queryOf } from "../support/blog";
import { serverOf } from "../support/table";

describe.for(["all", "related"])("under reach %s", (reach) => {
  test.for([
    [
      "a null lookup gains the new row",
      'postBySlug(slug: "n") { id }',
      'createPost(title: "n") { id }',
      1,
    ],
    [
      "a lookup of a deleted row is null",
      'postBySlug(slug: "s2") { id }',
      'deletePost(id: "2") { id }',
      0,
    ],
    ["a lookup by id is confirmed", 'post(id: "2") { id }', 'createPost(title: "n") { id }', 1],
    ["the latest post follows a create", "latestPost { id }", 'createPost(title: "n") { id }', 1],
    ["a null to-one gains its row", "me { id cart { id size } }", "addToCart { id size }", 1],
    [
      "a row that the arguments name is refetched",
      'post(id: "2") { id votes }',
      'vote(postId: "2") { errors }',
      1,
    ],
    ["so is another row", 'post(id: "1") { id votes }', 'vote(postId: "2") { errors }', 1],
  ])("%s", async ([, query, mutation, requests]) => {
    const app = await blogApp({ reach });
    await app.show(query);
    expect(await app.cost(mutation)).toHaveLength(requests);
    app.expectFresh();
  });
});

test.for([
  ["settings { theme }", 'updateSettings(theme: "dark") { theme }', 1],
  ["settings { theme }", 'setTheme(theme: "dark")', 1],
  ["settings { theme }", "signOut", 1],
  ["isSignedIn", "signOut", 1],
  ["isSignedIn", 'updatePost(id: 1, title: "b") { id }', 1],
  ["me { id }", "signOut", 1],
  ["me { id }", 'updatePost(id: 1, title: "b") { id }', 0],
  ['post(slug: "b") { id }', 'updatePost(id: 1, title: "b") { id }', 1],
  ['post(slug: "a") { id avgStars }', "createReview { id }", 1],
  ['post(slug: "a") { id inReview }', "createReview { id }", 1],
])("%s is right after %s, for %i requests", async ([query, mutation, requests]) => {
  const sdl = `type Settings { theme: String! } type User { id: ID! } type Review { id: ID!, post: Post! }
    type Post { id: ID!, title: String!, avgStars: Float, inReview: Boolean }
    type Query { settings: Settings!, isSignedIn: Boolean!, me: User, post(slug: String!): Post, reviews: [Review!]! }
    type Mutation {
      updateSettings(theme: String!): Settings!, setTheme(theme: String!): Boolean, signOut: Boolean
      updatePost(id: ID!, title: String!): Post, createReview: Review
    }`;
  const post = { id: 1, title: "a" };
  const root = {
    settings: { theme: "light" },
    isSignedIn: true,
    me: { id: 1 },
    post: ({ slug }) => (slug === post.title ? post : null),
    updateSettings: (args) => (root.settings = args),
    setTheme: (args) => !!(root.settings = args),
    signOut: () => !!Object.assign(root, { me: null, isSignedIn: false }),
    updatePost: (args) => Object.assign(post, args),
    createReview: () => (Object.assign(post, { avgStars: 5, inReview: true }), { id: 1 }),
  };
  const app = await generatedApp(sdl, serverOf(sdl, root), { reach: "related" });
  await app.show(query);
  expect(await app.cost(mutation)).toHaveLength(requests);
  app.expectFresh();
});

test("a hidden `me` stays readable after a sign-out, and its next query gets null", async () => {
  const app = await blogApp();
  const query = queryOf("me { id }");
  await app.load(query);
  app.server.token = null;
  expect(await app.cost("logout")).toEqual([]);
  expect(app.read(query).me.id).toBe("u1");
  expect((await app.client.query({ query })).data.me).toBeNull();
});

describe("revalidate", () => {
  const rule = { of: "Post", row: "BOTTOM" };

  test.for([
    ["the link", { revalidate: true, lists: { "Query.posts": rule } }],
    ["a rule", { lists: { "Query.posts": { ...rule, revalidate: true } } }],
  ])(
    "on %s shows the patch, and then what a trigger did, with no loading state",
    async ([, options]) => {
      const app = await blogApp(options);
      const posts = await app.show("posts { id }", {}, { notifyOnNetworkStatusChange: true });
      posts.results.length = 0;
      app.server.guard = (name) => name === "createPost" && app.server.data.posts.shift();
      await app.cost('createPost(title: "New") { id }');
      expect(posts.results.map(({ data, loading }) => [ids(data.posts), loading])).toEqual([
        ["1 2 3 11", false],
        ["2 3 11", false],
      ]);
    },
  );

  test("is turned off by a rule", async () => {
    const lists = { "Query.posts": { ...rule, revalidate: false } };
    const app = await blogApp({ revalidate: true, lists });
    await app.show("posts { id }");
    expect(await app.cost('createPost(title: "New") { id }')).toEqual([]);
  });
});

test.for(["_count { comments }", "stats { replies }", "comments"])(
  "a row's %s is refetched after a change to what it may count",
  async (selection) => {
    const sdl = `type Counts { comments: Int!, replies: Int! } type Comment { id: ID!, post: Post! }
      type Post { id: ID!, _count: Counts!, stats: Counts!, comments: Int! }
      type Query { post(id: ID!): Post, comments: [Comment!]! } type Mutation { createComment: Comment! }`;
    let count = 0;
    const counts = { comments: () => count, replies: () => count };
    const post = { id: 1, _count: counts, stats: counts, ...counts };
    const server = serverOf(sdl, { post, createComment: () => ({ id: ++count }) });
    const app = await generatedApp(sdl, server, { reach: "related" });
    await app.show(`post(id: 1) { id ${selection} }`);
    await app.cost("createComment { id }");
    app.expectFresh();
  },
);
