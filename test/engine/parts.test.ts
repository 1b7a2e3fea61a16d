// Every part of a value is accounted for, or the variant is unsure.
import { gql, InMemoryCache } from "@apollo/client/core";
import { expect, test } from "vitest";
import { ids } from "../support/app";
import { byPos, rowsOf, tableApp } from "../support/table";

const wrapped = (types, wrap, more) =>
  tableApp({
    types,
    query: "ts(limit: Int, offset: Int): W",
    resolvers: (all) => ({
      ts: ({ limit = Infinity, offset = 0 }) =>
        wrap(all().slice(offset, offset + limit), all(), limit),
    }),
    ...more,
  });

test.for([
  ["declared", "ADD"],
  ["named", { queriesToUpdate: ["ts"], operation: { row: "BOTTOM" } }],
])("a wrapper's one array of rows is its rows, whatever its name: %s", async ([, directive]) => {
  const app = wrapped("type W { count: Int, links: [T] }", (links) => ({
    links,
    count: links.length,
  }));
  await app.show("{ ts { count links { id pos } } }");
  await app.add({ id: 4, pos: 40 }, directive);
  await app.expectRight(0);
});

test.for([
  ["declared", "ADD"],
  ["named", { queriesToUpdate: ["ts"] }],
])(
  "an empty array of an unknown name may be the rows, so it is refetched: %s",
  async ([, directive]) => {
    const app = wrapped(
      "type W { count: Int, links: [T] }",
      (links) => ({ links, count: links.length }),
      { rows: [] },
    );
    await app.show("{ ts { count links { id pos } } }");
    await app.add({ id: 1, pos: 10 }, directive);
    await app.expectRight(1);
  },
);

test("a total and a page count under paginatorInfo follow, and echoes of the arguments stay", async () => {
  const app = wrapped(
    "type W { data: [T], paginatorInfo: Info } type Info { total: Int, lastPage: Int, perPage: Int }",
    (data, all, perPage) => ({
      data,
      paginatorInfo: { total: all.length, lastPage: Math.ceil(all.length / perPage), perPage },
    }),
    { rows: rowsOf(4) },
  );
  await app.show("{ ts(limit: 2) { data { id pos } paginatorInfo { total lastPage perPage } } }");
  await app.add({ id: 5, pos: 50 });
  await app.expectRight(0);
});

test("a sum is refetched after an edit that moves no row", async () => {
  const app = wrapped(
    "type W { aggregate: A } type A { sum: S } type S { amount: Int }",
    (rows) => ({
      aggregate: { sum: { amount: rows.reduce((sum, { amount }) => sum + amount, 0) } },
    }),
    {
      fields: "amount: Int",
      rows: [
        { id: 1, pos: 10, amount: 5 },
        { id: 2, pos: 20, amount: 7 },
      ],
    },
  );
  await app.show("{ ts { aggregate { sum { amount } } } }");
  await app.edit({ id: 1, amount: 100 });
  await app.expectRight(1);
});

test("a row moves within `docs`", async () => {
  const app = wrapped("type W { docs: [T] }", (docs) => ({ docs }));
  await app.show("{ ts { docs { id pos } } }");
  await app.edit({ id: 1, pos: 99 });
  await app.expectRight(0);
});

test("edges that are themselves rows are rows", async () => {
  const app = wrapped("type W { edges: [T] }", (edges) => ({ edges }));
  await app.show("{ ts { edges { id pos } } }");
  await app.remove({ id: 2 });
  await app.expectRight(0);
});

test.for([
  [undefined, 1],
  [{ fixed: ["label", "edges.role"] }, 0],
])(
  "other parts, an edge's included, are unsure unless shape.fixed names them: %j",
  async ([shape, requests]) => {
    const app = wrapped(
      "type W { label: String, edges: [E] } type E { role: String, node: T }",
      (rows) => ({ label: "All", edges: rows.map((node) => ({ node, role: "member" })) }),
      { options: { lists: { "Query.ts": { ...byPos, shape } } } },
    );
    await app.show("{ ts { label edges { role node { id pos } } } }");
    await app.remove({ id: 2 });
    await app.expectRight(requests);
  },
);

test("a `count` that may be the page's length is not taken for the total", async () => {
  const app = wrapped("type W { count: Int, items: [T] }", (items) => ({
    items,
    count: items.length,
  }));
  await app.show("{ ts(limit: 2) { count items { id pos } } }");
  await app.remove({ id: 1 });
  await app.expectRight(1);
});

test("a `total` that is not the number of rows is not counted on", async () => {
  const app = wrapped("type W { total: Int, items: [T] }", (items) => ({
    items,
    total: items.reduce((sum, { pos }) => sum + pos, 0),
  }));
  await app.show("{ ts { total items { id pos } } }");
  await app.edit({ id: 3, pos: 35 });
  await app.expectRight(1);
});

test("pages that a `read` cuts from one array are each fetched again", async () => {
  const ts = {
    keyArgs: false,
    read: (rows, { args }) =>
      rows?.length > args.offset ? rows.slice(args.offset, args.offset + args.limit) : undefined,
    merge(existing = [], incoming, { args }) {
      const merged = existing.slice();
      incoming.forEach((row, index) => (merged[args.offset + index] = row));
      return merged;
    },
  };
  const app = tableApp({
    rows: rowsOf(6),
    query: "ts(limit: Int, offset: Int): [T]",
    resolvers: (all) => ({ ts: ({ limit, offset }) => all().slice(offset, offset + limit) }),
    typePolicies: { Query: { fields: { ts } } },
  });
  const PAGE = "query ($offset: Int) { ts(limit: 2, offset: $offset) { id pos } }";
  const first = await app.show(PAGE, { offset: 0 });
  await app.remove({ id: 1 });
  await app.expectRight(1);
  expect(ids(first.data.ts)).toBe("2 3");

  const second = await app.show(PAGE, { offset: 2 });
  await app.remove({ id: 2 });
  await app.expectRight(2);
  expect([first, second].map(({ data }) => ids(data.ts))).toEqual(["3 4", "5 6"]);
});

test("`merge: true` from addTypePolicies joins no pages", async () => {
  const typePolicies = { Query: { fields: { ts: { keyArgs: false, merge: true } } } };
  const cache = new InMemoryCache();
  cache.policies.addTypePolicies(typePolicies);
  const app = wrapped("type W { items: [T] }", (items) => ({ items }), { cache, typePolicies });
  await app.watch(gql`{ ts(limit: 1) { items { id pos } } }`);
  await app.add({ id: 4, pos: 1 });
  await app.expectRight(0);
});

test("a list whose rows were selected without their ids is refetched", async () => {
  const app = tableApp({ options: { lists: { "Query.ts": { of: "T" } } } });
  await app.show("{ ts { pos } }");
  await app.remove({ id: 2 });
  await app.expectRight(1);
});

test.for([
  ["Query.ts", 1],
  ["Query.ts.links", 0],
])("rows that take arguments inside a wrapper, under a rule for %s", async ([key, requests]) => {
  const app = wrapped(
    "type W { links(first: Int): [T] }",
    (rows) => ({ links: ({ first }) => rows.slice(0, first) }),
    { options: { lists: { [key]: byPos } } },
  );
  await app.show("{ ts { links(first: 3) { id pos } } }");
  await app.add({ id: 4, pos: 5 });
  await app.expectRight(requests);
});

test("a null in a list may be the row that is removed", async () => {
  const app = tableApp({
    resolvers: (all) => ({ ts: () => all().map((row) => (row.id === 2 ? null : row)) }),
  });
  await app.show("{ ts { id pos } }");
  await app.remove({ id: 3 });
  await app.expectRight(0);
  await app.remove({ id: 2 });
  await app.expectRight(1);
});

test.for([
  ["is unsure", byPos, 1],
  ["is patched once `defaults` has the page size", { ...byPos, defaults: { limit: 2 } }, 0],
])("a list that is shorter than its count %s", async ([, rule, requests]) => {
  const app = tableApp({
    query: "ts: [T], count: Int",
    resolvers: (all) => ({ ts: () => all().slice(0, 2), count: () => all().length }),
    options: { lists: { "Query.ts": rule, "Query.count": byPos } },
  });
  await app.show("{ ts { id pos } }");
  await app.show("{ count }");
  await app.add({ id: 4, pos: 5 });
  await app.expectRight(requests);
});

test("a limit of 0 that came back with rows is no page size", async () => {
  const app = tableApp({ query: "ts(limit: Int): [T]" });
  await app.show("{ ts(limit: 0) { id pos } }");
  await app.edit({ id: 1, pos: 99 });
  await app.expectRight(1);
});

test("`before` on a count may be a filter, so an edit refetches it", async () => {
  const app = tableApp({
    query: "ts(before: Int): Int",
    resolvers: (all) => ({ ts: ({ before }) => all().filter(({ pos }) => pos < before).length }),
  });
  await app.show("{ ts(before: 35) }");
  await app.edit({ id: 1, pos: 99 });
  await app.expectRight(1);
});
