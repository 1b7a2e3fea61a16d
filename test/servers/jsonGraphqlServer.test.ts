import { gql } from "@apollo/client/core";
import { jsonGraphqlServer } from "apollo-link-cache-updater/dialects";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { createHttpApp } from "../support/httpApp";
import { startJsonServer } from "../support/jsonServer";
import { timeout, walk } from "./walk";

const FIELDS = "id title published views user_id";
const INPUT = "$title: String!, $published: Boolean!, $views: Int, $user_id: ID!";
const ARGS = "title: $title, published: $published, views: $views, user_id: $user_id";
const CREATE = gql`mutation (${INPUT}) { createArticle(${ARGS}) { ${FIELDS} } }`;
const EDIT = gql`mutation ($id: ID!, ${INPUT.replaceAll("!", "")}) { updateArticle(id: $id, ${ARGS}) { ${FIELDS} } }`;
const REMOVE = gql`
  mutation ($id: ID!) {
    removeArticle(id: $id) {
      id
    }
  }
`;

const all = (name, args) =>
  gql(`query ${name} { allArticles${args && `(${args})`} { ${FIELDS} } }`);
const count = (name, args) =>
  gql(`query ${name} { _allArticlesMeta${args && `(${args})`} { count } }`);
const owned = (id) => gql(`query WholeOf${id} { User(id: ${id}) { id Articles { ${FIELDS} } } }`);

// The server infers its schema from the data, so one row shows that `views` may be null.
const dataOf = (rows, firstId = 1) => ({
  articles: [{ title: "first", published: true, views: null, user_id: 1 }, ...rows].map(
    (row, index) => ({ id: firstId + index, ...row }),
  ),
  users: [
    { id: 1, name: "one" },
    { id: 2, name: "two" },
  ],
});

test("creating, publishing and deleting an article updates both lists and both counts, with no query sent", async () => {
  const server = await startJsonServer(
    dataOf([{ title: "second", published: false, views: 1, user_id: 1 }]),
  );
  onTestFinished(server.stop);
  const app = createHttpApp(server.url);
  const queries = [true, false].flatMap((published) => [
    all(`List${published}`, `filter: { published: ${published} }`),
    count(`Count${published}`, `filter: { published: ${published} }`),
  ]);
  await app.watchAll(queries);
  const queriesToUpdate = ["allArticles", "_allArticlesMeta"];
  const drafts = { queriesToUpdate, searchVariables: { published: false } };

  const variables = { title: "third", published: false, views: 0, user_id: 1 };
  await app.mutate(CREATE, variables, { ...drafts, operation: { row: "BOTTOM" } });
  await app.expectFresh();
  await app.mutate(
    EDIT,
    { id: 3, published: true },
    { ...drafts, operation: { type: "MOVE", row: "BOTTOM" }, switchVars: { published: true } },
  );
  await app.expectFresh();
  await app.mutate(REMOVE, { id: 2 }, { ...drafts, operation: "REMOVE" });
  await app.expectFresh();

  expect(
    queries
      .map((query) => app.read(query))
      .map((data) => data.allArticles?.length ?? data._allArticlesMeta.count),
  ).toEqual([2, 2, 0, 0]);
  expect(app.sent).toEqual([]);
});

test.for([
  ["an omitted field fails a comparison", "filter: { views_lt: 5 }", 'title: "b"'],
  ["a null field passes one", "filter: { views_lt: 5 }", 'title: "b", views: null'],
  [
    "a date operand is parsed",
    'filter: { due: "2024-06-01" }',
    'title: "b", due: "2024-06-01T00:00:00.000Z"',
  ],
  ["one value is a list of one", 'filter: { tags: "x" }', 'title: "b", tags: ["x", "y"]'],
  [
    "a created date ties with the file's",
    'sortField: "due"',
    'title: "b", due: "2020-01-01T00:00:00.000Z"',
  ],
])("%s", async ([, args, input]) => {
  const server = await startJsonServer({
    articles: [
      { id: 1, title: "a", views: 1, due: "2024-06-01T00:00:00.000Z", tags: ["x"] },
      { id: 2, title: "c" },
    ],
  });
  onTestFinished(server.stop);
  const app = createHttpApp(server.url, {
    lists: { "Query.allArticles": { of: "Article", ...jsonGraphqlServer() } },
  });
  await app.watchAll([gql(`query List { allArticles(${args}) { id views due tags } }`)]);
  await app.mutate(gql(`mutation { createArticle(${input}) { id views due tags } }`), {}, "ADD");
  await app.expectFresh();
});

test("the server orders edited ids as text, so that order is refetched", async () => {
  const second = { title: "second", published: true, views: 1, user_id: 1 };
  const server = await startJsonServer(dataOf([second], 8));
  onTestFinished(server.stop);
  const app = createHttpApp(server.url, {
    lists: { "Query.allArticles": { of: "Article", ...jsonGraphqlServer() } },
  });
  const byId = all("ById", 'sortField: "id"');
  await app.watchAll([all("Whole", ""), byId]);

  await app.mutate(CREATE, second, "ADD");
  for (const id of [9, 10]) {
    await app.expectFresh();
    await app.mutate(EDIT, { id }, "MOVE");
  }
  await app.expectFresh();
  expect(app.read(byId).allArticles.map(({ id }) => id)).toEqual(["8", "10", "9"]);
  expect(app.sent).toEqual(["ById", "ById", "ById"]);
});

const VARIANTS = [
  all("Whole", ""),
  all("WholePublished", "filter: { published: true }"),
  all("WholeByViews", 'sortField: "views"'),
  all("WholeByViewsDesc", 'sortField: "views", sortOrder: "desc", filter: { published: false }'),
  all("WholeByTitle", 'sortField: "title", sortOrder: "DESC"'),
  all("Newest", 'sortField: "id", sortOrder: "desc"'),
  all("WholeUnviewed", "filter: { views: null }"),
  all("WholeFewViews", "filter: { views_lte: 2 }"),
  all("WholeOthers", 'filter: { views_neq: 3, title_gt: "a" }'),
  all("WholeChosen", "filter: { ids: [1, 2, 3, 16, 17, 20], published: true }"),
  all("WholeSearch", 'filter: { q: "AL" }'),
  all("WholeWithoutPage", "perPage: 2, filter: { user_id: 2 }"),
  count("Count", ""),
  count("CountPublished", "filter: { published: true }"),
  count("CountViewed", "page: 0, perPage: 2, filter: { views_gt: 3 }"),
  owned(1),
  owned(2),
  ...[0, 1, 2].map((page) => all(`Page${page}`, `page: ${page}, perPage: 4, sortField: "title"`)),
  all("Lone", 'page: 1, perPage: 3, sortField: "views", filter: { published: true }'),
  all("Far", "page: 5, perPage: 3"),
];

const row = fc.record(
  {
    title: fc.constantFrom(
      "alpha",
      "Alpha",
      "beta",
      "Zulu",
      "al pha",
      "10",
      "9",
      "éclair",
      "delta",
      "gamma",
    ),
    published: fc.boolean(),
    views: fc.option(fc.nat(6), { freq: 4 }),
    user_id: fc.integer({ min: 1, max: 2 }),
  },
  { noNullPrototype: true },
);

test(
  "every variant equals json-graphql-server's answer after each random change",
  () =>
    walk("json-graphql-server", row, async (rows) => {
      const data = dataOf(rows);
      const server = await startJsonServer(data);
      const rule = { of: "Article", ...jsonGraphqlServer({ searchFields: FIELDS.split(" ") }) };
      const app = createHttpApp(
        server.url,
        {
          lists: {
            "Query.allArticles": rule,
            "Query._allArticlesMeta": rule,
            "User.Articles": { ...rule, parent: "user_id" },
          },
          mutations: { createArticle: "ADD", updateArticle: "MOVE", removeArticle: "REMOVE" },
        },
        { detached: true },
      );
      await app.watchAll(VARIANTS);
      return {
        app,
        stop: server.stop,
        ids: () => data.articles.map(({ id }) => id),
        create: (fields) => app.mutate(CREATE, fields),
        edit: (id, fields) => app.mutate(EDIT, { id, ...fields }),
        remove: (id) => app.mutate(REMOVE, { id }),
      };
    }),
  timeout,
);
