import { gql } from "@apollo/client/core";
import { describe, expect, test, vi } from "vitest";
import { createScriptedApp, ids } from "../../support/app";
import {
  article,
  ARTICLE_COUNT,
  articles,
  ARTICLES,
  createArticleApp,
  SAVE,
} from "../../support/articles";

describe("placing a row", () => {
  const rows = [article("1", "apple"), article("2", "Cherry")];
  test.for([
    [undefined, "9 1 2"],
    ["TOP", "9 1 2"],
    ["BOTTOM", "1 2 9"],
    [{ type: "BOTTOM" }, "1 2 9"],
    [{ type: "SORT", field: "title" }, "1 9 2"],
  ])("row %j gives %s", async ([row, expected]) => {
    const app = createArticleApp(rows);
    await app.save(article("9", "Banana"), { operation: { row } });
    expect([app.listed(), app.counted()]).toEqual([expected, 3]);
  });

  test.for([
    ["numbers", [2, 10], 9, "ASC", "1 9 2"],
    [
      "dates in any time zone",
      ["2020-01-01T10:00:00Z", "2020-01-01T12:00:00Z"],
      "2020-01-01T13:00:00+02:00",
      "ASC",
      "1 9 2",
    ],
    ["a descending order", ["b", "A"], "C", "DESC", "9 1 2"],
    ["nulls, which go last", ["a", null], "b", "ASC", "1 9 2"],
    ["a list out of order, moving no other row", ["c", "a"], "d", "ASC", "1 2 9"],
  ])("SORT handles %s", async ([, titles, title, ordering, expected]) => {
    const app = createArticleApp(titles.map((each, index) => article(String(index + 1), each)));
    await app.save(article("9", title), {
      operation: { row: { type: "SORT", field: "title", ordering } },
    });
    expect(app.listed()).toBe(expected);
  });

  test("several rows keep their order, and each is counted once", async () => {
    const app = createArticleApp();
    await app.save(articles("8", "9", "8", "1"));
    expect([app.listed(), app.counted()]).toEqual(["8 9 1 2", 4]);
  });
});

describe("once only", () => {
  test("a row that is listed already is neither listed nor counted again, and nothing is written", async () => {
    const app = createArticleApp();
    const frames = app.record(ARTICLES, {});
    await app.save(article("2"));
    expect([app.listed(), app.counted(), frames.length]).toEqual(["1 2", 2, 1]);
  });

  test("a row removed twice is subtracted once, and created again is a new row", async () => {
    const app = createArticleApp();
    await app.save(article("2"), { operation: "REMOVE" });
    await app.save(article("2"), { operation: "REMOVE" });
    expect([app.listed(), app.counted()]).toEqual(["1", 1]);
    await app.save(article("2"));
    expect([app.listed(), app.counted()]).toEqual(["2 1", 2]);
  });

  test("a count never goes below 0", async () => {
    const app = createArticleApp([]);
    await app.save(article("2"), { operation: "REMOVE" });
    expect(app.counted()).toBe(0);
  });
});

describe("MOVE", () => {
  const move = {
    operation: "MOVE",
    searchVariables: { published: false },
    switchVars: { published: true },
  };
  test.for([[[false, true]], [[false]], [[true]]])(
    "works with the sides %j cached, and creates no variant",
    async ([sides]) => {
      const app = createArticleApp([]);
      for (const published of sides)
        app.write(ARTICLES, { published }, { articles: articles(published ? "3" : "1") });
      const keys = Object.keys(app.root());
      await app.save(article("1"), move);
      expect(sides.map((published) => app.listed({ published }))).toEqual(
        sides.map((published) => (published ? "1 3" : "")),
      );
      expect(Object.keys(app.root())).toEqual(keys);
    },
  );
});

describe("REMOVE", () => {
  test.for([[1], ["1"], [{ id: 1 }], [["1"]], [[{ id: "1" }]], [article("1")], [() => 1]])(
    "takes %j as the row",
    async ([mutationResult]) => {
      const app = createArticleApp();
      await app.run(
        gql`
          mutation {
            done
          }
        `,
        { done: true },
        { queriesToUpdate: [ARTICLES, ARTICLE_COUNT], operation: "REMOVE", mutationResult },
      );
      expect([app.listed(), app.counted(), app.errors]).toEqual(["2", 1, []]);
    },
  );

  test("with a typename, a bare id leaves rows of other types alone", async () => {
    const app = createArticleApp([article("1"), { ...article("1"), __typename: "Video" }]);
    await app.save(article("5"), { operation: "REMOVE", mutationResult: "1", typename: "Video" });
    expect(app.read(ARTICLES).articles).toEqual(articles("1"));
  });

  test.for([
    [undefined, {}, true],
    [true, {}, false],
    [true, { mutationResult: 1 }, false],
  ])("with evict %s and %j, the entity's staying is %s", async ([evict, more, stays]) => {
    const app = createArticleApp();
    await app.save(article("1"), { operation: "REMOVE", evict, ...more });
    expect(["Article:1" in app.cache.extract(), app.listed()]).toEqual([stays, "2"]);
  });
});

describe("identity", () => {
  test("rows are identified by keyFields, through an alias", async () => {
    const app = createArticleApp(
      articles("1"),
      {},
      { typePolicies: { Article: { keyFields: ["title"] } } },
    );
    await app.run(
      gql`
        mutation {
          made: save {
            id
            name: title
          }
        }
      `,
      { made: { __typename: "Article", id: "9", name: "x" } },
      { queriesToUpdate: [ARTICLES] },
    );
    expect(JSON.stringify(app.root())).toContain(JSON.stringify('Article:{"title":"x"}'));
    expect(app.listed()).toBe("9 1");
  });

  test("rows with no identity stay inline, and are compared by ID", async () => {
    const TAGS = gql`
      query {
        tags {
          slug
        }
      }
    `;
    const tag = (slug) => ({ __typename: "Tag", slug });
    const app = createScriptedApp();
    app.write(TAGS, {}, { tags: [tag("a")] });
    const run = (slug, operation) =>
      app.run(
        gql`
          mutation {
            tag {
              slug
            }
          }
        `,
        { tag: tag(slug) },
        { queriesToUpdate: [TAGS], ID: "slug", operation },
      );
    await run("b", "ADD");
    await run("b", "ADD");
    expect(app.root().tags).toEqual([tag("b"), tag("a")]);
    await run("a", "REMOVE");
    expect(app.root().tags).toEqual([tag("b")]);
  });

  test("a list of another type is left alone", async () => {
    const BOTH = gql`
      query {
        articles {
          id
          title
        }
        authors {
          id
        }
      }
    `;
    const app = createScriptedApp();
    app.write(BOTH, {}, { articles: [], authors: [{ __typename: "Author", id: "9" }] });
    await app.run(SAVE, { save: article("9") }, { queriesToUpdate: [BOTH] });
    expect(await app.outcomes()).toEqual(["patched matched", "unchanged other-type"]);
    expect(app.root().authors).toEqual([{ __ref: "Author:9" }]);
  });

  test("a union's list takes a type that its document selects", async () => {
    const FEED = gql`
      query {
        feed {
          ... on Video {
            id
          }
          ... on Article {
            id
          }
        }
      }
    `;
    const app = createScriptedApp({}, { possibleTypes: { Item: ["Article", "Video"] } });
    app.write(FEED, {}, { feed: [{ __typename: "Video", id: "1" }] });
    await app.run(SAVE, { save: article("9") }, { queriesToUpdate: [FEED] });
    expect(ids(app.read(FEED).feed)).toBe("9 1");
  });
});

describe("lists under a parent", () => {
  const AUTHOR = gql`
    query ($id: ID) {
      author(id: $id) {
        id
        articles {
          id
          title
        }
      }
    }
  `;
  test.for([
    [{ __typename: "Author", id: "a" }],
    ["Author:a"],
    [({ variables }) => `Author:${variables.owner}`],
  ])("parent %j names the one owner", async ([parent]) => {
    const app = createScriptedApp();
    for (const id of "ab")
      app.write(AUTHOR, { id }, { author: { __typename: "Author", id, articles: [] } });
    await app.run(
      SAVE,
      { save: article("9") },
      { queriesToUpdate: ["Author.articles"], parent },
      { variables: { owner: "a" } },
    );
    expect([..."ab"].map((id) => ids(app.read(AUTHOR, { id }).author.articles))).toEqual(["9", ""]);
  });

  test("a path reaches through objects that have no id", async () => {
    const VIEWER = gql`
      query {
        viewer {
          name
          articles {
            id
            title
          }
        }
      }
    `;
    const app = createScriptedApp();
    app.write(VIEWER, {}, { viewer: { __typename: "Viewer", name: "n", articles: articles("1") } });
    await app.run(SAVE, { save: article("9") }, { queriesToUpdate: ["Query.viewer.articles"] });
    expect(app.read(VIEWER).viewer).toMatchObject({ name: "n", articles: articles("9", "1") });
  });
});

describe("custom add and remove", () => {
  test("they get plain objects, and what they return is stored as references, unsorted", async () => {
    const app = createArticleApp();
    const add = vi.fn(({ type, data, mutationResult }) =>
      type === "array" ? [data[1], mutationResult, data[0]] : undefined,
    );
    await app.save(article("9"), { operation: { add, row: { type: "SORT", field: "id" } } });
    expect(add.mock.calls.map(([input]) => input)).toEqual([
      {
        query: "articles",
        type: "array",
        data: articles("1", "2"),
        variables: {},
        mutationResult: article("9"),
      },
      {
        query: "articleCount",
        type: "number",
        data: 2,
        variables: {},
        mutationResult: article("9"),
      },
    ]);
    expect(Object.values(app.root())).toContainEqual(
      ["2", "9", "1"].map((id) => ({ __ref: `Article:${id}` })),
    );
    expect(app.counted()).toBe(3);
  });

  test('0 and "" are values, and strings and objects are offered too', async () => {
    const app = createArticleApp();
    const MORE = gql`
      query {
        label
        stats {
          views
        }
      }
    `;
    app.write(MORE, {}, { label: "x", stats: { __typename: "Stats", views: 1 } });
    const next = {
      number: () => 0,
      string: () => "",
      object: (data) => ({ ...data, views: 2 }),
      array: (data) => data.filter(({ id }) => id !== "2"),
    };
    await app.save(article("1"), {
      queriesToUpdate: [ARTICLES, ARTICLE_COUNT, MORE],
      operation: { type: "REMOVE", remove: ({ type, data }) => next[type](data) },
    });
    expect([app.listed(), app.counted(), app.read(MORE)]).toEqual([
      "1",
      0,
      { label: "", stats: { __typename: "Stats", views: 2 } },
    ]);
  });

  test("MOVE calls remove for the side that it leaves and add for the side that it enters", async () => {
    const app = createArticleApp([]);
    for (const published of [true, false])
      app.write(ARTICLE_COUNT, { published }, { articleCount: 10 });
    await app.save(article("1"), {
      operation: { type: "MOVE", add: ({ data }) => data + 5, remove: ({ data }) => data - 5 },
      searchVariables: { published: false },
      switchVars: { published: true },
    });
    expect([app.counted({ published: true }), app.counted({ published: false })]).toEqual([15, 5]);
  });
});
