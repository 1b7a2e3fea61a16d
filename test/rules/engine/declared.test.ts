import { gql } from "@apollo/client/core";
import { describe, expect, test } from "vitest";
import { createApp, createScriptedApp, ids, settle } from "../../support/app";
import {
  add,
  COUNT,
  create,
  CREATE,
  DECLARED,
  DELETE,
  FIELDS,
  rule,
  TODOS,
  update,
  UPDATE,
  USER,
} from "../../support/todos";

const withRule = (more) => ({ ...DECLARED, lists: { "Query.todos": { ...rule, ...more } } });

describe("whole lists and counts", () => {
  async function board() {
    const app = createApp(DECLARED);
    for (const done of [true, false, undefined]) {
      await app.watch(TODOS, { done });
      await app.load(COUNT, { done });
    }
    await app.load(TODOS, { where: { done: false, userId: 2 } });
    await app.load(TODOS, { done: null, orderBy: "title" });
    await app.load(gql`query { viewer { todos(done: true) { ${FIELDS} } } }`);
    for (const id of ["1", "2"]) await app.watch(USER, { id });
    return app;
  }

  test.for([
    ["a new row", CREATE, { rank: 35, done: true, title: "todo cc" }],
    ["a deletion that returns only an id", DELETE, { id: "5" }],
    ["a change of filter", UPDATE, { id: "5", done: true }],
    ["a change of place", UPDATE, { id: "1", rank: 45 }],
    ["a change of owner", UPDATE, { id: "1", userId: "2" }],
    ["the loss of an owner", UPDATE, { id: "1", userId: null }],
    ["all three changes at once", UPDATE, { id: "6", done: false, rank: 1, userId: "1" }],
  ])("follow %s, with no request", async ([, mutation, variables]) => {
    const app = await board();
    await app.mutate(mutation, variables);
    app.expectFresh();
    await settle();
    expect(app.network.queries).toEqual([]);
  });

  test("a count follows an edit although its list is not cached", async () => {
    const app = createApp(DECLARED);
    await app.load(COUNT, { done: true });
    await app.load(gql`query { todo(id: 1) { ${FIELDS} } }`);
    await app.mutate(UPDATE, { id: "1", done: true });
    app.expectFresh();
  });

  test("for a row that was never cached, a whole list is patched and a filtered count is unsure", async () => {
    const app = createApp(DECLARED);
    await app.load(TODOS, { done: true });
    await app.watch(COUNT, { done: true });
    await app.watch(COUNT, {});
    await app.mutate(UPDATE, { id: "1", done: true });
    expect(await app.outcomes()).toEqual([
      "patched matched",
      "refetched unknown-before",
      "unchanged unaffected",
    ]);
    await settle();
    app.expectFresh();
  });

  test("a list in the payload is current, and is not patched again", async () => {
    const app = createApp(DECLARED);
    await app.load(USER, { id: "1", done: false });
    await app.mutate(add(`todo { ${FIELDS} } user { id todoCount(done: false) }`), {});
    app.expectFresh();
    expect(await app.outcomes()).toEqual(["unchanged current", "patched matched"]);
  });

  test("the owner may be a reference", async () => {
    const app = createApp({ ...DECLARED, lists: { "User.todos": { ...rule, parent: "user" } } });
    const query = gql`query ($id: ID!) { user(id: $id) { id todos { id rank user { id } } } }`;
    for (const id of ["1", "2"]) await app.load(query, { id });
    await app.mutate(update("id rank user { id }"), { id: "1", userId: "2" });
    app.expectFresh();
  });

  test("a deleted row whose owner is not cached is found by a scan", async () => {
    const app = createApp(DECLARED);
    const query = gql`query ($id: ID!) { user(id: $id) { id todos { id } } }`;
    for (const id of ["1", "2"]) await app.load(query, { id });
    await app.mutate(DELETE, { id: "5" });
    app.expectFresh();
  });
});

describe("rules", () => {
  test("a filter answers for every argument, and follows references", async () => {
    const filter = (row, { search }) => row.user.name === "user 1" || row.title.includes(search);
    const app = createApp(withRule({ filter }));
    await app.load(TODOS, { search: "todo" });
    await app.mutate(create(`${FIELDS} user { id name }`), { title: "todo new" });
    app.expectFresh();
  });

  test("a filter that reads an unknown field is unsure, whatever it returns", async () => {
    const app = createApp(withRule({ filter: (row) => !row.archived }));
    await app.load(TODOS);
    await app.mutate(CREATE, {});
    expect(await app.outcomes()).toEqual(["kept missing-field"]);
  });

  test("an argument that is no field is unsure, unless another rules the row out", async () => {
    const app = createApp(DECLARED);
    await app.load(TODOS, { search: "new" });
    await app.load(TODOS, { search: "new", done: true });
    await app.mutate(CREATE, {});
    expect(await app.outcomes()).toEqual(["kept missing-field", "unchanged unaffected"]);
  });

  test("with no order, `row` places the row, and a page is unsure without it", async () => {
    const app = createApp({ ...DECLARED, lists: { "Query.todos": { of: "Todo" } } });
    await app.load(TODOS);
    await app.load(TODOS, { limit: 2 });
    await app.mutate(CREATE, { rank: 2 }, { operation: { row: "TOP" } });
    await app.mutate(CREATE, { rank: 99 }, { operation: { row: "BOTTOM" } });
    app.expectFresh();
    await app.mutate(CREATE, { rank: 1 });
    expect(await app.outcomes()).toEqual(["patched matched", "kept unknown-order"]);
  });

  test("`of` may be an interface", async () => {
    const app = createApp(withRule({ of: "Task" }), { possibleTypes: { Task: ["Todo"] } });
    await app.load(TODOS);
    await app.mutate(CREATE, {});
    app.expectFresh();
  });

  test("`shape` describes a wrapper that is not recognised", async () => {
    const query = gql`query { box { list { id } meta { size } } }`;
    const todo = (id) => ({ __typename: "Todo", id });
    const box = (...list) => ({
      box: { __typename: "Box", list, meta: { __typename: "Meta", size: list.length } },
    });
    for (const [shape, expected] of [
      [{ rows: "list", count: "meta.size" }, box(todo("2"), todo("1"))],
      [undefined, null],
    ]) {
      const app = createScriptedApp({ lists: { "Query.box": { of: "Todo", shape } } });
      app.write(query, {}, box(todo("1")));
      await app.run(create("id"), { createTodo: todo("2") }, "ADD");
      expect(shape ? app.read(query) : app.readSaved(query)).toEqual(expected);
    }
  });
});

describe("order", () => {
  async function addTitle(title, options = DECLARED) {
    const app = createApp(options);
    await app.load(TODOS, { orderBy: "title" });
    await app.mutate(CREATE, { title });
    return app;
  }

  test("text is placed where code units and the locale agree", async () => {
    (await addTitle("todo bb")).expectFresh();
  });

  test("text that collations disagree on is unsure, unless `compare` settles it", async () => {
    expect(await (await addTitle("Zebra")).outcomes()).toEqual(["kept unknown-order"]);
    const compare = (a, b) => (a < b ? -1 : 1);
    (
      await addTitle("Zebra", withRule({ sort: ({ orderBy }) => [{ field: orderBy, compare }] }))
    ).expectFresh();
  });

  test.for([
    ["a tie", [{ field: "rank" }], "unknown-order"],
    [
      "a list that is not in the rule's order",
      [{ field: "rank", direction: "DESC" }],
      "order-contradicted",
    ],
    ["a sort function that does not know", () => undefined, "unknown-order"],
  ])("%s is unsure", async ([, sort, reason]) => {
    const app = createApp(withRule({ sort }));
    await app.load(TODOS);
    await app.mutate(CREATE, { rank: 20 });
    expect(await app.outcomes()).toEqual([`kept ${reason}`]);
  });
});

test("an edit that does not select a field is unsure, unless the field is `unchanged`", async () => {
  const app = createApp(DECLARED);
  await app.load(TODOS, { done: true });
  await app.load(gql`query { a: todo(id: 1) { ${FIELDS} } b: todo(id: 3) { ${FIELDS} } }`);
  await app.mutate(
    update("id done"),
    { id: "1", done: true },
    { operation: "MOVE", unchanged: ["rank"] },
  );
  expect(ids(app.read(TODOS, { done: true }).todos)).toBe("1 2 4 6");
  await app.mutate(update("id done"), { id: "3", done: true });
  expect(await app.outcomes()).toEqual(["kept missing-field"]);
});

test("10,000 rows in one result are placed, and one more is unsure", async () => {
  const query = gql`query { todos { id } }`;
  const todos = (length) => Array.from({ length }, (_, id) => ({ __typename: "Todo", id }));
  for (const [length, outcome, stored] of [
    [10_000, "patched matched", todos(10_000)],
    [10_001, "kept too-many-rows"],
  ]) {
    const app = createScriptedApp({
      lists: { "Query.todos": { of: "Todo", sort: [{ field: "id" }] } },
    });
    app.write(query, {}, { todos: [] });
    await app.run(gql`mutation { save { id } }`, { save: todos(length).reverse() }, "ADD");
    expect(await app.outcomes()).toEqual([outcome]);
    expect(app.readSaved(query)?.todos).toEqual(stored);
  }
});
