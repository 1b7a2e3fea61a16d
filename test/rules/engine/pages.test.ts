import { gql } from "@apollo/client/core";
import { describe, expect, test } from "vitest";
import { createApp, ids, settle } from "../../support/app";
import {
  ADD_EDGE,
  add,
  CREATE,
  DECLARED,
  DELETE,
  feed,
  FEED,
  FIELDS,
  PAGE,
  PAGE_INFO,
  TODOS,
  UPDATE,
} from "../../support/todos";

async function expectRefetches(app, count) {
  await settle();
  app.expectFresh();
  expect(app.network.queries).toHaveLength(count);
}

describe("pages of fixed size", () => {
  async function pages(...offsets) {
    const app = createApp(DECLARED);
    for (const offset of offsets) await app.watch(PAGE, { limit: 2, offset });
    return app;
  }

  test.for([
    ["a row at the start", CREATE, { rank: 1 }],
    ["a row at the end", CREATE, { rank: 99 }],
    ["a deletion", DELETE, { id: "1" }],
    ["a move forwards", UPDATE, { id: "1", rank: 55 }],
    ["a move backwards", UPDATE, { id: "6", rank: 15 }],
  ])("hand rows to their neighbours after %s", async ([, mutation, variables]) => {
    const app = await pages(0, 2, 4, 6);
    await app.mutate(mutation, variables);
    await expectRefetches(app, 0);
  });

  test("only the page with a gap is refetched, and it shows what is known meanwhile", async () => {
    const app = await pages(0, 2);
    await app.mutate(DELETE, { id: "1" });
    expect(await app.outcomes()).toEqual(["patched matched", "refetched page-gap"]);
    await expectRefetches(app, 1);
  });

  test("a lone page needs no request for a row that sorts after it", async () => {
    const app = await pages(2);
    await app.mutate(CREATE, { rank: 55 });
    await expectRefetches(app, 0);
    await app.mutate(CREATE, { rank: 1 });
    await expectRefetches(app, 1);
  });

  test("a page count follows its total", async () => {
    const app = createApp(DECLARED);
    await app.watch(gql`query { todoPage(limit: 2) { total totalPages items { ${FIELDS} } } }`);
    await app.mutate(CREATE, {});
    await expectRefetches(app, 0);
  });

  test("under keyArgs with no merge, the arguments that fetched the page are used", async () => {
    for (const merge of [undefined, false, (_, incoming) => incoming]) {
      const app = createApp(DECLARED, {
        typePolicies: { Query: { fields: { todos: { keyArgs: ["done"], merge } } } },
      });
      await app.watch(TODOS, { limit: 2 });
      await app.mutate(CREATE, { rank: 15 });
      await expectRefetches(app, 0);
    }
  });

  test("a key that leaves out arguments that the link never saw is unsure", async () => {
    const app = createApp(DECLARED, {
      typePolicies: { Query: { fields: { todos: { keyArgs: ["done"] } } } },
    });
    const variables = { limit: 2, offset: 4 };
    app.cache.writeQuery({ query: TODOS, variables, data: app.answer(TODOS, variables) });
    await app.mutate(CREATE, {});
    expect(await app.outcomes()).toEqual(["kept unknown-args"]);
  });
});

describe("connections", () => {
  test("the result's edge brings its cursor, and the total and pageInfo follow", async () => {
    const app = createApp(DECLARED);
    await app.watch(FEED, { first: 6 });
    await app.watch(FEED, { first: 2, after: "[20,2]" });
    await app.watch(feed(`nodes { ${FIELDS} } pageInfo { hasPreviousPage }`), { last: 3 });
    await app.mutate(ADD_EDGE, { rank: 45 });
    await expectRefetches(app, 0);
    await app.mutate(DELETE, { id: "6" });
    await expectRefetches(app, 1);
  });

  test("no cursor is invented: only a query that reads it is refetched", async () => {
    const app = createApp(DECLARED);
    await app.watch(FEED, { first: 3 });
    await app.watch(feed(`totalCount edges { node { ${FIELDS} } }`), { first: 4 });
    await app.mutate(CREATE, {});
    expect(await app.outcomes()).toEqual(["refetched unknown-cursor", "patched matched"]);
    await expectRefetches(app, 1);
  });

  test("a cursor from another order is not used", async () => {
    const app = createApp(DECLARED);
    await app.watch(FEED, { orderBy: "title" });
    await app.mutate(add(`todoEdge(orderBy: "title") { cursor node { ${FIELDS} } }`), {
      title: "a",
    });
    await expectRefetches(app, 0);
    await app.mutate(ADD_EDGE, { title: "b" });
    await expectRefetches(app, 1);
  });

  test("a row before a positional cursor is unsure, and one after it is not", async () => {
    const app = createApp(DECLARED);
    const query = gql`query ($after: String) { arrayFeed(first: 2, after: $after) { nodes { ${FIELDS} } ${PAGE_INFO} } }`;
    await app.watch(query, { after: btoa("arrayconnection:1") });
    await app.mutate(CREATE, { rank: 99 });
    await expectRefetches(app, 0);
    await app.mutate(CREATE, { rank: 1 });
    await expectRefetches(app, 1);
  });

  test.for([
    ["stable", "unchanged"],
    ["positional", "refetched"],
  ])("with `cursors: %j`, a page is %s for a row before its cursor", async ([cursors, action]) => {
    const rule = { ...DECLARED.lists["Query.feed"], cursors };
    const app = createApp({ ...DECLARED, lists: { "Query.feed": rule } });
    await app.watch(FEED, { first: 2 });
    await app.watch(feed(`nodes { ${FIELDS} }`), { first: 2, after: "[20,2]" });
    await app.mutate(CREATE, { rank: 1 });
    expect((await app.outcomes())[1]).toContain(action);
    await settle();
    app.expectFresh();
  });

  test("an empty connection needs its edge type", async () => {
    const query = feed(`edges { node { ${FIELDS} } }`);
    for (const [shape, expected] of [
      [undefined, undefined],
      [{ edge: "TodoEdge" }, "101"],
    ]) {
      const app = createApp(
        { ...DECLARED, lists: { "Query.feed": { of: "Todo", shape } } },
        { rows: [] },
      );
      await app.load(query);
      await app.mutate(CREATE, {});
      const edges = app.readSaved(query)?.feed.edges;
      expect(edges && ids(edges.map(({ node }) => node))).toBe(expected);
    }
  });
});
