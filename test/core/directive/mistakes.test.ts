import { readFileSync } from "node:fs";
import { gql } from "@apollo/client/core";
import { CacheUpdateError, CacheUpdateLink } from "apollo-link-cache-updater";
import { describe, expect, test, vi } from "vitest";
import { createApp, settle } from "../../support/app";
import { article, ARTICLE_COUNT, ARTICLES, createArticleApp, SAVE } from "../../support/articles";
import { COUNT, CREATE, DECLARED, TODOS } from "../../support/todos";

const named = { queriesToUpdate: [ARTICLES] };
const rule = (more) => ({ lists: { "Query.todos": { of: "Todo", ...more } } });

test.for([
  [null, "INVALID_VALUE", /an object of options/],
  [{ mutation: {} }, "UNKNOWN_KEY", /Did you mean "mutations"/],
  [{ whenUnsure: "drop" }, "INVALID_VALUE", /"refetch" or "keep"/],
  [{ onError: 1 }, "INVALID_VALUE", /a function/],
  [{ mutations: { save: "add" } }, "INVALID_VALUE", /mutations\["save"\] is "add".*"ADD"/],
  [{ lists: { todos: { of: "Todo" } } }, "INVALID_VALUE", /"Type.field"/],
  [{ lists: { "Query.todos": {} } }, "MISSING_KEY", /"of"/],
  [rule({ dependsOn: "Tag" }), "INVALID_VALUE", /an array of row types/],
  [rule({ row: "SORT" }), "INVALID_VALUE", /"TOP" or "BOTTOM"/],
  [{ mutations: { a: { operation: "MOVE", list: "A.b" } } }, "CONFLICTING_KEYS", /MOVE/],
  [{ mutations: { a: { typename: ["A", "B"] } } }, "INVALID_VALUE", /only REFETCH/],
  [rule({ fliter: () => true }), "UNKNOWN_KEY", /Did you mean "filter"/],
  [rule({ sort: [{ field: "a", direction: "asc" }] }), "INVALID_VALUE", /"ASC" or "DESC"/],
  [rule({ sort: "rank" }), "INVALID_VALUE", /an array of/],
  [rule({ page: "grow" }), "INVALID_VALUE", /"growing"/],
])("the constructor throws for %j", ([options, code, message]) => {
  expect(() => new CacheUpdateLink(options)).toThrow(
    expect.objectContaining({ code, message: expect.stringMatching(message) }),
  );
});

test.for([
  ["INVALID_VALUE", /"ADD", "REMOVE", "MOVE"/, "DELETE"],
  ["INVALID_VALUE", /cacheUpdate is true/, true],
  ["UNKNOWN_KEY", /Did you mean "searchVariables"/, { ...named, searchVariable: {} }],
  ["INVALID_VALUE", /non-empty array/, { queriesToUpdate: ARTICLES }],
  ["INVALID_VALUE", /query documents/, { queriesToUpdate: [undefined] }],
  ["INVALID_VALUE", /query documents/, { queriesToUpdate: [SAVE] }],
  ["MISSING_KEY", /switchVars/, { ...named, operation: "MOVE" }],
  ["MISSING_KEY", /sort by/, { ...named, operation: { row: { type: "SORT" } } }],
  ["MISSING_KEY", /both/, { ...named, switchVars: {}, operation: { type: "MOVE", add: () => 1 } }],
  ["MISSING_KEY", /parent/, { queriesToUpdate: ["Author.articles"] }],
  ["INVALID_VALUE", /__typename/, { queriesToUpdate: ["Author.articles"], parent: { id: 1 } }],
  [
    "CONFLICTING_KEYS",
    /ANY.*MOVE/,
    { ...named, operation: "MOVE", switchVars: {}, searchOperator: "ANY" },
  ],
  ["NO_RULE", /Declare one.*queriesToUpdate/, "ADD"],
])("%s %s rejects the mutation before it is sent", async ([code, message, directive]) => {
  const app = createArticleApp();
  const before = app.cache.extract(true);
  const thrown = await app
    .run(SAVE, {}, directive, { optimisticResponse: { save: article("temp") } })
    .catch((error) => error);
  // Apollo Client 3 wraps every link's error.
  const error = thrown.networkError ?? thrown;
  expect(error).toBeInstanceOf(CacheUpdateError);
  expect(error).toMatchObject({
    code,
    message: expect.stringMatching(message),
    fix: expect.stringMatching(/\w/),
  });
  expect(app.network.mutations).toEqual([]);
  expect(app.cache.extract(true)).toEqual(before);
});

describe("once the server has answered", () => {
  const boom = new Error("boom");
  const fail = () => {
    throw boom;
  };

  test.for([
    ["when", { when: fail }],
    ["mutationResult", { mutationResult: fail }],
    [
      "add, at the second variant",
      { operation: { add: ({ type }) => (type === "number" ? fail() : undefined) } },
    ],
  ])("a throw in %s goes to onError, and nothing is half-applied", async ([, directive]) => {
    const app = createArticleApp(undefined, { whenUnsure: "keep" });
    const { data } = await app.save(article("9"), directive);
    expect([data.save.id, app.listed(), app.counted()]).toEqual(["9", "1 2", 2]);
    expect(app.errors).toMatchObject([{ code: "CALLBACK_FAILED", cause: boom }]);
    expect(await app.outcomes()).toEqual(["kept error", "kept error"]);
  });

  test("a failure in an array's last step undoes the first", async () => {
    const app = createArticleApp(undefined, { whenUnsure: "keep" });
    await app.run(SAVE, { save: article("9") }, [
      named,
      { queriesToUpdate: [ARTICLE_COUNT], operation: { add: fail } },
    ]);
    expect([app.listed(), app.errors.length]).toEqual(["1 2", 1]);
  });

  test.for([
    [
      "a rule's filter",
      { lists: { "Query.todos": { of: "Todo", filter: fail }, "Query.todoCount": { of: "Todo" } } },
      "ADD",
    ],
    ["a directive function", DECLARED, fail],
  ])("after a throw in %s, the variants are refetched", async ([, options, directive]) => {
    const app = createApp(options);
    await app.watch(TODOS);
    await app.watch(COUNT);
    await app.mutate(CREATE, {}, directive);
    await settle();
    expect(app.errors.splice(0)).toMatchObject([{ cause: boom }]);
    app.expectFresh();
  });

  test.for([
    ["NO_RULE", /Article rows.*of: "Article"/, "ADD"],
    ["UNKNOWN_KEY", /"evict"/, () => ({ evic: true })],
    ["NO_IDENTITY", /no id/, { ...named, mutationResult: { __typename: "Article" } }],
    [
      "MISSING_KEY",
      /rank.*must select/,
      { ...named, operation: { row: { type: "SORT", field: "rank" } } },
    ],
  ])("%s goes to onError", async ([code, message, directive]) => {
    const app = createArticleApp(undefined, rule());
    await app.run(SAVE, { save: article("9") }, directive);
    expect(app.errors).toMatchObject([{ code, message: expect.stringMatching(message) }]);
  });

  test("onError defaults to console.error, and a throw in it or in onUpdate does not reject the mutation", async () => {
    const logged = vi.spyOn(console, "error").mockImplementation(() => {});
    await createArticleApp(undefined, { onError: undefined }).save(article("9"), { when: fail });
    await createArticleApp(undefined, { onError: fail, onUpdate: fail }).save(article("9"));
    await settle();
    expect(logged.mock.calls).toEqual([[expect.any(CacheUpdateError)], [boom]]);
    logged.mockRestore();
  });
});

test("a directive in a query's context is ignored", async () => {
  const { client } = createApp();
  const { data } = await client.query({
    query: gql`
      query {
        todoCount
      }
    `,
    context: { cacheUpdate: "nonsense" },
  });
  expect(data.todoCount).toBe(6);
});

test("the docs have an entry for every error code and every reason", () => {
  const page = readFileSync("docs/errors.md", "utf8");
  const members = (file) =>
    [...readFileSync(file, "utf8").matchAll(/type \w*(?:Reason|Code) =([^;]*);/g)].flatMap(
      ([, union]) => [...union.matchAll(/"([\w-]+)"/g)].map(([, name]) => name),
    );
  const documented = [...page.matchAll(/^\| `([\w-]+)` /gm)].map(([, name]) => name);
  expect(documented).toEqual([
    ...members("src/core/errors/codes.ts"),
    ...members("src/core/model/verdict.ts"),
  ]);
});
