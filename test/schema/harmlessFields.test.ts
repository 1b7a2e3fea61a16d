// A field that the link adds never makes an operation fail, and never replaces another row's value.
import { ApolloLink, gql, InMemoryCache } from "@apollo/client/core";
import { print } from "graphql";
import { describe, expect, test } from "vitest";
import { createApp, ids, settle } from "../support/app";
import { createBlog, moduleOf, queryOf } from "../support/blog";
import { httpError, intercepting, numbered, smallApp } from "../support/small";
import olderModule from "./version1Facts.js";

const sdlOf = (
  fields,
) => `type User { id: ID!, name: String, fansCount: Int } type Note { id: ID!, text: String, ${fields} }
  type Query { me: User, notes: [Note!]! } type Mutation { createNote: Note! }`;
const lists = { "Query.notes": { of: "Note", row: "BOTTOM" }, "User.fansCount": { of: "User" } };
const OWN_DIRECTIVE = { mutations: { createNote: "ADD" } };

/** `returned` is what the create's resolver gives in place of the stored fields. */
function rootWith(returned) {
  const me = { id: "1", name: "Writer", fansCount: 14 };
  const stored = { text: "Hi", writer: me, words: 1 };
  const notes = numbered(1, () => stored);
  function createNote() {
    const id = `${notes.push({ id: `${notes.length + 1}`, ...stored })}`;
    return { id, ...stored, ...returned };
  }
  return { me, notes, createNote };
}

describe.for([
  ["a generated directive", {}],
  ["the user's own", OWN_DIRECTIVE],
])("with %s", ([, options]) => {
  test("a placeholder in a related row is never shown", async () => {
    const root = rootWith({ writer: { id: "1", name: "", fansCount: 0 } });
    const app = await smallApp(sdlOf("writer: User"), root, { lists, ...options });
    const me = await app.show("me { id fansCount }");
    await app.show("notes { id writer { id name } }");
    await app.cost("createNote { id }");
    expect(me.frames.map((data) => data.me.fansCount)).toEqual([14]);
    app.expectFresh();
  });

  test.for([
    ["relation", "writer: User!", "writer { id }", { writer: undefined }],
    ["number", "words: Int!", "words", { words: undefined }],
  ])(
    "a create whose resolver leaves out a non-null %s succeeds",
    async ([, field, selection, returned]) => {
      const app = await smallApp(sdlOf(field), rootWith(returned), { lists, ...options });
      const { results } = await app.show(
        `notes { id ${selection} }`,
        {},
        { notifyOnNetworkStatusChange: true },
      );
      results.length = 0;
      await app.cost("createNote { id }");
      expect(results.map(({ data, loading }) => [ids(data.notes), loading])).toEqual([
        ["1 2", false],
      ]);
    },
  );
});

test("a module that does not say what is non-null adds nothing to a mutation", async () => {
  const sent = [];
  const spy = intercepting(({ query }) => void sent.push(print(query)));
  const options = { schema: olderModule, lists: { "Query.posts": { of: "Post", row: "BOTTOM" } } };
  const app = createApp(options, { server: createBlog(), after: [spy] });
  await app.watch(queryOf("posts { id title author { id } }"));
  await app.mutate(gql('mutation { createPost(title: "New") { id } }'));
  await settle();
  expect(sent[1]).not.toMatch(/title\s|author/);
  app.expectFresh();
});

describe("a mutation with added fields", () => {
  const hasAddedField = ({ query }) => /^mutation[^]*_for_lists_/.test(print(query));
  async function start(answer) {
    const root = rootWith();
    const guard = intercepting((operation) => hasAddedField(operation) && answer(root));
    const app = await smallApp(sdlOf(""), root, { lists }, { after: [guard] });
    return { app, root, shown: await app.show("notes { id text }") };
  }

  test.for([
    [
      "a limit on aliases",
      () => ({ errors: [{ message: "Syntax Error: Aliases limit of 15 exceeded, found 16." }] }),
    ],
    ["a safelist", () => httpError(403, { errors: [{ message: "Not allowed" }] })],
    [
      "a manifest in the client",
      () => new Error("The operation is not in the persisted query manifest"),
    ],
  ])("is sent as written if %s refuses it", async ([, refuse]) => {
    let refusals = 0;
    const { app, shown } = await start(() => (refusals++, refuse()));
    await app.cost("createNote { id }");
    await app.cost("createNote { id }");
    expect([ids(shown.data.notes), refusals]).toEqual(["1 2 3", 1]);
  });

  test.for([
    [
      "an error of its resolver",
      { data: null, errors: [{ message: "Broken", path: ["createNote"] }] },
    ],
    [
      "a 400 with such an error",
      httpError(400, { errors: [{ message: "Broken", path: ["createNote"] }] }),
    ],
    ["a gateway's timeout", { errors: [{ message: "Gateway timeout" }] }],
    ["a 502", httpError(502)],
  ])("is not sent again after %s", async ([, answer]) => {
    const { app, root } = await start((server) => (server.createNote(), answer));
    await expect(app.send("createNote { id }")).rejects.toThrow();
    await settle();
    expect(root.notes).toHaveLength(2);
  });
});

test.for([true, false])(
  "with addFields %s, persisted documents are sent as they are, and refetched",
  async (addFields) => {
    const persisted = (text) => ({ ...gql(text), __meta__: { hash: text } });
    const hashes = new ApolloLink((operation, forward) => {
      expect(print(operation.query)).toBe(
        print(app.cache.transformDocument(gql(operation.query.__meta__.hash))),
      );
      return forward(operation);
    });
    const app = await smallApp(sdlOf(""), rootWith(), { lists, addFields }, { after: [hashes] });
    for (const text of [
      "query Notes { notes { text } me { name } }",
      "query Me { me { fansCount name } }",
    ])
      await app.watch(persisted(text));
    await app.mutate(persisted("mutation Create { createNote { id } }"));
    await settle();
    app.expectFresh();
  },
);

describe.for([
  ["a module", async () => ({ schema: await moduleOf(sdlOf("")), lists, mergeRefetches: true })],
  ["no module", () => ({ lists, ...OWN_DIRECTIVE })],
])("with %s, an error whose path is null", ([, optionsOf]) => {
  test("reaches the caller of a query and of a mutation, with the data", async () => {
    const small = await smallApp(sdlOf(""), rootWith());
    const execute = (...args) => ({
      ...small.server.execute(...args),
      errors: [{ message: "Odd", path: null }],
    });
    const app = createApp(await optionsOf(), { server: { ...small.server, execute } });
    const shown = await app.watch(queryOf("notes { id text }"), {}, { errorPolicy: "all" });
    const create = gql("mutation { createNote { id } }");
    expect(
      (await app.client.mutate({ mutation: create, errorPolicy: "all" })).data.createNote.id,
    ).toBe("2");
    await expect(app.mutate(create)).rejects.toThrow("Odd");
    await settle();
    expect([ids(shown.data.notes), app.errors]).toEqual(["1 2 3", []]);
  });
});

test("on Strapi, the app's own dataIdFromObject gives the ids", async () => {
  const { defineSchema } = await import("apollo-link-cache-updater/schema");
  const schema = defineSchema({
    version: 1,
    roots: { query: "Query" },
    fields: { Query: { todos: "Todo" }, Todo: { documentId: "ID" } },
    keys: { Todo: "documentId" },
    lists: { "Query.todos": { of: "Todo" } },
    facts: { isFamily: true },
  });
  const cache = new InMemoryCache({
    dataIdFromObject: ({ documentId }) => documentId && `doc-${documentId}`,
  });
  const server = {
    execute: () => ({ data: { todos: [{ __typename: "Todo", documentId: "a" }] } }),
  };
  await createApp({ schema }, { server, cache }).load(queryOf("todos { documentId }"));
  expect(Object.keys(cache.extract())).toEqual(["doc-a", "ROOT_QUERY"]);
});
