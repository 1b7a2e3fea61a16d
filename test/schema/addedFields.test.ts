// With a schema, the link asks for the fields that it needs, and the caller never sees them.
import { createHash } from "node:crypto";
import { json } from "node:stream/consumers";
import { ApolloLink, gql, HttpLink } from "@apollo/client/core";
import { BatchHttpLink } from "@apollo/client/link/batch-http";
import { createPersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { parse, print, printSchema, validate } from "graphql";
import { expect, test } from "vitest";
import { createApp, ids, major, settle } from "../support/app";
import { generate } from "../support/generate";
import { createServer } from "../support/schema";
import { rule } from "../support/todos";

const OPEN = gql`query Open { todos(done: false) { id title user { id } } todoCount(done: false) }`;
const CREATE = gql`mutation Create { createTodo(rank: 15) { id } }`;

const MUTATIONS = { createTodo: "ADD", addTodo: "ADD", updateTodo: "MOVE", deleteTodo: "REMOVE" };

/**
 * An app whose every request is validated against the schema, and kept as text. A mutation gains only fields
 * that may be null, so the module is told that a row's may.
 */
async function schemaApp(options, config) {
  const server = createServer();
  const schema = await generate(
    printSchema(server.schema).replace(/type Todo {[^}]*}/, (type) => type.replaceAll("!", "")),
  );
  const sent = [];
  const validating = new ApolloLink((operation, forward) => {
    expect(validate(server.schema, operation.query)).toEqual([]);
    sent.push(print(operation.query));
    return forward(operation);
  });
  const lists = { "Query.todos": rule, "Query.todoCount": rule };
  const more = typeof config === "function" ? config(server) : config;
  return Object.assign(
    createApp(
      { schema, lists, mutations: MUTATIONS, subscriptions: { todoCreated: "ADD" }, ...options },
      { server, ...more, after: [validating, ...(more?.after ?? [])] },
    ),
    { sent },
  );
}

async function expectNoRequest(app) {
  await settle();
  app.expectFresh();
  expect(app.network.queries).toEqual([]);
}

test.for([
  ["createTodo(rank: 15) { id }", { createTodo: { __typename: "Todo", id: "101" } }],
  ["createTodo(rank: 15) { __typename }", { createTodo: { __typename: "Todo" } }],
  [
    'updateTodo(id: "1", title: "renamed") { id title }',
    { updateTodo: { __typename: "Todo", id: "1", title: "renamed" } },
  ],
  ["addTodo(rank: 15) { __typename }", { addTodo: { __typename: "TodoPayload" } }],
  [
    "made: createTodo { id done: title _for_lists_Todo_rank: title }",
    { made: { __typename: "Todo", id: "101", done: "new", _for_lists_Todo_rank: "new" } },
  ],
  ["createTodo { id rank @skip(if: true) }", { createTodo: { __typename: "Todo", id: "101" } }],
  [
    "createTodo { ...Id } } fragment Id on Todo { id",
    { createTodo: { __typename: "Todo", id: "101" } },
  ],
  ['deleteTodo(id: "3") { __typename }', { deleteTodo: { __typename: "Todo" } }],
])("%s costs no request, and returns only that", async ([selection, expected]) => {
  const app = await schemaApp();
  await app.watch(OPEN);
  expect((await app.mutate(gql(`mutation { ${selection} }`))).data).toEqual(expected);
  await expectNoRequest(app);
});

test("the first row of an empty list costs no request", async () => {
  const app = await schemaApp();
  app.server.rows.length = 0;
  await app.watch(OPEN);
  await app.mutate(CREATE);
  await expectNoRequest(app);
  expect(ids(app.read(OPEN).todos)).toBe("101");
});

test("a list's query is sent with what its rule reads, and its caller gets what it selected", async () => {
  const app = await schemaApp();
  const query = gql`{ todos(done: false) { title } }`;
  expect((await app.client.query({ query, fetchPolicy: "no-cache" })).data.todos[0]).toEqual({
    __typename: "Todo",
    title: "todo a",
  });
  expect((await app.client.query({ query })).data.todos[0]).toEqual({
    __typename: "Todo",
    title: "todo a",
  });
  expect(app.cache.extract()["Todo:1"]).toEqual({
    __typename: "Todo",
    id: "1",
    title: "todo a",
    rank: 10,
    done: false,
  });
});

test("a subscription gets them too", async () => {
  const app = await schemaApp();
  await app.watch(OPEN);
  const events = [];
  const subscription = app.client
    .subscribe({ query: gql`subscription { todoCreated { id } }` })
    .subscribe(({ data }) => events.push(data));
  await settle();
  app.server.root.createTodo({ rank: 15 });
  await expectNoRequest(app);
  subscription.unsubscribe();
  expect(events).toEqual([{ todoCreated: { __typename: "Todo", id: "101" } }]);
});

test("a field that the app resolves itself is not asked of the server", async () => {
  const client =
    major > 3
      ? {
          localState: new (
            await import(/* @vite-ignore */ `${"@apollo"}/client/local-state`)
          ).LocalState(),
        }
      : { resolvers: {} };
  const typePolicies = {
    Todo: {
      fields: { title: { read: (title = "local") => title }, selected: { read: () => false } },
    },
  };
  const app = await schemaApp({}, { client, typePolicies });
  const watcher = await app.watch(gql`{ todos { id title @client selected @client } }`);
  app.cache.writeFragment({
    id: "Todo:1",
    fragment: gql`fragment Local on Todo { title selected }`,
    data: { title: "mine", selected: true },
  });
  await app.mutate(gql`mutation { createTodo(rank: 15) { id selected @client } }`);
  await settle();
  expect(app.sent.join()).not.toMatch(/title|selected/);
  expect(ids(watcher.data.todos)).toBe("1 101 2 3 4 5 6");
  expect(app.network.queries).toEqual([]);
});

test("data masking hides the fragment's fields, and the list follows", async () => {
  const app = await schemaApp({}, { client: { dataMasking: true } });
  const watcher = await app.watch(
    gql`query { todos { id ...Row } } fragment Row on Todo { title }`,
  );
  expect((await app.mutate(CREATE)).data).toEqual({
    createTodo: { __typename: "Todo", id: "101" },
  });
  await expectNoRequest(app);
  expect(watcher.data.todos[1]).toEqual({ __typename: "Todo", id: "101" });
});

test("an optimistic result is shown as far as its fields allow", async () => {
  const app = await schemaApp();
  const watcher = await app.watch(gql`{ todos { id } }`);
  app.network.manual = true;
  void app.mutate(CREATE, {}, undefined, {
    optimisticResponse: { createTodo: { __typename: "Todo", id: "temp" } },
  });
  await settle();
  app.network.resume();
  await expectNoRequest(app);
  expect(watcher.frames.map(({ todos }) => ids(todos))).toEqual([
    "1 2 3 4 5 6",
    "1 2 3 4 5 6 temp",
    "1 101 2 3 4 5 6",
  ]);
});

test("an error in an added field does not fail the caller's request", async () => {
  const app = await schemaApp();
  await app.watch(OPEN);
  const create = app.server.root.createTodo;
  app.server.root.createTodo = (args) => ({
    ...create(args),
    rank: () => new Error("Not allowed."),
  });
  expect((await app.mutate(CREATE)).data.createTodo.id).toBe("101");
  await settle();
  app.expectFresh();
});

test("addFields: false sends each document as it is", async () => {
  const app = await schemaApp({ addFields: false });
  await app.watch(OPEN);
  await app.mutate(CREATE);
  await settle();
  app.expectFresh();
  expect(new Set(app.sent)).toEqual(
    new Set([OPEN, CREATE].map((document) => print(app.cache.transformDocument(document)))),
  );
});

const sha256 = (text) => createHash("sha256").update(text).digest("hex");

/** A `fetch` that takes batches, and persisted queries whose hashes it checks. */
function fetchFor(server, bodies) {
  const known = new Map();
  function answer({ query, variables, extensions }) {
    const hash = extensions?.persistedQuery?.sha256Hash;
    if (hash && query) known.set(sha256(query), query);
    const text = hash ? known.get(hash) : query;
    return text
      ? server.execute(parse(text), variables)
      : { errors: [{ message: "PersistedQueryNotFound" }] };
  }
  return async (_, { body }) => {
    const request = await json([body]);
    bodies.push(request);
    return Response.json(Array.isArray(request) ? request.map(answer) : answer(request));
  };
}

test.for([
  ["batching", (fetch) => ({ terminating: new BatchHttpLink({ fetch }) }), 2],
  [
    "persisted queries",
    (fetch) => ({
      after: [createPersistedQueryLink({ sha256 })],
      terminating: new HttpLink({ fetch }),
    }),
    undefined,
  ],
  [
    "persisted queries in front",
    (fetch) => ({
      before: [createPersistedQueryLink({ sha256 })],
      terminating: new HttpLink({ fetch }),
    }),
    undefined,
  ],
])("they work with %s", async ([, links, requests]) => {
  const bodies = [];
  const app = await schemaApp({}, (server) => links(fetchFor(server, bodies)));
  await app.load(OPEN);
  app.observe(OPEN);
  await Promise.all([app.mutate(CREATE), app.mutate(CREATE)]);
  await settle();
  app.expectFresh();
  if (requests) expect(bodies).toHaveLength(requests);
});
