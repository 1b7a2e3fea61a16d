// The lists that a schedule may load, and what each must be once all is quiet.
import { gql } from "@apollo/client/core";
import { offsetLimitPagination, relayStylePagination } from "@apollo/client/utilities";
import { expect } from "vitest";
import * as todos from "../support/todos";

const { COUNT, TODOS, PAGE, FEED, USER, SCROLL, FIELDS, rule } = todos;

const TEAM = gql`query Team($done: Boolean, $limit: Int) { team(id: "1") { id size todos(done: $done, limit: $limit) { ${FIELDS} } } }`;
const STREAM = gql`query Stream($first: Int, $after: String) {
  stream(first: $first, after: $after) { totalCount edges { node { ${FIELDS} } } ${todos.PAGE_INFO} } }`;
export const UPSERT = gql`mutation Upsert($id: ID!, $title: String, $done: Boolean, $rank: Int) {
  upsertTodo(id: $id, title: $title, done: $done, rank: $rank) { ${FIELDS} } }`;
export const JOIN = gql`mutation Join($todoId: ID!) { joinTeam(teamId: "1", todoId: $todoId) { id } }`;
export const LEAVE = gql`mutation Leave($todoId: ID!) { leaveTeam(teamId: "1", todoId: $todoId) { id } }`;

const list = ["Team.todos", "Team.size"];
export const DECLARED = {
  ...todos.DECLARED,
  lists: { ...todos.DECLARED.lists, "Query.stream": rule, "Team.todos": rule, "Team.size": rule },
  mutations: {
    ...todos.DECLARED.mutations,
    upsertTodo: "UPSERT",
    joinTeam: { operation: "ADD", list },
    leaveTeam: { operation: "REMOVE", list },
  },
};

export const typePolicies = {
  Query: { fields: { stream: relayStylePagination(), scroll: offsetLimitPagination() } },
};

export const NAMED_VARIANTS = [true, false, undefined].flatMap((done) => [
  [TODOS, { done }],
  [COUNT, { done }],
]);

export const DECLARED_VARIANTS = [
  ...NAMED_VARIANTS,
  [TODOS, { orderBy: "title" }],
  [TODOS, { limit: 2, offset: 0 }],
  [TODOS, { limit: 2, offset: 2 }],
  [PAGE, { done: false, limit: 2, offset: 0 }],
  [PAGE, { done: false, limit: 2, offset: 2 }],
  [FEED, { first: 3 }],
  [FEED, { done: true, first: 1, after: "[20,2]" }],
  [USER, { id: "1" }],
  [USER, { id: "2", done: true }],
  [TEAM, {}],
  [TEAM, { done: false, limit: 1 }],
];

export const GROWING = [
  {
    query: STREAM,
    variables: { first: 2 },
    rowsOf: ({ stream }) => stream.edges.map(({ node }) => node),
    nextOf: ({ stream: { pageInfo } }) => pageInfo.hasNextPage && { after: pageInfo.endCursor },
  },
  {
    query: SCROLL,
    variables: { limit: 2, offset: 0 },
    rowsOf: ({ scroll }) => scroll,
    nextOf: ({ scroll }) => ({ offset: scroll.length }),
  },
];

/** A growing list must be the start of the server's, with its total, and must not end early. */
export function expectStartOfList({ query, rowsOf }, data, app) {
  const answer = app.answer(query, {});
  const [shown, all] = [data, answer].map((each) => rowsOf(each).map(({ id }) => id));
  expect(shown).toEqual(all.slice(0, shown.length));
  expect(data.stream?.totalCount).toBe(answer.stream?.totalCount);
  if (data.stream?.pageInfo.hasNextPage === false) expect(shown).toEqual(all);
}

/** Throws for a list that holds a row twice, or a negative count, anywhere in `value`. */
export function checkFrame(value) {
  if (typeof value === "number" && value < 0) throw new Error(`A frame holds the count ${value}.`);
  if (Array.isArray(value)) {
    // Titles are unique, so this also finds a temporary row beside its real one.
    for (const field of ["id", "title"]) {
      const names = value.map((item) => (item.node ?? item)[field]);
      if (new Set(names).size < names.length)
        throw new Error(`A frame holds a row twice: ${names}.`);
    }
  }
  if (value && typeof value === "object") Object.values(value).forEach(checkFrame);
}

/** Rows, order, cursors and counts. A row's own fields are Apollo's to store, in the order that results arrive. */
export const outline = (data) =>
  JSON.stringify(data, (_, value) => (value?.__typename === "Todo" ? value.id : sorted(value)));

const sorted = (value) =>
  value && typeof value === "object" && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).sort())
    : value;
