// A comparison is sure only where the plausible readings agree, and the cache does not contradict the rule.
import { hasura, postgraphile, prisma } from "apollo-link-cache-updater/dialects";
import { describe, expect, test } from "vitest";
import { production, settle } from "../../support/app";
import { byPos, captureWarnings, tableApp } from "../../support/table";

const listOf = (values) =>
  values.map((value, index) => ({ id: index + 1, pos: 10 * (index + 1), value }));
const inOrder = (values) => (a, b) => values.indexOf(a.value) - values.indexOf(b.value);
const byValue = { of: "Task", sort: [{ field: "value" }] };
const PRIORITIES = ["LOW", "MEDIUM", "HIGH"];
const ordered = (dialect) => ({
  of: "Task",
  ...dialect,
  sort: () => dialect.sort({ order_by: { value: "asc" } }),
});

describe("order", () => {
  test.for([
    ["a locale that skips spaces", ["Newark", "New York"], "Newark", byValue, 1],
    ["an enum's own order", PRIORITIES, "HIGH", byValue, 1],
    [
      "an enum's order, given",
      PRIORITIES,
      "HIGH",
      ordered(hasura({ enums: { value: PRIORITIES } })),
      0,
    ],
    ["capitals among ordinary text", ["Alpha", "NASA", "NATO"], "NATO", byValue, 1],
    ["digits that may be text", ["9.50", "10.50"], "10.50", byValue, 1],
    [
      "digits that are known to be numbers",
      ["9.50", "10.50"],
      "10.50",
      ordered(hasura({ scalars: { value: "number" } })),
      0,
    ],
    ["digits that the list shows to be numbers", ["9.50", "20.50", "100.50"], "100.50", byValue, 1],
    ["a number with an exponent", ["2.5", "1.25e2"], "1.25e2", byValue, 1],
    ["an amount of money", ["$9.50", "$10.50"], "$10.50", byValue, 1],
    ["a time of day with a zone", ["10:00:00+05", "09:00:00+00"], "09:00:00+00", byValue, 1],
    ["a time of day with no zone", ["09:00:00", "10:00:00"], "10:00:00", byValue, 0],
    ["a null, where the list has one already", ["a", "b", null], "b", byValue, 1],
    [
      "random ids",
      ["f0000000-0000-0000-0000-000000000000", "a0000000-0000-0000-0000-000000000000"],
      "a0000000-0000-0000-0000-000000000000",
      byValue,
      1,
    ],
  ])("%s", async ([, values, value, rule, requests]) => {
    const rows = listOf(values.filter((each) => each !== value));
    const app = tableApp({
      rows,
      fields: "value: String",
      order: inOrder(values),
      options: { lists: { "Query.tasks": rule } },
    });
    await app.show("{ tasks { id value } }");
    await app.add({ id: 9, pos: 90, value });
    await app.expectRight(requests);
  });

  const nodeId = (key) => btoa(JSON.stringify(["Task", key]));
  test.for([
    ["a rule", { sort: [{ field: "id" }] }, 1],
    ["PostGraphile, which knows what they encode", postgraphile(), 0],
  ])("node ids under %s", async ([, rule, requests]) => {
    const rows = [7, 8, 9].map((pos) => ({ id: nodeId(pos), pos }));
    const app = tableApp({ rows, options: { lists: { "Query.tasks": { of: "Task", ...rule } } } });
    await app.show("{ tasks { id } }");
    await app.add({ id: nodeId(10), pos: 10 });
    await app.expectRight(requests);
  });

  test.for([
    [4, 1, 0],
    [5, -1, 0],
    [undefined, -1, 1],
  ])("a tie in a descending order on PostGraphile %s", async ([version, ties, requests]) => {
    const app = tableApp({
      query: "tasks(orderBy: JSON): [Task]",
      order: (a, b) => b.pos - a.pos || ties * (a.id - b.id),
      options: { lists: { "Query.tasks": { of: "Task", ...postgraphile({ version }) } } },
    });
    await app.show('{ tasks(orderBy: "POS_DESC") { id pos } }');
    await app.add({ id: 4, pos: 20 });
    await app.expectRight(requests);
  });

  test("a row that takes another's place in a run of positions may have renumbered the rest", async () => {
    const app = tableApp({
      rows: [0, 1, 2].map((pos) => ({ id: pos + 1, pos })),
      resolvers: (all) => ({
        edit({ row }) {
          const moved = all().find(({ id }) => id === row.id);
          all()
            .filter((other) => other !== moved)
            .toSpliced(row.pos, 0, moved)
            .forEach((each, pos) => (each.pos = pos));
          return moved;
        },
      }),
    });
    await app.show("{ tasks { id pos } }");
    await app.edit({ id: 3, pos: 0 });
    await app.expectRight(1);
    await app.add({ id: 4, pos: 3 });
    await app.expectRight(0);
  });

  test("Prisma promises no order without orderBy or paging", async () => {
    const app = tableApp({
      order: (a, b) => b.id - a.id,
      options: { lists: { "Query.tasks": { of: "Task", ...prisma() } } },
    });
    const watcher = await app.show("{ tasks { id } }");
    await app.add({ id: 4 });
    await settle();
    expect(watcher.data.tasks.map(({ id }) => id).sort()).toEqual([1, 2, 3, 4]);
    expect(app.network.queries).toEqual([]);
  });
});

describe("filters", () => {
  const H = hasura();
  test.for([
    [
      "a date against now()",
      H,
      'where: { value: { _gte: "now()" } }',
      "2099-01-01T00:00:00+00:00",
      true,
      1,
    ],
    [
      "a day that is months from a timestamp",
      H,
      'where: { value: { _gte: "2024-01-01" } }',
      "2024-06-01T00:00:00+00:00",
      true,
      0,
    ],
    [
      "a day that is hours from a timestamp",
      H,
      'where: { value: { _gte: "2024-01-01" } }',
      "2023-12-31T23:00:00+00:00",
      true,
      1,
    ],
    [
      "text that differs in case",
      H,
      'where: { value: { _eq: "ann@example.com" } }',
      "Ann@example.com",
      true,
      1,
    ],
    [
      "text that differs",
      H,
      'where: { value: { _eq: "ann@example.com" } }',
      "bob@example.com",
      false,
      0,
    ],
    ["a relation that must have a row", H, "where: { todos: {} }", "a", false, 1],
    [
      "LIKE on SQLite",
      prisma({ database: "sqlite" }),
      'where: { value: { contains: "an" } }',
      "ANN",
      true,
      0,
    ],
    [
      "one instant spelled in two ways",
      {},
      'value: "2024-05-01T00:00:00Z"',
      "2024-05-01T00:00:00.000Z",
      true,
      0,
    ],
    ["one number spelled in two ways", {}, 'value: "1.5"', "1.50", true, 1],
    ["a null that may mean `is null`", {}, "value: null", "a", false, 1],
    ["text that may be a search", {}, 'value: "ann"', "hannah", true, 1],
    [
      "the server's default for an omitted argument",
      { defaults: { value: "a" } },
      "where: null",
      "b",
      false,
      0,
    ],
  ])("%s", async ([, rule, args, value, listed, requests]) => {
    const app = tableApp({
      rows: [],
      fields: "value: String",
      query: "tasks(where: JSON, value: String): [Task]",
      resolvers: (all) => ({ tasks: () => (listed ? all() : []) }),
      options: { lists: { "Query.tasks": { of: "Task", ...rule } } },
    });
    await app.show(`{ tasks(${args}) { id value } }`);
    await app.add({ id: 1, value });
    await app.expectRight(requests);
  });

  test("a foreign key is not compared with an owner's node id", async () => {
    const app = tableApp({
      fields: "ownerId: Int",
      types: "type Owner { id: ID, tasks: [Task] }",
      query: "owner: Owner",
      rows: [{ id: 1, pos: 10, ownerId: 1 }],
      resolvers: (all) => ({ owner: { id: btoa('["Owner",1]'), tasks: all } }),
      options: { lists: { "Owner.tasks": { ...byPos, parent: "ownerId" } } },
    });
    await app.show("{ owner { id tasks { id pos } } }");
    await app.add({ id: 2, pos: 20, ownerId: 1 });
    await app.expectRight(1);
  });
});

describe("the cache checks the rule", () => {
  const published = (rule) =>
    tableApp({
      rows: listOf(["yes", "yes", "yes", "yes"]),
      fields: "value: String",
      query: "tasks(value: String): [Task], count(value: String): Int, task(id: Int): Task",
      resolvers: (all) => {
        const tasks = ({ value }) => all().filter((row) => row.value.includes(value));
        return {
          tasks,
          count: (args) => tasks(args).length,
          task: ({ id }) => all().find((row) => row.id === id),
        };
      },
      options: {
        lists: { "Query.tasks": { ...byPos, ...rule }, "Query.count": { ...byPos, ...rule } },
      },
    });

  test("rows that a search found stay after an edit", async () => {
    const app = published();
    await app.show('{ tasks(value: "e") { id pos value } }');
    await app.edit({ id: 1, pos: 5 });
    await app.expectRight();
  });

  test.for([
    [
      "filter",
      { filter: () => false },
      /Query.tasks\({"value":"yes"}\) holds Task:1, which the rule's filter rejects/,
    ],
    [
      "order",
      { sort: [{ field: "pos", direction: "DESC" }] },
      /holds Task:2, which is out of the rule's order/,
    ],
  ])(
    "a %s that the cached rows contradict is not believed, for counts too",
    async ([, rule, warning]) => {
      const warnings = captureWarnings();
      const app = published(rule);
      await app.show('{ tasks(value: "yes") { id pos value } }');
      await app.show('{ count(value: "yes") }');
      for (const id of [5, 6]) {
        await app.add({ id, pos: id * 10, value: "yes" });
        await app.expectRight(2);
      }
      expect(warnings).toEqual(production ? [] : [expect.stringMatching(warning)]);
    },
  );

  test("a misspelled row type is an error, and its lists are refetched", async () => {
    const warnings = captureWarnings();
    const app = published({ of: "Ts" });
    await app.show('{ tasks(value: "yes") { id pos value } }');
    await app.add({ id: 5, pos: 50, value: "yes" });
    expect(app.errors.splice(0).map(({ code }) => code)).toEqual(["NO_RULE"]);
    await app.expectRight(1);
    expect(warnings).toEqual(
      production ? [] : [expect.stringMatching(/holds Task:1, which is not of the rule's type/)],
    );
  });

  test.for([
    ["that row", () => ({ id: 3, value: "yes" })],
    ["another row", () => ({ id: 1, value: "no" })],
  ])(
    "after a query shows an edit, a change to %s builds nothing on the count",
    async ([, edit]) => {
      const warnings = captureWarnings();
      const app = published();
      await app.show('{ tasks(value: "yes") { id pos value } }');
      await app.show('{ count(value: "yes") }');
      app.rows[2].value = "no";
      await app.show("{ task(id: 3) { id pos value } }");
      await app.edit(edit());
      await app.expectRight(2);
      await app.edit({ id: 2, value: "no" });
      await app.expectRight(0);
      expect(warnings).toEqual([]);
    },
  );

  test("a field that one edit did not return is not built on by the next", async () => {
    const app = published();
    await app.show("{ task(id: 3) { id pos value } }");
    const count = await app.show('{ count(value: "yes") }');
    await app.run('mutation { edit(row: { id: 3, value: "no" }) { id } }', "MOVE");
    await app.edit({ id: 3, value: "yes" });
    await app.expectRight();
    expect(count.data.count).toBe(4);
  });
});
