import { gql } from "@apollo/client/core";
import { describe, expect, test } from "vitest";
import { createScriptedApp } from "../../support/app";
import { article, ARTICLE_COUNT, SAVE } from "../../support/articles";

const TOTAL = gql`
  query {
    total
  }
`;

/** Caches a count of 10 for each set of variables, runs the directive, and gives each count's change. */
async function changes(query, variants, directive, config) {
  const app = createScriptedApp({}, config);
  const field = query.definitions[0].selectionSet.selections[0].name.value;
  for (const variables of variants) app.write(query, variables, { [field]: 10 });
  await app.run(SAVE, { save: article("1") }, { queriesToUpdate: [query], ...directive });
  expect(app.errors).toEqual([]);
  return variants.map((variables) => app.read(query, variables)[field] - 10);
}

describe.for(["AND", "OR", "AND_EDGE", "OR_EDGE"])("under %s", (searchOperator) => {
  const edge = searchOperator.endsWith("EDGE") ? 1 : 0;
  test.for([
    ["ADD", [1, 0, edge, edge, 1]],
    ["REMOVE", [-1, 0, 0 - edge, 0 - edge, -1]],
    ["MOVE", [-1, 1, 0, 0, 0]],
  ])(
    "%s changes published, flagged, edge and argument-free variants by %j",
    async ([operation, expected]) => {
      const app = createScriptedApp();
      const variants = [
        { published: true },
        { flagged: true },
        {},
        { published: null, flagged: null },
      ];
      for (const variables of variants) app.write(ARTICLE_COUNT, variables, { articleCount: 10 });
      app.write(TOTAL, {}, { total: 10 });
      await app.run(
        SAVE,
        { save: article("1") },
        {
          queriesToUpdate: [ARTICLE_COUNT, TOTAL],
          operation,
          searchOperator,
          searchVariables: { published: true },
          switchVars: { flagged: true },
        },
      );
      const counts = [
        ...variants.map((each) => app.read(ARTICLE_COUNT, each).articleCount),
        app.read(TOTAL).total,
      ];
      expect(counts.map((count) => count - 10)).toEqual(expected);
    },
  );
});

const MIXED = [
  { published: true, topic: 1 },
  { published: true },
  { topic: 1 },
  { topic: 10 },
  { published: false, topic: 0 },
  {},
];

test.for([
  ["AND needs every pair", { searchVariables: { published: true, topic: 1 } }, [1, 0, 0, 0, 0, 0]],
  [
    "OR needs one pair",
    { searchVariables: { published: true, topic: 1 }, searchOperator: "OR" },
    [1, 1, 1, 0, 0, 0],
  ],
  [
    "ANY matches every variant, also spelt `operator`",
    { searchVariables: { topic: 7 }, operator: "ANY" },
    [1, 1, 1, 1, 1, 1],
  ],
  ["no searchVariables match every variant", {}, [1, 1, 1, 1, 1, 1]],
  ["1 is not 10", { searchVariables: { topic: 1 } }, [1, 0, 1, 0, 0, 0]],
  [
    "false and 0 are values, so they make no edge",
    { searchVariables: { topic: 7 }, searchOperator: "AND_EDGE" },
    [0, 0, 0, 0, 0, 1],
  ],
  [
    "an undefined value matches where the argument is absent",
    { searchVariables: { topic: undefined } },
    [0, 1, 0, 0, 0, 1],
  ],
  [
    "a variant on both sides of a MOVE keeps its count",
    { operation: "MOVE", searchVariables: { published: true }, switchVars: { topic: 1 } },
    [0, -1, 1, 0, 0, 0],
  ],
])("%s", async ([, directive, expected]) => {
  expect(await changes(ARTICLE_COUNT, MIXED, directive)).toEqual(expected);
});

describe("inside input objects", () => {
  const WHERE = gql`
    query ($where: JSON) {
      count(where: $where)
    }
  `;
  const variants = [
    { published: true, tags: ["a", "b"] },
    { author: { published: true, id: null } },
    { not: { published: true } },
    { or: [{ published: true }] },
    { note: '"published":true' },
  ].map((where) => ({ where }));

  test.for([
    [
      "a name matches at any depth, but not under a negation, in an array or in text",
      { published: true },
      [1, 1, 0, 0, 0],
    ],
    [
      "nested searchVariables match as a subset",
      { where: { author: { published: true } } },
      [0, 1, 0, 0, 0],
    ],
    ["null is a value", { id: null }, [0, 1, 0, 0, 0]],
    ["an array is a value", { tags: ["a", "b"] }, [1, 0, 0, 0, 0]],
    ["part of an array is no match", { tags: ["a"] }, [0, 0, 0, 0, 0]],
    [
      "an argument named like a prototype's member is not found there",
      { constructor: {} },
      [0, 0, 0, 0, 0],
    ],
  ])("%s", async ([, searchVariables, expected]) => {
    expect(await changes(WHERE, variants, { searchVariables })).toEqual(expected);
  });

  test("a name matches the variable that feeds an argument, unless that is negated", async () => {
    const query = gql`
      query ($live: Boolean, $other: Boolean) {
        count(where: { a: { _eq: $live }, b: { _neq: $other } })
      }
    `;
    const each = [{ live: true }, { live: false }, { other: true }];
    expect(
      await changes(query, each, {
        searchVariables: { live: true, other: true },
        searchOperator: "OR",
      }),
    ).toEqual([1, 0, 0]);
  });
});

test("a document's literal arguments narrow it", async () => {
  const queriesToUpdate = [
    gql`
      query ($topic: Int) {
        articleCount(published: true, topic: $topic)
      }
    `,
  ];
  expect(await changes(ARTICLE_COUNT, MIXED, { queriesToUpdate })).toEqual([1, 1, 0, 0, 0, 0]);
});

test("a field's name is matched whole", async () => {
  expect(
    await changes(ARTICLE_COUNT, [{ topic: 1 }], { queriesToUpdate: ["article", "articleCounts"] }),
  ).toEqual([0]);
});

test("named by a string, a key with no arguments is always updated", async () => {
  expect(
    await changes(TOTAL, [{}], { queriesToUpdate: ["total"], searchVariables: { topic: 1 } }),
  ).toEqual([1]);
});

test("a field named twice is updated once", async () => {
  expect(await changes(TOTAL, [{}], { queriesToUpdate: [TOTAL, "total", "Query.total"] })).toEqual([
    1,
  ]);
});

describe("store keys", () => {
  const variants = [{ published: true }, { published: false }];
  const directive = { searchVariables: { published: true } };

  test.for([
    ["a @connection key", '@connection(key: "all", filter: ["published"])'],
    ["a directive", '@live(every: "1)@s")'],
  ])("a key with %s is matched by its arguments", async ([, text]) => {
    const query = gql`query ($published: Boolean) { count(published: $published, first: 5) ${text} }`;
    expect(await changes(query, variants, directive)).toEqual([1, 0]);
  });

  test.for([["published"], ["$published"]])("keyArgs of %s are matched", async (keyArgs) => {
    const typePolicies = { Query: { fields: { articleCount: { keyArgs } } } };
    expect(await changes(ARTICLE_COUNT, variants, directive, { typePolicies })).toEqual([1, 0]);
  });

  test("a key that cannot be read is unsure", async () => {
    const typePolicies = {
      Query: { fields: { articleCount: { keyArgs: (args) => `p-${args.published}` } } },
    };
    const app = createScriptedApp({}, { typePolicies });
    app.write(ARTICLE_COUNT, { published: true }, { articleCount: 1 });
    await app.run(SAVE, { save: article("1") }, { queriesToUpdate: [ARTICLE_COUNT], ...directive });
    expect(await app.outcomes()).toEqual(["kept unreadable-key"]);
    expect(app.readSaved(ARTICLE_COUNT, { published: true })).toBeNull();
  });
});
