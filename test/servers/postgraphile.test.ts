import { gql } from "@apollo/client/core";
import { postgraphile } from "apollo-link-cache-updater/dialects";
import fc from "fast-check";
import { expect, test } from "vitest";
import { createHttpApp } from "../support/httpApp";
import { usePostgres } from "../support/postgres";
import { timeout, walk } from "./walk";

const postgres = usePostgres();

const FIELDS = "id title note done rank tags userId userByUserId { id team }";
const NODES = `totalCount nodes { ${FIELDS} }`;
const EDGES = `totalCount edges { cursor node { ${FIELDS} } } pageInfo { hasNextPage endCursor }`;

const all = (name, args, selection = NODES) =>
  `query ${name} { allTodos${args && `(${args})`} { ${selection} } }`;
const owned = (name, id, args, selection = NODES) =>
  `query ${name} { userById(id: ${id}) { id todosByUserId(${args}) { ${selection} } } }`;

const VARIANTS = [
  all("Whole", ""),
  all("WholeOpen", "condition: { done: false }"),
  all("WholeUnranked", "condition: { rank: null }, orderBy: TITLE_DESC"),
  all("WholeByRank", "orderBy: RANK_ASC"),
  all("WholeByRankDesc", "orderBy: [RANK_DESC, NOTE_ASC]"),
  all("WholeNotThree", "filter: { rank: { notEqualTo: 3 } }, orderBy: PRIMARY_KEY_DESC"),
  all("WholeNegated", "filter: { not: { rank: { lessThan: 4 } } }"),
  all(
    "WholeEither",
    'filter: { or: [{ note: { isNull: true } }, { title: { includesInsensitive: "AL" } }] }',
  ),
  all("WholeTagged", 'filter: { tags: { contains: ["x"] } }, orderBy: DONE_DESC'),
  all("WholeTeam", 'filter: { userByUserId: { team: { equalTo: "red" } } }'),
  all("CountDone", "condition: { done: true }", "totalCount"),
  all("CountListed", "filter: { rank: { in: [1, 2, 3] } }", "totalCount"),
  all("CountNoted", 'filter: { note: { like: "%a" } }', "totalCount"),
  owned("WholeOfOne", 1, "orderBy: RANK_ASC"),
  owned("WholeOfTwo", 2, "condition: { done: false }"),
  owned("CountOfThree", 3, "condition: { done: true }", "totalCount"),
  owned("FirstOfOne", 1, "first: 2, orderBy: TITLE_ASC"),
  ...[0, 4, 8].map((offset) =>
    all(
      `Page${offset}`,
      `first: 4, offset: ${offset}, orderBy: [TITLE_ASC, RANK_DESC]`,
      `${NODES} pageInfo { hasNextPage }`,
    ),
  ),
  all("Lone", "first: 3, offset: 3, orderBy: NOTE_DESC"),
  all("Tail", "last: 3, orderBy: RANK_DESC", `${NODES} pageInfo { hasPreviousPage }`),
  all("Edges", "first: 5, orderBy: TITLE_ASC", EDGES),
  all("EdgesInOtherOrder", "first: 5, orderBy: ID_DESC", EDGES),
];

const PAYLOAD = `todo { ${FIELDS} } todoEdge(orderBy: TITLE_ASC) { cursor node { id } }`;
const CREATE = gql`mutation ($todo: TodoInput!) { createTodo(input: { todo: $todo }) { ${PAYLOAD} } }`;
const EDIT = gql`mutation ($id: Int!, $patch: TodoPatch!) { updateTodoById(input: { id: $id, todoPatch: $patch }) { ${PAYLOAD} } }`;
const REMOVE = gql`
  mutation ($id: Int!) {
    deleteTodoById(input: { id: $id }) {
      todo {
        id
      }
    }
  }
`;

const word = fc.constantFrom(
  "alpha",
  "Alpha",
  "beta",
  "Zulu",
  "al pha",
  "10",
  "9x",
  "éclair",
  "delta",
  "gamma",
);
const row = fc.record(
  {
    title: word,
    note: fc.option(word, { freq: 3 }),
    done: fc.boolean(),
    rank: fc.option(fc.nat(6), { freq: 4 }),
    tags: fc.subarray(["x", "y"]),
    userId: fc.option(fc.integer({ min: 1, max: 3 })),
  },
  { noNullPrototype: true },
);

test("the payload's default edge gives no cursor to a list under ID_ASC, whose cursors name that order", async () => {
  await postgres.fill([{ title: "a", done: false }]);
  const lists = { "Query.allTodos": { of: "Todo", ...postgraphile({ version: 4 }) } };
  const app = createHttpApp(`${postgres.url}/graphql`, { lists });
  await app.watchAll([gql(all("ById", "orderBy: ID_ASC", EDGES)), gql(all("Usual", "", EDGES))]);
  const mutation = gql`mutation { createTodo(input: { todo: { title: "b", done: false } }) { todoEdge { cursor node { ${FIELDS} } } } }`;
  await app.mutate(mutation, {}, "ADD");
  await app.expectFresh();
  expect(app.sent).toEqual(["ById"]);
});

test(
  "every variant equals PostGraphile's answer after each random change",
  () =>
    walk("PostGraphile", row, async (rows) => {
      await postgres.fill(rows);
      const dialect = postgraphile({ collation: "codeUnit", version: 4 });
      const app = createHttpApp(
        `${postgres.url}/graphql`,
        {
          lists: {
            "Query.allTodos": { of: "Todo", ...dialect },
            "User.todosByUserId": { of: "Todo", parent: "userId", ...dialect },
          },
          mutations: { createTodo: "ADD", updateTodoById: "MOVE", deleteTodoById: "REMOVE" },
        },
        { detached: true },
      );
      const { allTodos } = await app.answer(
        gql(all("Anchor", "first: 5, orderBy: TITLE_ASC", EDGES)),
      );
      const after = all(
        "After",
        `first: 4, orderBy: TITLE_ASC, after: "${allTodos.pageInfo.endCursor}"`,
        EDGES,
      );
      await app.watchAll([...VARIANTS, after].map((text) => gql(text)));
      return {
        app,
        ids: async () =>
          (await postgres.sql("select id from todos order by id")).map(({ id }) => id),
        create: (todo) => app.mutate(CREATE, { todo }),
        edit: (id, patch) => app.mutate(EDIT, { id, patch: { id, ...patch } }),
        remove: (id) => app.mutate(REMOVE, { id }),
      };
    }),
  timeout,
);
