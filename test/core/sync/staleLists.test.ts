// A stale list stays in the cache, and is refreshed when it is used.
import { gql, InMemoryCache } from "@apollo/client/core";
import { describe, expect, test } from "vitest";
import { ids, settle } from "../../support/app";
import { queryOf } from "../../support/blog";
import { ADD, forumApp, history, QUESTIONS } from "../../support/forum";
import { numbered, pass, slow, smallApp } from "../../support/small";

const SDL = `
  type User { id: ID!, name: String!, fansCount: Int! } type Note { id: ID!, text: String, writer: User! }
  type Page { items: [Note!]!, nextCursor: ID }
  type Query { timeline(cursor: ID, limit: Int): Page!, notes: [Note!]!, me: User! }
  type Mutation { mute(name: String!): Boolean, post: Boolean }`;
const TIMELINE = queryOf(
  "query timeline($cursor: ID) { timeline(cursor: $cursor, limit: 2) { items { id writer { id fansCount } } nextCursor } }",
);
const merge = (old, page) => ({ ...page, items: [...(old?.items ?? []), ...page.items] });
const typePolicies = { Query: { fields: { timeline: { keyArgs: false, merge } } } };
const itemsOf = ({ timeline }) => ids(timeline.items);

function createRoot() {
  const writers = numbered(2, (id) => ({ name: `w${id}`, fansCount: 5 }));
  let notes = numbered(12, (id) => ({ text: "Hi", writer: writers[id % 3 === 2 ? 1 : 0] }));
  return {
    me: writers[0],
    notes: () => notes,
    timeline({ cursor, limit }) {
      const items = notes.filter(({ id }) => Number(id) > Number(cursor ?? 0)).slice(0, limit);
      return { items, nextCursor: items.at(-1)?.id };
    },
    mute: ({ name }) => !!(notes = notes.filter(({ writer }) => writer.name !== name)),
    post: () => !!notes.push({ id: "20", text: "New", writer: writers[0] }),
  };
}

async function withTwoPages(config) {
  const root = createRoot();
  const app = await smallApp(SDL, root, {}, { typePolicies, ...config });
  const feed = await app.watch(TIMELINE);
  await feed.observable.fetchMore({ variables: { cursor: "2" } });
  await settle();
  return { app, feed, root };
}

describe("a feed whose `merge` only appends", () => {
  test("shows its old rows on return, then the new, and then the network is quiet", async () => {
    const { app, feed } = await withTwoPages();
    feed.stop();
    expect(await app.cost('mute(name: "w2")')).toEqual([]);
    expect(history(await app.watch(TIMELINE), itemsOf)).toEqual(["1 2 3 4", "1 3 4 6"]);
    await pass(10_000);
    expect(app.network.queries).toEqual([]);
  });

  test("keeps both pages without `attach`", async () => {
    const { app, feed } = await withTwoPages({ attach: false });
    await app.cost('mute(name: "w2")');
    expect(itemsOf(feed.data)).toBe("1 3 4 6");
  });

  test.for([
    ["it is stale", 'mute(name: "w2")', undefined, "1 3"],
    [
      "a field of its rows is stale",
      "post",
      { operation: "REFETCH", queriesToUpdate: ["User.fansCount"], parent: "User:1" },
      "1 2",
    ],
  ])(
    "is fetched once from its start after it was saved while %s",
    async ([, mutation, cacheUpdate, rows]) => {
      const { app, feed, root } = await withTwoPages();
      feed.stop();
      await app.cost(mutation, { context: { cacheUpdate } });
      const cache = new InMemoryCache({ typePolicies }).restore(app.cache.extract());
      const restored = await smallApp(SDL, root, {}, { cache });
      expect(history(await restored.watch(TIMELINE), itemsOf)).toEqual([rows]);
    },
  );

  test("is saved whole once it has been refetched", async () => {
    const { app } = await withTwoPages();
    await app.visit("me { id name }");
    await app.cost('mute(name: "w2")');
    expect(itemsOf(app.readSaved(TIMELINE))).toBe("1 3 4 6");
    expect(app.readSaved(queryOf("me { id name }"))).toBeNull();
  });
});

test("local state is saved, whatever is stale", async () => {
  const app = await smallApp(SDL, createRoot());
  const query = gql("{ theme basket { id } }");
  const data = { theme: "dark", basket: [{ __typename: "Note", id: "1" }] };
  app.cache.writeQuery({ query, data });
  await app.visit("notes { id }");
  await app.cost("post");
  expect([app.readSaved(query), app.readSaved(queryOf("notes { id }"))]).toEqual([data, null]);
});

test("a cache-only query of local state is not sent", async () => {
  const app = await smallApp(SDL, createRoot());
  const query = gql("query Local { theme }");
  app.cache.writeQuery({ query, data: { theme: "dark" } });
  await app.watch(query, {}, { fetchPolicy: "cache-only" });
  expect(await app.cost("post")).toEqual([]);
});

test("a page off screen that shows more of a refetched list is not blank on return", async () => {
  const app = await smallApp(SDL, createRoot());
  const detailed = "query Detailed { notes { id text } }";
  await app.visit(detailed);
  await app.show("notes { id }");
  await app.cost("post");
  expect(app.read(queryOf(detailed))).toEqual(app.answer(queryOf(detailed)));
});

describe.for([false, true])(
  "with mergeRefetches %s, client.query of a stale list",
  (mergeRefetches) => {
    async function withStaleList(config) {
      const app = await forumApp({ mergeRefetches }, config);
      await app.visit(QUESTIONS);
      await app.cost(ADD);
      return app;
    }

    test.for([4000, 20_000])("waits for a server that takes %i ms", async (ms) => {
      let delay = 0;
      const app = await withStaleList({ after: [slow(() => delay)] });
      delay = ms;
      const result = app.client.query({ query: queryOf(QUESTIONS) });
      await pass(ms + 100);
      expect([ids((await result).data.questions), app.network.queries]).toEqual([
        "3 1 2",
        ["questions"],
      ]);
    });

    test("gets the server's error, as its errorPolicy says", async () => {
      const app = await withStaleList();
      app.server.fields.questions = () => new Error("Forbidden");
      const query = queryOf(QUESTIONS);
      await expect(app.client.query({ query })).rejects.toThrow("Forbidden");
      expect(app.network.queries).toEqual(["questions"]);
      const result = await app.client.query({ query, errorPolicy: "all" });
      expect((result.errors ?? result.error.errors)[0].message).toBe("Forbidden");
      expect(ids(app.read(query).questions)).toBe("1 2");
    });
  },
);
