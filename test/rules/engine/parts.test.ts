// Every part of a value is accounted for, or the variant is unsure.
import { gql, InMemoryCache } from "@apollo/client/core";
import { expect, test } from "vitest";
import { ids } from "../../support/app";
import { byPos, rowsOf, tableApp } from "../../support/table";

const wrapped = (types, wrap, more) =>
  tableApp({
    types,
    query: "tasks(limit: Int, offset: Int): TaskList",
    resolvers: (all) => ({
      tasks: ({ limit = Infinity, offset = 0 }) =>
        wrap(all().slice(offset, offset + limit), all(), limit),
    }),
    ...more,
  });

test.for([
  ["declared", "ADD"],
  ["named", { queriesToUpdate: ["tasks"], operation: { row: "BOTTOM" } }],
])("a wrapper's one array of rows is its rows, whatever its name: %s", async ([, directive]) => {
  const app = wrapped("type TaskList { count: Int, links: [Task] }", (links) => ({
    links,
    count: links.length,
  }));
  await app.show("{ tasks { count links { id pos } } }");
  await app.add({ id: 4, pos: 40 }, directive);
  await app.expectRight(0);
});

test.for([
  ["declared", "ADD"],
  ["named", { queriesToUpdate: ["tasks"] }],
])(
  "an empty array of an unknown name may be the rows, so it is refetched: %s",
  async ([, directive]) => {
    const app = wrapped(
      "type TaskList { count: Int, links: [Task] }",
      (links) => ({ links, count: links.length }),
      { rows: [] },
    );
    await app.show("{ tasks { count links { id pos } } }");
    await app.add({ id: 1, pos: 10 }, directive);
    await app.expectRight(1);
  },
);

test("a total and a page count under paginatorInfo follow, and echoes of the arguments stay", async () => {
  const app = wrapped(
    "type TaskList { data: [Task], paginatorInfo: Info } type Info { total: Int, lastPage: Int, perPage: Int }",
    (data, all, perPage) => ({
      data,
      paginatorInfo: { total: all.length, lastPage: Math.ceil(all.length / perPage), perPage },
    }),
    { rows: rowsOf(4) },
  );
  await app.show(
    "{ tasks(limit: 2) { data { id pos } paginatorInfo { total lastPage perPage } } }",
  );
  await app.add({ id: 5, pos: 50 });
  await app.expectRight(0);
});

test("a sum is refetched after an edit that moves no row", async () => {
  const app = wrapped(
    "type TaskList { aggregate: Aggregate } type Aggregate { sum: Sum } type Sum { amount: Int }",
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
  await app.show("{ tasks { aggregate { sum { amount } } } }");
  await app.edit({ id: 1, amount: 100 });
  await app.expectRight(1);
});

test("a row moves within `docs`", async () => {
  const app = wrapped("type TaskList { docs: [Task] }", (docs) => ({ docs }));
  await app.show("{ tasks { docs { id pos } } }");
  await app.edit({ id: 1, pos: 99 });
  await app.expectRight(0);
});

test("edges that are themselves rows are rows", async () => {
  const app = wrapped("type TaskList { edges: [Task] }", (edges) => ({ edges }));
  await app.show("{ tasks { edges { id pos } } }");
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
      "type TaskList { label: String, edges: [TaskEdge] } type TaskEdge { role: String, node: Task }",
      (rows) => ({ label: "All", edges: rows.map((node) => ({ node, role: "member" })) }),
      { options: { lists: { "Query.tasks": { ...byPos, shape } } } },
    );
    await app.show("{ tasks { label edges { role node { id pos } } } }");
    await app.remove({ id: 2 });
    await app.expectRight(requests);
  },
);

test("a `count` that may be the page's length is not taken for the total", async () => {
  const app = wrapped("type TaskList { count: Int, items: [Task] }", (items) => ({
    items,
    count: items.length,
  }));
  await app.show("{ tasks(limit: 2) { count items { id pos } } }");
  await app.remove({ id: 1 });
  await app.expectRight(1);
});

test("a `total` that is not the number of rows is not counted on", async () => {
  const app = wrapped("type TaskList { total: Int, items: [Task] }", (items) => ({
    items,
    total: items.reduce((sum, { pos }) => sum + pos, 0),
  }));
  await app.show("{ tasks { total items { id pos } } }");
  await app.edit({ id: 3, pos: 35 });
  await app.expectRight(1);
});

test("pages that a `read` cuts from one array are each fetched again", async () => {
  const tasks = {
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
    query: "tasks(limit: Int, offset: Int): [Task]",
    resolvers: (all) => ({ tasks: ({ limit, offset }) => all().slice(offset, offset + limit) }),
    typePolicies: { Query: { fields: { tasks } } },
  });
  const PAGE = "query ($offset: Int) { tasks(limit: 2, offset: $offset) { id pos } }";
  const first = await app.show(PAGE, { offset: 0 });
  await app.remove({ id: 1 });
  await app.expectRight(1);
  expect(ids(first.data.tasks)).toBe("2 3");

  const second = await app.show(PAGE, { offset: 2 });
  await app.remove({ id: 2 });
  await app.expectRight(2);
  expect([first, second].map(({ data }) => ids(data.tasks))).toEqual(["3 4", "5 6"]);
});

test("`merge: true` from addTypePolicies joins no pages", async () => {
  const typePolicies = { Query: { fields: { tasks: { keyArgs: false, merge: true } } } };
  const cache = new InMemoryCache();
  cache.policies.addTypePolicies(typePolicies);
  const app = wrapped("type TaskList { items: [Task] }", (items) => ({ items }), {
    cache,
    typePolicies,
  });
  await app.watch(gql`{ tasks(limit: 1) { items { id pos } } }`);
  await app.add({ id: 4, pos: 1 });
  await app.expectRight(0);
});

test("a list whose rows were selected without their ids is refetched", async () => {
  const app = tableApp({ options: { lists: { "Query.tasks": { of: "Task" } } } });
  await app.show("{ tasks { pos } }");
  await app.remove({ id: 2 });
  await app.expectRight(1);
});

test.for([
  ["Query.tasks", 1],
  ["Query.tasks.links", 0],
])("rows that take arguments inside a wrapper, under a rule for %s", async ([key, requests]) => {
  const app = wrapped(
    "type TaskList { links(first: Int): [Task] }",
    (rows) => ({ links: ({ first }) => rows.slice(0, first) }),
    { options: { lists: { [key]: byPos } } },
  );
  await app.show("{ tasks { links(first: 3) { id pos } } }");
  await app.add({ id: 4, pos: 5 });
  await app.expectRight(requests);
});

test("a null in a list may be the row that is removed", async () => {
  const app = tableApp({
    resolvers: (all) => ({ tasks: () => all().map((row) => (row.id === 2 ? null : row)) }),
  });
  await app.show("{ tasks { id pos } }");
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
    query: "tasks: [Task], count: Int",
    resolvers: (all) => ({ tasks: () => all().slice(0, 2), count: () => all().length }),
    options: { lists: { "Query.tasks": rule, "Query.count": byPos } },
  });
  await app.show("{ tasks { id pos } }");
  await app.show("{ count }");
  await app.add({ id: 4, pos: 5 });
  await app.expectRight(requests);
});

test("a limit of 0 that came back with rows is no page size", async () => {
  const app = tableApp({ query: "tasks(limit: Int): [Task]" });
  await app.show("{ tasks(limit: 0) { id pos } }");
  await app.edit({ id: 1, pos: 99 });
  await app.expectRight(1);
});

test("`before` on a count may be a filter, so an edit refetches it", async () => {
  const app = tableApp({
    query: "tasks(before: Int): Int",
    resolvers: (all) => ({ tasks: ({ before }) => all().filter(({ pos }) => pos < before).length }),
  });
  await app.show("{ tasks(before: 35) }");
  await app.edit({ id: 1, pos: 99 });
  await app.expectRight(1);
});
