import { gql } from "@apollo/client/core";
import {
  hasura,
  jsonGraphqlServer,
  postgraphile,
  prisma,
} from "apollo-link-cache-updater/dialects";
import { expect, test } from "vitest";
import { createScriptedApp } from "../../support/app";

const QUERY = gql`query ($where: JSON, $filter: JSON, $other: JSON) { todos(where: $where, filter: $filter, other: $other) { id } }`;

/** What adding a row does to an empty list with these arguments. */
async function outcome(dialect, variables, title = "text") {
  const app = createScriptedApp({ lists: { "Query.todos": { of: "Todo", ...dialect } } });
  app.write(QUERY, variables, { todos: [] });
  await app.run(
    gql`mutation { save { id title } }`,
    { save: { __typename: "Todo", id: 1, title } },
    "ADD",
  );
  expect(app.errors).toEqual([]);
  return (await app.outcomes())[0].split(" ")[0];
}

const nest = (depth, wrap, inner) => (depth ? wrap(nest(depth - 1, wrap, inner)) : inner);

const SQL = [
  ["hasura", hasura(), "where", "_and", "_eq", (pattern) => ({ _like: pattern })],
  ["postgraphile", postgraphile(), "filter", "and", "equalTo", (pattern) => ({ like: pattern })],
  ["prisma", prisma(), "where", "AND", "equals", (pattern) => ({ endsWith: pattern })],
];

test.for(SQL)(
  "%s: an unknown operator or argument is unsure, but false AND unsure is false",
  async ([, dialect, name, , equals]) => {
    const unknown = { title: { soundsLike: "text" } };
    expect(await outcome(dialect, { [name]: unknown })).toBe("kept");
    expect(await outcome(dialect, { other: 1 })).toBe("kept");
    expect(
      await outcome(dialect, { [name]: { comments: { some: { id: { [equals]: 1 } } } } }),
    ).toBe("kept");
    expect(await outcome(dialect, { [name]: { ...unknown, id: { [equals]: 2 } } })).toBe(
      "unchanged",
    );
  },
);

test.for(SQL)(
  "%s: a filter may nest 64 deep, and a deeper one is unsure",
  async ([, dialect, name, and, equals]) => {
    const or = and.replace("and", "or").replace("AND", "OR");
    const deep = (depth, key = and) => ({
      [name]: nest(depth, (inner) => ({ [key]: [inner] }), { id: { [equals]: 1 } }),
    });
    expect(await outcome(dialect, deep(64))).toBe("patched");
    expect(await outcome(dialect, deep(64, or))).toBe("patched");
    expect(await outcome(dialect, deep(65))).toBe("kept");
    expect(await outcome(dialect, deep(500))).toBe("kept");
  },
);

test.for(SQL)(
  "%s: a LIKE pattern is text, and one made to backtrack is answered",
  async ([, dialect, name, , , like]) => {
    const matches = (pattern, title) =>
      outcome(dialect, { [name]: { title: like(pattern) } }, title);
    expect(await matches("(a+)+[.*$", "(a+)+[.*$")).toBe("patched");
    expect(await matches("t.xt", "text")).toBe("unchanged");
    // A backtracking matcher would try more ways than there is time for.
    expect(await matches(`${"%a".repeat(60)}%b`, "a".repeat(5000))).toBe("unchanged");
  },
);

test("prisma: a `not` inside a `not` is unsure", async () => {
  expect(await outcome(prisma(), { where: { id: { not: { not: 1 } } } })).toBe("kept");
});

test.for([
  ["hasura", hasura(), "where"],
  ["postgraphile", postgraphile(), "filter"],
  ["prisma", prisma(), "where"],
  ["jsonGraphqlServer", jsonGraphqlServer(), "filter"],
  ["the default reading", {}, "where"],
])(
  "%s: a name from Object.prototype is an argument like any unknown one",
  async ([, dialect, name]) => {
    for (const key of ["__proto__", "constructor", "toString"]) {
      const app = createScriptedApp({ lists: { "Query.todos": { of: "Todo", ...dialect } } });
      for (const args of [
        `{"${key}":"x"}`,
        `{"${name}":{"${key}":"x"}}`,
        `{"${name}":{"${key}":{"id":1}}}`,
      ]) {
        app.cache.restore({ ROOT_QUERY: { __typename: "Query", [`todos(${args})`]: [] } });
        await app.run(
          gql`mutation { save { id } }`,
          { save: { __typename: "Todo", id: 1 } },
          "ADD",
        );
        expect(app.root(), args).toEqual({ __typename: "Query" });
      }
      expect(app.errors).toEqual([]);
    }
    expect({}.id).toBeUndefined();
  },
);

test("a bad dialect option throws at once", () => {
  expect(() => hasura({ colation: "codeUnit" })).toThrow('Did you mean "collation"?');
  expect(() => prisma({ collation: "C" })).toThrow("INVALID_VALUE");
});
