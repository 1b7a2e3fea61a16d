import { gql } from "@apollo/client/core";
import { describe, expect, test } from "vitest";
import { article, articles, ARTICLES, createArticleApp, SAVE } from "../../support/articles";

const top = { queriesToUpdate: [ARTICLES] };
const bottom = { ...top, operation: { row: "BOTTOM" } };

describe("the registry", () => {
  test.for([
    ["a root field's name", { save: top }, undefined, "9 1 2"],
    ["the operation's name first", { Save: bottom, save: top }, undefined, "1 2 9"],
    ["the context before either", { Save: top }, bottom, "1 2 9"],
    ["false in the context", { Save: top }, false, "1 2"],
    ["false for the operation", { Save: false, save: top }, undefined, "1 2"],
    ["a function", { save: ({ data }) => data.save.id === "9" && bottom }, undefined, "1 2 9"],
    ["a function that returns false", { save: () => false }, undefined, "1 2"],
    [
      "an array, in order",
      { save: [top, { ...top, operation: "REMOVE" }, false, bottom] },
      undefined,
      "1 2 9",
    ],
    ["a pasted proxy, which it ignores", {}, { ...top, proxy: {} }, "9 1 2"],
  ])("goes by %s", async ([, mutations, context, expected]) => {
    const app = createArticleApp(undefined, { mutations });
    await app.run(SAVE, { save: article("9") }, context);
    expect([app.listed(), app.errors]).toEqual([expected, []]);
  });

  test("gives each root field its own directive, by the schema's name, in one frame", async () => {
    const app = createArticleApp(undefined, {
      mutations: { save: top, drop: { ...top, operation: "REMOVE" }, a: bottom },
    });
    const frames = app.record(ARTICLES, {});
    const mutation = gql`
      mutation toString {
        a: save(n: 1) {
          id
          title
        }
        b: save(n: 2) {
          id
          title
        }
        ...More
      }
      fragment More on Mutation {
        drop {
          id
        }
      }
    `;
    await app.run(mutation, {
      __typename: "Mutation",
      a: article("8"),
      b: article("9"),
      drop: article("1"),
    });
    expect([app.listed(), frames.length]).toEqual(["9 8 2", 2]);
  });
});

describe("finding the row", () => {
  const ROW = "{ id title }";
  const payload = (fields) => ({ __typename: "SavePayload", ...fields });
  const author = { __typename: "Author", id: "a" };
  const run = async (selection, save, directive, options) => {
    const app = createArticleApp(undefined, options);
    await app.run(gql`mutation { save ${selection} }`, { save }, { ...top, ...directive });
    return app;
  };

  test.for([
    ["an array", ROW, articles("8", "9"), "8 9 1 2"],
    ["a payload", `{ article ${ROW} }`, payload({ article: article("9") }), "9 1 2"],
    [
      "a payload with an id",
      `{ id article ${ROW} }`,
      payload({ id: "p", article: article("9") }),
      "9 1 2",
    ],
    ["returning", `{ returning ${ROW} }`, payload({ returning: articles("9") }), "9 1 2"],
    [
      "an edge",
      `{ edge { node ${ROW} } }`,
      payload({ edge: { __typename: "Edge", node: article("9") } }),
      "9 1 2",
    ],
    [
      "an entity with entities inside",
      "{ id title author { id } }",
      article("9", "t", { author }),
      "9 1 2",
    ],
  ])("in %s", async ([, selection, save, expected]) => {
    const app = await run(selection, save);
    expect([app.listed(), app.errors]).toEqual([expected, []]);
  });

  const two = [`{ author { id } article ${ROW} }`, payload({ author, article: article("9") })];

  test("among several entities, by typename or by which has a rule", async () => {
    expect((await run(...two, { typename: "Article" })).listed()).toBe("9 1 2");
    expect((await run(...two, {}, { lists: { "Query.other": { of: "Article" } } })).listed()).toBe(
      "9 1 2",
    );
  });

  test("several entities are an error that names them, and the list is unsure", async () => {
    const app = await run(...two);
    expect(app.errors).toMatchObject([
      {
        code: "AMBIGUOUS_ROW",
        message: expect.stringMatching(/save.author.*save.article.*mutationResult/),
      },
    ]);
    expect(app.readSaved(ARTICLES)).toBeNull();
  });

  test("a scalar is not taken for an id", async () => {
    const app = await run("", 1, { operation: "REMOVE" }, { whenUnsure: "keep" });
    expect([app.listed(), app.errors[0].code]).toEqual(["1 2", "NO_ROW"]);
  });

  test("a row that the user builds is stored", async () => {
    const app = await run("", true, { mutationResult: article("9") });
    expect(app.read(ARTICLES).articles).toEqual(articles("9", "1", "2"));
  });

  const failed = (field, value, selection = field) => [
    field,
    `{ ${selection} article ${ROW} }`,
    payload({ [field]: value, article: article("9") }),
  ];
  const union = `{ ... on Article ${ROW} ... on Taken { message } ... on SaveError { id } }`;
  test.for([
    ["null", ROW, null],
    ["false", "", false],
    failed("ok", false),
    failed("success", false),
    failed("affected_rows", 0),
    failed("errors", ["no"]),
    failed("userErrors", [{ __typename: "Problem", message: "no" }], "userErrors { message }"),
    ["a null row", `{ article ${ROW} }`, payload({ article: null })],
    ["an empty array", `{ returning ${ROW} }`, payload({ returning: [] })],
    ["a union's other member", union, { __typename: "Taken", message: "no" }],
    ["a union's error member with an id", union, { __typename: "SaveError", id: "e" }],
  ])("%s changes nothing, and is no error", async ([, selection, save]) => {
    const app = await run(selection, save);
    expect([app.listed(), app.errors]).toEqual(["1 2", []]);
  });

  test("`when` replaces the default test", async () => {
    expect((await run(ROW, article("9"), { when: () => false })).listed()).toBe("1 2");
    expect((await run(...failed("ok", false).slice(1), { when: () => true })).listed()).toBe(
      "9 1 2",
    );
  });
});
