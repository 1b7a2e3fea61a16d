import { gql } from "@apollo/client/core";
import { offsetLimitPagination } from "@apollo/client/utilities";
import { CacheUpdateLink } from "apollo-link-cache-updater";
import { lazyLink } from "apollo-link-cache-updater/lazy";
import { expect, onTestFinished, test, vi } from "vitest";
import { createApp, ids, settle } from "../../support/app";
import { createBlog, moduleOf, queryOf, SDL } from "../../support/blog";
import * as todos from "../../support/todos";

const POSTS = queryOf("posts { id title }");
const CREATE = gql('mutation Create { createPost(title: "New") { id title } }');
const lists = { "Query.posts": { of: "Post", row: "BOTTOM" } };

/** Each load waits in `loads` until the test ends it. */
async function start(options = { lists }, config = { server: createBlog() }) {
  const schema = await moduleOf(SDL);
  const loads = [];
  const link = lazyLink(
    () =>
      new Promise((resolve, reject) =>
        loads.push({
          finish: () => resolve({ default: new CacheUpdateLink({ schema, ...options }) }),
          reject,
        }),
      ),
  );
  return Object.assign(createApp({}, { link, ...config }), { loads });
}

test("a query never waits, and a list from before the load is patched", async () => {
  const app = await start();
  const posts = await app.watch(POSTS);
  expect(ids(posts.data.posts)).toBe("1 2 3");
  const sent = app.mutate(CREATE);
  await vi.advanceTimersByTimeAsync(500);
  expect([app.loads.length, app.network.mutations]).toEqual([1, []]);
  app.loads[0].finish();
  await sent;
  expect([ids(app.read(POSTS).posts), app.network.queries]).toEqual(["1 2 3 11", []]);
  await settle();
  expect(ids(posts.data.posts)).toBe("1 2 3 11");
});

test("an optimistic row is listed once the link has come", async () => {
  const app = await start();
  const posts = await app.watch(POSTS);
  app.network.manual = true;
  const optimisticResponse = { createPost: { __typename: "Post", id: "temp", title: "New" } };
  void app.mutate(CREATE, {}, undefined, { optimisticResponse });
  app.loads[0].finish();
  await settle();
  expect(ids(posts.data.posts)).toBe("1 2 3 temp");
  app.network.resume();
  await settle();
  app.expectFresh();
});

test("after a failed load the mutation is sent, the queries are refetched, and the next loads again", async () => {
  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  const app = await start();
  await app.watch(POSTS);
  const first = app.mutate(CREATE);
  app.loads[0].reject(new Error("No chunk"));
  await first;
  await settle();
  expect(app.network.queries.splice(0)).toEqual(["posts"]);
  expect(logged).toHaveBeenCalledOnce();

  const second = app.mutate(CREATE);
  await vi.advanceTimersByTimeAsync(1);
  app.loads[1].finish();
  await second;
  expect(app.network.queries).toEqual([]);
  app.expectFresh();
});

test("a mutation waits two seconds at most, and a hidden list that missed it ends right", async () => {
  const app = await start();
  await app.load(POSTS);
  const sent = app.mutate(CREATE);
  await vi.advanceTimersByTimeAsync(2001);
  await sent;
  app.loads[0].finish();
  await settle();
  expect(ids((await app.client.query({ query: POSTS })).data.posts)).toBe("1 2 3 11");
});

test("a query that left before the load, and lands after a mutation, ends right", async () => {
  const app = await start();
  app.network.manual = true;
  const posts = app.observe(POSTS);
  await settle();
  const early = app.network.take("posts").run();
  app.loads[0].finish();
  app.network.resume();
  await app.mutate(CREATE);
  early.respond();
  await settle();
  expect(ids(posts.data.posts)).toBe("1 2 3 11");
});

test("a query that a mutation overtakes ends right, though the link never loads", async () => {
  const app = await start();
  app.network.manual = true;
  const posts = app.observe(POSTS);
  await settle();
  const early = app.network.take("posts").run();
  app.network.resume();
  void app.mutate(CREATE);
  await settle();
  early.respond();
  await settle();
  expect(ids(posts.data.posts)).toBe("1 2 3 11");
});

test("a merged list from before the load is patched, with no request", async () => {
  const typePolicies = { Query: { fields: { scroll: offsetLimitPagination() } } };
  const lists = { "Query.scroll": { of: "Todo", sort: [{ field: "rank" }] } };
  const app = await start({ schema: undefined, lists }, { typePolicies });
  const query = gql("query Page($skip: Int) { scroll(limit: 2, offset: $skip) { id rank } }");
  const feed = await app.watch(query, { skip: 0 });
  await feed.observable.fetchMore({ variables: { skip: 2 } });
  app.network.queries.length = 0;
  app.loads[0].finish();
  await app.mutate(gql("mutation { createTodo { id rank } }"), {}, "ADD");
  await settle();
  expect([ids(feed.data.scroll), app.network.queries]).toEqual(["101 1 2 3 4", []]);
});

test("a subscription does not wait, and its events are followed before and after the load", async () => {
  const app = await start({ schema: undefined, ...todos.DECLARED }, {});
  await app.watch(todos.TODOS, {});
  app.subscribe(todos.CREATED);
  app.server.root.createTodo({ rank: 1 });
  await settle();
  app.loads[0].finish();
  await settle();
  app.expectFresh();
  app.server.root.createTodo({ rank: 2 });
  await settle();
  app.expectFresh();
  expect(app.network.queries).toHaveLength(1);
});

test("a feed that grew before the load keeps its length", async () => {
  const app = await start({ schema: undefined, lists: { "Query.todos": { of: "Todo" } } }, {});
  const query = gql("query Page($skip: Int) { todos(limit: 2, offset: $skip) { id } }");
  const feed = await app.watch(query, { skip: 0 });
  const updateQuery = (old, { fetchMoreResult }) => ({
    todos: [...old.todos, ...fetchMoreResult.todos],
  });
  await feed.observable.fetchMore({ variables: { skip: 2 }, updateQuery });
  app.loads[0].finish();
  await app.mutate(gql("mutation { createTodo { id } }"), {}, "REFETCH");
  await settle();
  expect(ids(feed.data.todos)).toBe("101 1 2 3");
});
