// After a generated directive, only a proof spares a field.
import { ApolloLink, gql, InMemoryCache, Observable } from "@apollo/client/core";
import { describe, expect, test } from "vitest";
import { createApp, ids, settle, versioned } from "../../support/app";
import { queryOf } from "../../support/blog";
import { ADD, forumApp, QUESTIONS } from "../../support/forum";
import { httpError, numbered, smallApp } from "../../support/small";
import { serverOf } from "../../support/table";

describe("whatever its name or shape, a field follows a create", () => {
  const SDL = `
    type Todo { id: ID!, label: String, place: Int, isLast: Boolean, after: Todo, look: Look }
    type Look { tone: String } type Settings { theme: String, deep: Look } type User { id: ID!, mood: String }
    type Query { todos: [Todo!]!, todo(id: ID!): Todo, me: User, settings: Settings, version: String, words: [String] }
    type Mutation { createTodo: Todo }`;
  function createRoot() {
    const todos = [];
    const text = () => `${todos.length}`;
    const todo = (index) => ({
      id: `${index + 1}`,
      label: text,
      place: () => todos.length,
      isLast: () => index === todos.length - 1,
      after: () => todos[index + 1],
      look: { tone: text },
    });
    const createTodo = () => todos[todos.push(todo(todos.length)) - 1];
    createTodo();
    const settings = { theme: text, deep: { tone: text } };
    return {
      todos,
      createTodo,
      todo: todos[0],
      me: { id: "1", mood: text },
      settings,
      version: text,
      words: () => [text()],
    };
  }
  const lists = { "Query.todos": { of: "Todo", row: "BOTTOM" } };

  describe.for([
    ...["label", "place", "isLast", "after { id }", "look { tone }"].map(
      (field) => `todos { id ${field} }`,
    ),
    "todo(id: 1) { id label }",
    "me { id mood }",
    "settings { theme }",
    "settings { deep { tone } }",
    "version",
    "words",
  ])("%s", (text) => {
    test("on screen", async () => {
      const app = await smallApp(SDL, createRoot(), { lists });
      await app.show(text);
      expect(await app.cost("createTodo { id }")).toHaveLength(1);
      app.expectFresh();
    });

    test("off screen", async () => {
      const app = await smallApp(SDL, createRoot(), { lists });
      await app.visit(text);
      expect(await app.cost("createTodo { id }")).toEqual([]);
      expect((await app.client.query({ query: queryOf(text) })).data).toEqual(
        app.answer(queryOf(text)),
      );
    });
  });

  test("fetching one field of an object says nothing of its others", async () => {
    const typePolicies = { Settings: { merge: true } };
    const app = await smallApp(SDL, createRoot(), {}, { typePolicies });
    const hidden = queryOf("query Hidden { settings { deep { tone } } me { id mood } }");
    await app.load(hidden);
    await app.show("settings { theme } me { id }");
    await app.cost("createTodo { id }");
    expect((await app.watch(hidden)).data).toEqual(app.answer(hidden));
  });

  test("unless the user's own directive has said all", async () => {
    const app = await smallApp(SDL, createRoot(), { lists, mutations: { createTodo: "ADD" } });
    for (const text of ["todos { id label }", "me { id mood }", "settings { theme }"])
      await app.show(text);
    expect(await app.cost("createTodo { id label }")).toEqual([]);
  });
});

describe.for(["all", "related"])("under reach %s", (reach) => {
  test("a list follows the session to another tenant", async () => {
    let tenant = "a";
    const app = await smallApp(
      `type Platform { id: ID! } type User { id: ID! }
       type Query { platforms: [Platform!]!, me: User } type Mutation { changeOrganization(id: ID!): User }`,
      {
        platforms: () => [{ id: tenant }],
        changeOrganization: ({ id }) => ((tenant = id), { id: "1" }),
      },
      { reach },
    );
    const shown = await app.show("platforms { id }");
    await app.cost('changeOrganization(id: "b") { id }');
    expect(ids(shown.data.platforms)).toBe("b");
  });

  test("a count follows an event that is only a Boolean", async () => {
    const found = { count: 1, scenes: [] };
    const app = await smallApp(
      `type Scene { id: ID! } type Found { count: Int!, scenes: [Scene!]! }
       type Query { findScenes: Found! } type Subscription { scanComplete: Boolean! }`,
      { findScenes: found },
      { reach },
    );
    const shown = await app.show("findScenes { count }");
    app.subscribe(gql("subscription { scanComplete }"));
    await settle();
    found.count = 7;
    app.server.listeners.forEach((send) => send("scanComplete", true));
    await settle();
    expect(shown.data.findScenes.count).toBe(7);
  });
});

describe.for([
  ["a generated directive", undefined],
  ["a named one", { queriesToUpdate: ["questions"] }],
  [
    "a function that reads the result",
    ({ data }) => data.addQuestion.id && { queriesToUpdate: ["questions"] },
  ],
])("with %s, a saved create shows though", ([, cacheUpdate]) => {
  /** The server runs each mutation, and then `spoil` answers in its place. */
  const spoiling = (spoil) =>
    new ApolloLink((operation, forward) =>
      operation.query.definitions[0].operation === "query"
        ? forward(operation)
        : new Observable((observer) => void forward(operation).subscribe(() => spoil(observer))),
    );
  const answering = (result) => (observer) => (observer.next(result), observer.complete());

  test.for([
    ["a gateway answers 504", (observer) => observer.error(httpError(504))],
    ["the connection is lost", (observer) => observer.error(new TypeError("Failed to fetch"))],
    [
      "a gateway gives up with status 200",
      answering({ errors: [{ message: "Upstream timed out" }] }),
    ],
    [
      "an error makes its row null",
      answering({ data: null, errors: [{ message: "No", path: ["addQuestion", "votes"] }] }),
    ],
  ])("%s", async ([, spoil]) => {
    const app = await forumApp({}, { after: [spoiling(spoil)] });
    const shown = await app.show(QUESTIONS);
    await expect(app.send(ADD, { context: { cacheUpdate } })).rejects.toThrow();
    await settle();
    expect([ids(shown.data.questions), app.network.mutations.length]).toEqual(["3 1 2", 1]);
  });
});

test("a mutation that is turned down before it runs leaves the lists alone", async () => {
  const app = await forumApp();
  await app.show(QUESTIONS);
  app.network.manual = true;
  const sent = app.send("save");
  await settle();
  app.network.pending.pop().observer.error(httpError(401));
  await expect(sent).rejects.toThrow("401");
  await settle();
  expect(app.network.queries).toEqual([]);
});

test("a rule with no order shows a new row, and then has it where the server does", async () => {
  const todos = numbered(3);
  const server = serverOf(
    "type Todo { id: ID! } type Query { todos: [Todo] } type Mutation { createTodo: Todo }",
    {
      todos,
      createTodo: () => (todos[3] = { id: "4" }),
    },
  );
  const app = createApp({ lists: { "Query.todos": { of: "Todo" } } }, { server });
  const { frames } = await app.watch(queryOf("todos { id }"));
  await app.mutate(gql("mutation { createTodo { id } }"), {}, "ADD");
  await settle();
  expect(frames.map((data) => ids(data.todos))).toEqual(["1 2 3", "4 1 2 3", "1 2 3 4"]);
});

test("without merging, two queries that show different fields of one list are both fresh", async () => {
  const tasks = numbered(2, () => ({ title: "Task", assignee: { id: "1" } }));
  const app = await smallApp(
    "type User { id: ID! } type Task { id: ID!, title: String, assignee: User } type Query { tasks: [Task] } type Mutation { clear: Int }",
    { tasks, clear: () => tasks.map((task) => (task.assignee = null)).length },
    { mergeRefetches: false },
  );
  await app.show("query A { tasks { id title } }");
  await app.show("query B { tasks { id assignee { id } } }");
  await app.cost("clear");
  app.expectFresh();
});

test.for([[undefined], [["Question"]]])(
  "with no module, invalidate(%j) reaches a list's first load",
  async ([typenames]) => {
    const app = await forumApp({ schema: undefined });
    app.network.manual = true;
    const shown = app.observe(queryOf(QUESTIONS));
    await settle();
    app.network.pending[0].run();
    app.server.fields.addQuestion({});
    app.link.invalidate(typenames);
    app.network.resume();
    await settle();
    expect(ids(shown.data.questions)).toBe("3 1 2");
  },
);

describe.runIf(versioned.Scalar)("with parsed scalars", () => {
  const scalar = (parse, serialize) =>
    new versioned.Scalar({ parse, serialize, is: (value) => typeof value !== "string" });
  const createCache = () =>
    new InMemoryCache({
      scalars: {
        Tags: scalar(
          (text) => new Set(text.split(",")),
          (set) => [...set].join(),
        ),
        Big: scalar(BigInt, String),
        Day: scalar(
          (text) => new Date(text),
          (date) => date.toISOString().slice(0, 10),
        ),
      },
      typePolicies: {
        Item: {
          fields: { tags: { scalar: "Tags" }, size: { scalar: "Big" }, day: { scalar: "Day" } },
        },
      },
    });
  const SDL = `scalar Tags scalar Big scalar Day type Item { id: ID!, tags: Tags, size: Big, day: Day }
    type Query { items(tags: Tags, size: Big, day: Day): [Item!]! } type Mutation { grow: Boolean, createItem(day: Day): Item }`;
  function createRoot() {
    const items = numbered(2, (id) => ({ tags: `t${id}`, size: `${id}`, day: "2026-01-01" }));
    return {
      items: (args) =>
        items.filter((item) => Object.keys(args).every((key) => item[key] === args[key])),
      grow: () => !!Object.assign(items[0], { tags: "t2", size: "2" }),
      createItem: ({ day }) => (items[2] = { id: "3", day }),
    };
  }

  test.for([
    ["tags", "Tags", [new Set(["t1"]), new Set(["t2"])]],
    ["size", "Big", [1n, 2n]],
  ])("each value of `%s` gets its own rows", async ([name, type, values]) => {
    const app = await smallApp(SDL, createRoot(), {}, { cache: createCache() });
    const text = `query Items($value: ${type}) { items(${name}: $value) { id tags size } }`;
    const shown = [
      await app.show(text, { value: values[0] }),
      await app.show(text, { value: values[1] }),
    ];
    await app.cost("grow");
    expect(shown.map(({ data }) => ids(data.items))).toEqual(["", "1 2"]);
    expect([shown[1].data.items[0][name], app.errors]).toEqual([values[1], []]);
  });

  test("a rule's filter gets the row and the arguments in one form", async () => {
    const lists = {
      "Query.items": { of: "Item", row: "BOTTOM", filter: (row, args) => row.day === args.day },
    };
    const app = await smallApp(
      SDL,
      createRoot(),
      { lists, mutations: { createItem: "ADD" } },
      { cache: createCache() },
    );
    const shown = await app.show("query Items($day: Day) { items(day: $day) { id day } }", {
      day: new Date("2026-01-01"),
    });
    expect(await app.cost('createItem(day: "2026-01-01") { id day }')).toEqual([]);
    expect(ids(shown.data.items)).toBe("1 2 3");
  });
});

test("a count is patched while its refetch is pending", async () => {
  const app = await forumApp();
  const shown = await app.show("questionCount");
  const held = await app.holdAfter("save");
  await app.send(ADD, { context: { cacheUpdate: { queriesToUpdate: ["questionCount"] } } });
  expect(app.read(queryOf("questionCount")).questionCount).toBe(3);
  await app.release(held);
  expect(shown.frames.map((data) => data.questionCount)).toEqual([2, 3]);
});
