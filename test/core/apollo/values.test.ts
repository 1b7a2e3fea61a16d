import { gql, InMemoryCache } from "@apollo/client/core";
import { expect, test, vi } from "vitest";
import { createScriptedApp, ids } from "../../support/app";
import {
  article,
  ARTICLE_COUNT,
  articles,
  ARTICLES,
  createArticleApp,
  SAVE,
} from "../../support/articles";

const add = (app, query) => app.run(SAVE, { save: article("9") }, { queriesToUpdate: [query] });

test.for([
  ["items", "total", {}],
  ["data", "count", {}],
  ["nodes", "totalCount", {}],
  ["rows", "total", { id: "normalised" }],
])("a wrapper of %s and %s, with %j, is patched", async ([rows, count, more]) => {
  const query = gql`query { list { ${Object.keys(more).join()} label ${count} ${rows} { id title } } }`;
  const value = (list) => ({
    list: { __typename: "List", ...more, label: "x", [count]: list.length, [rows]: list },
  });
  const app = createScriptedApp();
  app.write(query, {}, value(articles("1")));
  await add(app, query);
  expect(app.read(query)).toEqual(value(articles("9", "1")));
});

test("counts in `count` and `aggregate` wrappers are patched, and a string is left alone", async () => {
  const query = gql`
    query {
      meta {
        count
      }
      all {
        aggregate {
          count
        }
      }
      label
    }
  `;
  const value = (count) => ({
    meta: { __typename: "Meta", count },
    all: { __typename: "All", aggregate: { __typename: "Sum", count } },
    label: "1",
  });
  const app = createScriptedApp();
  app.write(query, {}, value(1));
  await add(app, query);
  expect(app.read(query)).toEqual(value(2));
});

test("a connection's edges, nodes and total change together", async () => {
  const query = gql`
    query {
      feed {
        totalCount
        nodes {
          id
          title
        }
        edges {
          node {
            id
            title
          }
        }
      }
    }
  `;
  const value = (nodes) => ({
    feed: {
      __typename: "Feed",
      totalCount: nodes.length,
      nodes,
      edges: nodes.map((node) => ({ __typename: "Edge", node })),
    },
  });
  const app = createScriptedApp();
  app.write(query, {}, value(articles("1")));
  await add(app, query);
  expect(app.read(query)).toEqual(value(articles("9", "1")));
  await app.run(SAVE, { save: article("1") }, { queriesToUpdate: [query], operation: "REMOVE" });
  expect(app.read(query)).toEqual(value(articles("9")));
});

test("a page's total follows a row that the page does not show", async () => {
  const query = gql`
    query {
      list {
        total
        items {
          id
          title
        }
      }
    }
  `;
  const app = createScriptedApp();
  app.write(query, {}, { list: { __typename: "List", total: 5, items: articles("1") } });
  await app.run(SAVE, { save: article("4") }, { queriesToUpdate: [query], operation: "REMOVE" });
  expect(app.read(query).list).toMatchObject({ total: 4, items: articles("1") });
});

test("holes and nulls survive, and the field's merge function is not run", async () => {
  const merge = vi.fn((_, incoming) =>
    Object.assign([], { 0: incoming[0], 1: null, 3: incoming[1] }),
  );
  const app = createArticleApp(
    undefined,
    {},
    { typePolicies: { Query: { fields: { articles: { keyArgs: false, merge } } } } },
  );
  await app.save(article("9"));
  await app.save(article("1"), { operation: "REMOVE" });
  expect(Object.entries(app.root().articles)).toEqual([
    ["0", { __ref: "Article:9" }],
    ["1", null],
    ["3", { __ref: "Article:2" }],
  ]);
  expect(merge).toHaveBeenCalledOnce();
});

test("all variants change in Apollo's own broadcast, and an untouched variant's watcher is not called", async () => {
  const app = createArticleApp();
  const BOTH = gql`
    query {
      articles(topic: 1) {
        id
      }
      articleCount(topic: 1)
    }
  `;
  for (const topic of [1, 2]) {
    app.write(ARTICLES, { topic }, { articles: [] });
    app.write(ARTICLE_COUNT, { topic }, { articleCount: 0 });
  }
  const touched = app.record(BOTH, {}, (data) => [ids(data.articles), data.articleCount]);
  const untouched = app.record(ARTICLES, { topic: 2 });
  await app.save(article("9"), { searchVariables: { topic: 1 } });
  expect(touched).toEqual([
    ["", 0],
    ["9", 1],
  ]);
  expect(untouched).toHaveLength(1);
});

test("a restored cache is updated, and holds nothing of the link's own", async () => {
  const stored = JSON.parse(JSON.stringify(createArticleApp().cache.extract()));
  const app = createScriptedApp({}, { cache: new InMemoryCache().restore(stored) });
  await app.run(SAVE, { save: article("9") }, { queriesToUpdate: [ARTICLES, ARTICLE_COUNT] });
  const { ROOT_MUTATION, ...rest } = app.cache.extract();
  expect(rest).toEqual(createArticleApp(articles("9", "1", "2")).cache.extract());
  expect(ROOT_MUTATION).toEqual({ __typename: "Mutation" });
});
