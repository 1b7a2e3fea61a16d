// Small models of the known families, for the features that their real servers in this suite lack.
import { codegen } from "@graphql-codegen/core";
import * as codegenPlugin from "apollo-link-cache-updater/codegen";
import { buildSchema, lexicographicSortSchema, parse, printSchema } from "graphql";
import { describe, expect, test } from "vitest";
import { createApp, settle } from "../support/app";
import { createBlog, generatedApp, queryOf } from "../support/blog";
import { run, scratch } from "../support/generate";
import { captureWarnings, serverOf } from "../support/table";

describe("on Prisma", () => {
  const where = (type, fields) =>
    `input ${type}Where { AND: [${type}Where!], OR: [${type}Where!], NOT: [${type}Where!], id: IntFilter, ${fields} }`;
  const ARGS = (type) => `where: ${type}Where, take: Int, skip: Int`;
  const SDL = `
    input IntFilter { equals: Int } input BoolFilter { equals: Boolean } input Unique { id: Int } input Connect { connect: Unique }
    ${where("Book", "done: BoolFilter")} ${where("Writer", "books: BookListFilter")}
    input BookListFilter { some: BookWhere, none: BookWhere }
    input BookData { done: Boolean, writer: Connect } input WriterData { profile: Connect, name: String }
    type Book { id: Int!, done: Boolean!, writer: Writer }
    type Profile { id: Int!, writer: Writer }
    type Writer { id: Int!, name: String, books(${ARGS("Book")}): [Book!]!, profile: Profile }
    type Query { books(${ARGS("Book")}): [Book!]!, writers(${ARGS("Writer")}): [Writer!]! }
    type Mutation {
      createBook(data: BookData!): Book!, updateBook(where: Unique!, data: BookData!): Book, deleteBook(where: Unique!): Book
      updateWriter(where: Unique!, data: WriterData!): Writer, createProfile: Profile
    }`;

  /** `Writer.books` is a relation of its own, and not the other side of `Book.writer`. */
  function start() {
    let books = [{ id: 1, done: false, writerId: 1, shelf: 1 }];
    let holder = 1;
    const shelved = (id) => books.filter(({ shelf }) => shelf === id);
    const writer = (id) => ({
      id,
      books: () => shelved(id).map(book),
      profile: () => (holder === id ? { id: 1 } : null),
    });
    const book = (row) => ({ ...row, writer: () => writer(row.writerId) });
    const passes = (id, { some, none } = {}) =>
      (!some || shelved(id).some(({ done }) => done === some.done.equals)) &&
      (!none || !shelved(id).length);
    const root = {
      books: () => books.map(book),
      writers: ({ where }) => [1, 2].filter((id) => passes(id, where?.books)).map(writer),
      createBook: ({ data }) =>
        book((books = [...books, { id: 2, done: false, writerId: data.writer.connect.id }])[1]),
      updateBook: ({ data }) => book(Object.assign(books[0], data)),
      deleteBook: () => book(books.pop()),
      updateWriter: ({ where }) => writer((holder = where.id)),
    };
    return generatedApp(SDL, serverOf(SDL, root));
  }

  test.for([
    [
      "an empty list that is filtered through a relation",
      "writers(where: { books: { some: { done: { equals: true } } } }) { id }",
      "updateBook(where: { id: 1 }, data: { done: true }) { id }",
    ],
    [
      "a list of those with no related row",
      "writers(where: { books: { none: {} } }) { id }",
      "deleteBook(where: { id: 1 }) { id }",
    ],
    [
      "a relation that only looks like an inverse",
      "writers { id books { id } }",
      "createBook(data: { writer: { connect: { id: 2 } } }) { id }",
    ],
    [
      "a one-to-one that another row takes",
      "writers { id profile { id } }",
      "updateWriter(where: { id: 2 }, data: { profile: { connect: { id: 1 } } }) { id }",
    ],
  ])("%s ends as the server's", async ([, query, mutation]) => {
    const app = await start();
    await app.show(query);
    await app.cost(mutation);
    app.expectFresh();
  });

  test("a create, an edit and a delete on a plain list cost no request", async () => {
    const app = await start();
    await app.show("books { id done }");
    for (const mutation of [
      "createBook(data: { writer: { connect: { id: 2 } } }) { id }",
      "updateBook(where: { id: 1 }, data: { done: true }) { id }",
      "deleteBook(where: { id: 2 }) { id }",
    ]) {
      expect(await app.cost(mutation)).toEqual([]);
      app.expectFresh();
    }
  });

  test("an enum's order is not believed from a schema that has been sorted", async () => {
    const sdl = SDL.replace(
      "type Book {",
      "input StringFilter { mode: String } enum Level { low high } type Book { level: Level!,",
    );
    const compareFrom = async (schema) => {
      const output = await codegen({
        schema: parse(printSchema(schema)),
        documents: [],
        filename: "cacheSchema.js",
        config: {},
        plugins: [{ cacheSchema: {} }],
        pluginMap: { cacheSchema: codegenPlugin },
      });
      const { lists } = (await import(scratch()("cacheSchema.js", output))).default;
      return lists["Query.books"].sort({ orderBy: { level: "asc" } })[0].compare("low", "high");
    };
    expect(await compareFrom(buildSchema(sdl))).toBe(-1);
    expect(await compareFrom(lexicographicSortSchema(buildSchema(sdl)))).toBeUndefined();
  });
});

describe("on a hand-written server", () => {
  const SDL = `
    type Post { id: ID! } type TestResult { id: ID!, success: Boolean! } type Outcome { status: String! }
    type Shelf { words: [String!]!, posts: [Post!]! } type User { id: ID!, shelf: Shelf! }
    type Query { posts: [Post!]!, results: [TestResult!]!, me: User! }
    type Mutation { updateUser: User!, run: TestResult!, deletePost(id: ID!): Outcome! }`;

  test.for([
    [
      "an array of text beside a list",
      "me { id shelf { words posts { id } } }",
      "updateUser { id shelf { words posts { id } } }",
    ],
    [
      "a row whose own column says `success: false`",
      "results { id success }",
      "run { id success }",
    ],
    [
      "a refusal that holds the word for a delete",
      "posts { id }",
      'deletePost(id: "1") { status }',
    ],
  ])("%s is read as the server means it", async ([, query, mutation]) => {
    const [posts, results] = [[{ id: "1" }], []];
    const me = { id: "1", shelf: { words: ["one"], posts } };
    const root = {
      posts,
      results,
      me,
      updateUser: me,
      run: () => (results[0] = { id: "1", success: false }),
      deletePost: { status: "DELETE_FORBIDDEN" },
    };
    const lists = { "Query.posts": { of: "Post" }, "Query.results": { of: "TestResult" } };
    const app = await generatedApp(SDL, serverOf(SDL, root), { lists, mutations: { run: "ADD" } });
    await app.show(query);
    await app.cost(mutation);
    app.expectFresh();
  });
});

test("the summary of 1,000 types fits a screen, and --verbose has every name", async () => {
  const types = Array.from({ length: 1000 }, (_, index) => `Thing${index}`);
  const each = (print) => types.map(print).join("\n");
  const file = scratch();
  const schema = file(
    "schema.graphql",
    `${each((type) => `type ${type} { id: ID! }`)}
    type Query { ${each((type) => `all${type}: [${type}!]!`)} }
    type Mutation { refreshToken: String, ${each((type) => `create${type}: ${type}`)} }`,
  );
  const command = ["generate", schema, "--out", file("cacheSchema.ts")];
  const summary = await run(command);
  expect(summary.split("\n").length).toBeLessThanOrEqual(24);
  expect(summary).toMatch(/Turned off.*: refreshToken\n[^]*mergeRefetches: true/);
  expect(summary).not.toContain("Thing999");
  expect(await run([...command, "--verbose"])).toContain("createThing999");
});

async function expectFreshWith(schema) {
  const app = createApp({ schema }, { server: createBlog() });
  await app.watch(
    queryOf("posts { id title comments { id } } users { id posts { id } } unreadCount"),
  );
  for (const text of [
    'createPost(title: "New") { id }',
    'deletePost(id: "2") { id }',
    "prune { id }",
  ]) {
    await app.mutate(parse(`mutation { ${text} }`));
    await settle();
    app.expectFresh();
  }
}

test("a module of format 1 with `facts`, as users have committed it, keeps its lists right", async () => {
  const { default: schema } = await import("./version1Facts.js");
  await expectFreshWith(schema);
});

test("so does one whose `facts` say what is non-null", async () => {
  const { default: schema } = await import("./version1NonNull.js");
  await expectFreshWith(schema);
});

test("a module from before `facts` keeps its lists right, and asks once to be generated again", async () => {
  const warnings = captureWarnings();
  const { default: schema } = await import("./version1Blog.js");
  await expectFreshWith(schema);
  expect(warnings).toEqual([expect.stringContaining("safer to run `generate` again")]);
});
