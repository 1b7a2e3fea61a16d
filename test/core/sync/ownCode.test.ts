import { describe, expect, test } from "vitest";
import { ids, settle } from "../../support/app";
import { blogApp, generatedApp, queryOf } from "../../support/blog";
import { captureWarnings, serverOf } from "../../support/table";

const POSTS = "posts { id title }";
const CREATE = 'createPost(title: "New") { id title }';

function update(cache, { data }) {
  const query = queryOf(POSTS);
  cache.writeQuery({
    query,
    data: { posts: [...cache.readQuery({ query }).posts, data.createPost] },
  });
}

test("a list that the app's update wrote is believed, though the server's lags", async () => {
  const app = await blogApp();
  const posts = await app.show(POSTS);
  const indexed = app.server.fields.posts({});
  app.server.fields.posts = () => indexed;
  expect(await app.cost(CREATE, { update })).toEqual([]);
  expect(ids(posts.data.posts)).toBe("1 2 3 11");
});

test("an update can read a hidden list, whatever came before it", async () => {
  const app = await blogApp();
  await app.visit(POSTS);
  await app.cost(CREATE, { update });
  await app.cost('updatePost(id: "1", title: "Edited") { id title }');
  await app.cost(CREATE, { update });
  expect(ids((await app.client.query({ query: queryOf(POSTS) })).data.posts)).toBe("1 2 3 11 12");
});

describe("a change that the app repeats after the mutation", () => {
  const lists = {
    "Query.comments": { of: "Comment", row: "TOP" },
    "Query.unreadCount": { of: "Comment" },
  };
  const COMMENT = 'createComment(postId: "1", text: "Hi") { id }';
  const query = queryOf("comments { id } unreadCount");
  const addOne = (cache) => cache.modify({ fields: { unreadCount: (count) => count + 1 } });

  async function shownApp(options) {
    const app = await blogApp({ lists, ...options });
    await app.watch(query);
    const frames = app.record(query, {}, (data) => `${ids(data.comments)}: ${data.unreadCount}`);
    return { app, frames };
  }

  test("lists and counts the row once, in every frame", async () => {
    const { app, frames } = await shownApp();
    const { data } = await app.send(COMMENT);
    app.cache.updateQuery({ query }, (old) => ({
      ...old,
      comments: [...old.comments, data.createComment],
    }));
    addOne(app.cache);
    await settle();
    expect([frames, app.network.queries]).toEqual([["c1: 1", "11 c1: 2"], []]);
  });

  test("is not confused with another mutation's update", async () => {
    const { app, frames } = await shownApp();
    await Promise.all([
      app.send(COMMENT),
      app.send(COMMENT, { context: { cacheUpdate: false }, update: addOne }),
    ]);
    expect(frames.at(-1)).toBe("11 c1: 3");
  });
});

test("the app's refetchQueries is not doubled", async () => {
  const app = await blogApp();
  await app.show(POSTS);
  expect(await app.cost(CREATE, { refetchQueries: ["posts"] })).toEqual(["posts"]);
  app.expectFresh();
});

test("typing that is newer than the mutation outlives the refetch", async () => {
  const app = await blogApp();
  const posts = await app.show("posts { id body }");
  const sent = app.cost('createPost(title: "New") { id }');
  app.cache.modify({ id: "Post:1", fields: { body: () => "Unsaved" } });
  expect(await sent).toEqual(["posts"]);
  expect(posts.data.posts.map(({ body }) => body)).toEqual(["Unsaved", "", "", ""]);
});

test("typing from before a distant mutation stays", async () => {
  const app = await blogApp({ reach: "related" });
  const posts = await app.show("posts { id body }");
  app.cache.modify({ id: "Post:1", fields: { body: () => "Unsaved" } });
  await app.cost("addToCart { id }");
  expect(posts.data.posts[0].body).toBe("Unsaved");
});

test("a refetch does not take fields from an object without an id, which another query shows", async () => {
  const sdl = `type Paths { small: String, large: String } type Photo { id: ID!, paths: Paths! }
    type Query { photos: [Photo!]!, photo(id: ID!): Photo } type Mutation { createPhoto: Photo }`;
  const photo = { id: 1, paths: { small: "s", large: "l" } };
  const app = await generatedApp(
    sdl,
    serverOf(sdl, { photos: [photo], photo, createPhoto: { id: 2 } }),
  );
  await app.show("photos { id paths { small } }");
  await app.show("photo(id: 1) { id paths { small large } }");
  expect(
    await app.cost("createPhoto { id }", {
      context: { cacheUpdate: { operation: "REFETCH", queriesToUpdate: ["photos"] } },
    }),
  ).toEqual(["photos"]);
  app.expectFresh();
});

test("a saved mutation resolves when a rule throws, and its lists are refetched", async () => {
  const filter = () => {
    throw new Error("A mistake");
  };
  const app = await blogApp({ lists: { "Query.posts": { of: "Post", filter } } });
  const posts = await app.show(POSTS);
  expect(await app.cost(CREATE)).toEqual(["posts"]);
  expect(ids(posts.data.posts)).toBe("1 2 3 11");
  expect(new Set(app.errors.map(({ code }) => code))).toEqual(new Set(["CALLBACK_FAILED"]));
});

test("a rule whose type is misspelled is refetched, with a warning", async () => {
  const warnings = captureWarnings();
  const lists = { "Query.posts": { of: "Posts" }, "User.posts": { of: "Post" } };
  const app = await blogApp({ lists });
  await app.show(POSTS);
  await app.cost(CREATE);
  app.expectFresh();
  expect(warnings).toEqual([expect.stringContaining("Correct `of`")]);
});

test("`only` turns the link on for one mutation, and refuses a name that the schema lacks", async () => {
  const app = await blogApp({ only: ["createPost"] });
  await app.show(POSTS);
  expect(await app.cost('deletePost(id: "1") { id }')).toEqual([]);
  expect(await app.cost(CREATE)).toEqual(["posts"]);
  await expect(blogApp({ only: ["createPots"] })).rejects.toThrow('Did you mean "createPost"?');
});

describe("added fields", () => {
  const PLANS = (id) => `
    type Perk { id: ID! ${id}, label: String! }
    type Plan { id: ID!, name: String!, note: String, perks: [Perk!]! }
    type Query { plans: [Plan!]! }
    type Mutation { updatePlan(id: ID!, name: String!): Plan! }`;
  const plans = [1, 9].map((id) => ({
    id,
    name: "Plan",
    note: "Private",
    perks: [{ id: "seats", label: `${id} seats` }],
  }));
  const root = { plans, updatePlan: (args) => ({ ...plans[0], ...args, note: null }) };
  const PERKS = { "Plan.perks": { of: "Perk" } };
  const labelsOf = ({ data }) => data.plans.map(({ perks }) => perks[0].label);

  test("give no id to a list without a rule", async () => {
    const app = await generatedApp(PLANS(""), serverOf(PLANS(""), root));
    expect(labelsOf(await app.show("plans { perks { label } }"))).toEqual(["1 seats", "9 seats"]);
  });

  test("are never @inaccessible", async () => {
    const app = await generatedApp(PLANS("@inaccessible"), serverOf(PLANS(""), root), {
      lists: PERKS,
    });
    expect(labelsOf(await app.show("plans { id perks { label } }"))).toEqual([
      "1 seats",
      "9 seats",
    ]);
  });

  test("that the server refuses are left out, from then on", async () => {
    const served = serverOf(PLANS(""), root);
    const refused = [];
    const execute = (document) =>
      JSON.stringify(document.definitions).includes('"id"')
        ? (refused.push(document),
          { errors: [{ message: 'Cannot query field "id" on type "Plan".' }] })
        : served.execute(document);
    const lists = { "Query.plans": { of: "Plan" } };
    const app = await generatedApp(PLANS(""), { ...served, execute }, { lists });
    expect((await app.show("plans { name }")).data.plans).toHaveLength(2);
    expect(
      (await app.show("query notes { plans { name note } }")).results.at(-1).error,
    ).toBeUndefined();
    expect(refused).toHaveLength(1);
  });

  test("do not store a null in place of a value that the mutation did not set", async () => {
    const lists = { "Query.plans": { of: "Plan" } };
    const app = await generatedApp(PLANS(""), serverOf(PLANS(""), root), { lists });
    const shown = await app.show("plans { id note }");
    await app.cost('updatePlan(id: 1, name: "Plan") { id }');
    expect(shown.frames.flatMap((frame) => frame.plans.map(({ note }) => note))).not.toContain(
      null,
    );
  });
});
