import { gql } from "@apollo/client/core";
import { CacheUpdateLink } from "apollo-link-cache-updater";
import { describe, expect, test, vi } from "vitest";
import { ids, major, settle } from "../support/app";
import { blogApp, queryOf } from "../support/blog";
import { captureWarnings } from "../support/table";

const POSTS = "posts { id title }";
const PLUGINS = "plugins { id name }";
const CREATE = 'createPost(title: "New") { id title }';
const RELATED = { reach: "related" };

test("any other reach is refused, with the choices", () => {
  expect(() => new CacheUpdateLink({ reach: "near" })).toThrow(/"all" or "related"/);
});

test.for([
  ["all", ["plugins", "posts", "unreadCount", "users", "version"]],
  ["related", ["posts", "unreadCount", "users", "version"]],
])("under reach %s, a create refetches these shown lists", async ([reach, queries]) => {
  const app = await blogApp({ reach });
  for (const text of [POSTS, PLUGINS, "users { id }", "unreadCount", "version"])
    await app.show(text);
  expect(await app.cost(CREATE)).toEqual(queries);
  app.expectFresh();
});

test("a mutation that names no type is related to every list", async () => {
  const app = await blogApp(RELATED);
  for (const text of [POSTS, PLUGINS]) await app.show(text);
  expect(await app.cost("logout")).toEqual(["plugins", "posts"]);
});

describe.for(["all", "related"])("under reach %s, a hidden list", (reach) => {
  async function afterCreate() {
    const app = await blogApp({ reach });
    for (const text of [POSTS, PLUGINS]) await app.visit(text);
    app.server.data.plugins.push({ id: "p2", name: "Grammar" });
    expect(await app.cost(CREATE)).toEqual([]);
    return app;
  }

  test("keeps its rows, whether it is related or not", async () => {
    const app = await afterCreate();
    expect(ids(app.read(queryOf(POSTS)).posts)).toBe("1 2 3");
    expect(ids(app.read(queryOf(PLUGINS)).plugins)).toBe("p1");
  });

  test("opens offline with its old rows, and is fetched when the network is back", async () => {
    const app = await afterCreate();
    app.network.offline = true;
    const posts = await app.show(POSTS);
    expect(ids(posts.data.posts)).toBe("1 2 3");
    expect(app.errors[0].code).toBe("REFETCH_FAILED");
    app.network.offline = false;
    await app.show("users { id }");
    expect(ids(posts.data.posts)).toBe("1 2 3 11");
  });

  test("fails a query that asks for the network", async () => {
    const app = await afterCreate();
    app.network.offline = true;
    await expect(
      app.client.query({ query: queryOf(POSTS), fetchPolicy: "network-only" }),
    ).rejects.toThrow("down");
  });

  test("shows its kept rows at once, and then the server's", async () => {
    const app = await afterCreate();
    const { frames } = await app.show(PLUGINS);
    expect(frames.map(({ plugins }) => ids(plugins))).toEqual(["p1", "p1 p2"]);
  });

  test("gives client.query the server's rows, with one request", async () => {
    const app = await afterCreate();
    for (const _ of [1, 2]) {
      const { data } = await app.client.query({ query: queryOf(PLUGINS) });
      expect(ids(data.plugins), `query ${_}`).toBe("p1 p2");
    }
    expect(app.network.queries).toEqual(["plugins"]);
  });

  test("fails a query that gets only one answer while offline, and no watcher", async () => {
    const app = await afterCreate();
    app.network.offline = true;
    await expect(app.client.query({ query: queryOf(PLUGINS) })).rejects.toThrow("down");
    const { data, results } = await app.show(PLUGINS);
    expect(ids(data.plugins)).toBe("p1");
    expect(results.filter(({ error }) => error)).toEqual([]);
  });
});

test.for([
  ["its list", "posts { id }", []],
  ["none of the lists that its rows select", "posts { id comments { id } }", ["posts"]],
])("a rule proves %s", async ([, query, requests]) => {
  const app = await blogApp({ lists: { "Query.posts": { of: "Post", row: "BOTTOM" } } });
  await app.show(query);
  expect(await app.cost('createPost(title: "New") { id comments { id } }')).toEqual(requests);
  app.expectFresh();
});

test("a rule's own dependsOn is taken at its word", async () => {
  const lists = { "Query.plugins": { of: "Plugin", dependsOn: "all" } };
  const app = await blogApp({ ...RELATED, lists });
  await app.show(PLUGINS);
  expect(await app.cost(CREATE)).toEqual(["plugins"]);
});

test("a job that removes posts reaches their list, though that has a rule", async () => {
  const app = await blogApp({ lists: { "Query.posts": { of: "Post" } } });
  await app.show(POSTS);
  expect(await app.cost("prune { id }")).toEqual(["posts"]);
  app.expectFresh();
});

describe("a burst", () => {
  async function repeat(times, action) {
    for (let index = 0; index < times; index++) {
      await action(index);
      await vi.advanceTimersByTimeAsync(25);
    }
    await settle();
  }

  test("of keystrokes shares its requests, and the last is not lost", async () => {
    const app = await blogApp();
    for (const text of ['posts(search: "19") { id }', "users { id }", PLUGINS])
      await app.show(text);
    await repeat(20, (index) =>
      app.send(`updatePost(id: "1", title: "Draft ${index}") { id title }`),
    );
    expect(app.network.queries.length).toBeLessThanOrEqual(10);
    app.expectFresh();
  });

  test.for(["all", "related"])("of ticks costs little under reach %s", async (reach) => {
    const app = await blogApp({ reach });
    for (const text of [POSTS, PLUGINS]) await app.show(text);
    app.subscribe(gql("subscription { tick { height } }"));
    await repeat(20, (height) => app.server.listeners.forEach((send) => send("tick", { height })));
    expect(app.network.queries.length).toBeLessThanOrEqual(8);
    expect(app.reports).toHaveLength(20);
  });
});

describe("an optimistic create", () => {
  const optimisticResponse = { createPost: { __typename: "Post", id: "temp", title: "New" } };

  test("shows at once in the plain list, with no frame that lacks it, and other lists wait", async () => {
    const app = await blogApp();
    const plain = await app.show(POSTS);
    const found = await app.show('query found { posts(search: "New") { id title } }');
    app.network.manual = true;
    const sent = app.send(CREATE, { optimisticResponse });
    await settle();
    expect([ids(plain.data.posts), ids(found.data.posts)]).toEqual(["1 2 3 temp", ""]);
    app.network.resume();
    await sent;
    await settle();
    expect(plain.frames.map(({ posts }) => posts.length).join(" ")).toMatch(/^3( 4)+$/);
    app.expectFresh();
  });
});

test("verify says so if it has no client", async () => {
  const warnings = captureWarnings();
  const app = await blogApp({ verify: true }, { attach: false });
  await app.cost(CREATE);
  expect(warnings).toEqual(major === 3 ? [expect.stringContaining("link.attach(client)")] : []);
});
