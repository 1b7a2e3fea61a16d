import { ApolloLink, gql, Observable } from "@apollo/client/core";
import { offsetLimitPagination } from "@apollo/client/utilities";
import { CacheUpdateLink } from "apollo-link-cache-updater";
import { validate } from "graphql";
import { describe, expect, test } from "vitest";
import { ids, settle } from "../../support/app";
import { generatedApp, queryOf } from "../../support/blog";
import { ADD, forumApp, QUESTIONS } from "../../support/forum";
import { captureWarnings, serverOf } from "../../support/table";

const MERGED = "MergedRefetch";

async function start(queries = [QUESTIONS, "questionCount"], options, config) {
  const app = await forumApp({ mergeRefetches: true, reach: "related", ...options }, config);
  for (const query of queries) await app.show(...[query].flat());
  app.server.asked.length = 0;
  return app;
}

test("anything but a boolean is refused", () => {
  expect(() => new CacheUpdateLink({ mergeRefetches: "yes" })).toThrow(
    /mergeRefetches is "yes". Use true or false/,
  );
});

test("one valid request has the root fields that are needed, each once", async () => {
  const page =
    "query Page($n: Int, $kind: String, $on: Boolean = true) { __typename ...Lists tags(kind: $kind) { id } }";
  const lists =
    "fragment Lists on Query { first: questions(limit: $n) @include(if: $on) { ...Row } } fragment Row on Question { id }";
  const app = await start([
    [`${page} ${lists}`, { n: 1 }],
    [`${page} ${lists}`, { n: 2 }],
    "query Other { __typename questionCount me { id } ...Row } fragment Row on Query { questions(limit: 5) { id title } }",
    ["query Same { total: questionCount }", {}, { fetchPolicy: "network-only" }],
  ]);
  expect(await app.cost("addQuestion { id }")).toEqual([MERGED]);
  expect(validate(app.server.schema, app.server.documents.at(-1))).toEqual([]);
  expect(app.server.asked.sort()).toEqual([
    "addQuestion",
    "questionCount",
    "questions",
    "questions",
    "questions",
  ]);
  app.expectFresh();
});

test("two queries that show different fields of one list need no second request", async () => {
  const app = await start([
    "query A { questions { id title } }",
    "query B { questions { id body } }",
  ]);
  expect(await app.cost("addQuestion { id }")).toEqual([MERGED]);
  app.expectFresh();
});

test("it lands in one broadcast", async () => {
  const app = await start();
  const both = queryOf("questions { id } questionCount");
  const frames = app.record(both, {}, (data) => `${ids(data.questions)} = ${data.questionCount}`);
  await app.cost(ADD);
  expect(frames).toEqual(["1 2 = 2", "3 1 2 = 3"]);
});

test("only queries with an equal context are merged", async () => {
  const seen = [];
  const spy = new ApolloLink(
    (operation, forward) => (seen.push(operation.getContext().headers?.team), forward(operation)),
  );
  const as = (team) => ({ context: { headers: { team } } });
  const app = await start(
    [
      [QUESTIONS, {}, as("a")],
      ["questionCount", {}, as("a")],
      ["feed { total }", {}, as("b")],
    ],
    {},
    { after: [spy] },
  );
  expect(await app.cost(ADD)).toEqual([MERGED, "feed"]);
  expect(seen.slice(-2).sort()).toEqual(["a", "b"]);
  app.expectFresh();
});

test("pages that need no cursor go in together", async () => {
  const typePolicies = { Query: { fields: { questions: offsetLimitPagination() } } };
  const app = await start([], {}, { length: 9, typePolicies });
  const shown = await app.show(
    "query Page($offset: Int) { questions(limit: 2, offset: $offset) { id } }",
    { offset: 0 },
  );
  for (const offset of [2, 4]) await shown.observable.fetchMore({ variables: { offset } });
  expect(await app.cost(ADD)).toEqual([MERGED]);
  expect(ids(shown.data.questions)).toBe("10 1 2 3 4 5");
});

test("a key that names a variable, and the fields that a rule adds, are stored as without merging", async () => {
  const typePolicies = { Query: { fields: { feed: { keyArgs: ["$n"] } } } };
  const lists = {
    "Query.questions": { of: "Question", sort: [{ field: "votes" }], revalidate: true },
  };
  const feed = ["query Feed($n: Int) { feed(limit: $n) { total } }", { n: 1 }];
  const app = await start([feed, "questions { id }"], { lists }, { typePolicies });
  app.server.fields.addQuestion({});
  expect(await app.cost(ADD)).toEqual([MERGED]);
  expect(app.cache.extract()["Question:3"].votes).toBe(0);
  app.expectFresh();
});

test.for([
  ["that may be null", "questions", "questionCount", 3],
  ["that may not", "questionCount", "questions", expect.objectContaining({ length: 3 })],
])("an error in a part %s leaves the others good", async ([, broken, good, value]) => {
  const app = await start();
  const works = app.server.fields[broken];
  app.server.fields[broken] = () => new Error("Broken");
  await app.cost(ADD);
  expect(app.cache.extract().ROOT_QUERY[good]).toEqual(value);
  expect(app.errors.splice(0).map(({ message }) => message)).toEqual([
    expect.stringContaining(`refetch of ${broken} failed`),
  ]);
  app.server.fields[broken] = works;
  expect(await app.cost(ADD)).toEqual([MERGED]);
  app.expectFresh();
});

test.for([
  [
    "a safelist",
    (observer) => observer.error(Object.assign(new Error("Bad request"), { statusCode: 400 })),
  ],
  [
    "a cost limit",
    (observer) => (observer.next({ errors: [{ message: "Too complex" }] }), observer.complete()),
  ],
  ["a mock", (observer) => observer.error(new Error("No more mocked responses for the query"))],
])("after three refusals by %s, the queries are sent as written", async ([, refuse]) => {
  const warnings = captureWarnings();
  let refusals = 0;
  const guard = new ApolloLink((operation, forward) =>
    operation.operationName === MERGED
      ? (refusals++, new Observable((each) => void refuse(each)))
      : forward(operation),
  );
  const app = await start(undefined, {}, { after: [guard] });
  for (const _ of [1, 2, 3, 4])
    expect(await app.cost(ADD), `create ${_}`).toEqual(["questionCount", "questions"]);
  expect([refusals, warnings]).toEqual([
    3,
    [expect.stringContaining("merged refetches were refused")],
  ]);
  app.expectFresh();
});

test("a network failure is no refusal", async () => {
  const app = await start();
  await app.send(ADD);
  app.network.offline = true;
  await settle();
  expect(app.network.queries).toEqual([MERGED, "questions", "questionCount"]);
  app.network.offline = false;
  expect(await app.cost(ADD)).toEqual([MERGED]);
  app.errors.length = 0;
  app.expectFresh();
});

test("a request has at most fifty root fields", async () => {
  const app = await start([]);
  const query = gql("query Page($n: Int) { questions(limit: $n) { id } }");
  for (let n = 1; n <= 120; n++) app.observe(query, { n });
  await settle();
  expect(await app.cost(ADD)).toEqual([MERGED, MERGED, MERGED]);
  app.expectFresh();
});

describe("a refetch that selects no ids does not take a query that does off the screen", () => {
  const file = { id: "f1", path: "a.png" };
  const sdl = `type File { id: ID!, path: String! } type Album { id: ID!, cover: File!, files: [File!]! }
    type Query { albums: [Album!]!, album(id: ID!): Album }
    type Mutation { tidy: Boolean, createAlbum: Album }`;

  test.for([
    ["when both are refetched", "files", "tidy"],
    ["when only the first is", "cover", "createAlbum { id }"],
  ])("%s", async ([, field, mutation]) => {
    const albums = [{ id: "1", cover: file, files: [file] }];
    const createAlbum = () => (albums[1] = { ...albums[0], id: "2" });
    const server = serverOf(sdl, { albums, album: albums[0], tidy: true, createAlbum });
    const app = await generatedApp(sdl, server, { mergeRefetches: true, reach: "related" });
    await app.show(`albums { id ${field} { path } }`);
    await app.show(`album(id: "1") { id ${field} { id path } }`);
    expect(await app.cost(mutation)).toHaveLength(1);
    app.expectFresh();
  });
});
