import { expect, test } from "vitest";
import { TODO, walkTodos } from "./todoWalk";

const ROWS = `{ totalCount edges { node ${TODO} } pageInfo { hasNextPage } }`;
const domain = {
  name: "nestjs-query",
  documents: `
    query Todos($filter: TodoFilter!, $paging: CursorPaging!, $sorting: [TodoSort!]!) { todos(filter: $filter, paging: $paging, sorting: $sorting) ${ROWS} }
    query Users($done: Boolean, $sorting: [TodoSort!]!) { users { edges { node { id todos(paging: { first: 40 }, filter: { done: { is: $done } }, sorting: $sorting) ${ROWS} } } } }`,
  lists: ["Query.todos", "Query.users"],
  plain: [
    `todos(paging: { first: 50 }) ${ROWS}`,
    `todos(paging: { first: 10 }, sorting: [{ field: rank, direction: DESC }]) ${ROWS}`,
    `todos(paging: { first: 50 }, filter: { done: { is: false }, score: { gte: 3 } }, sorting: [{ field: createdAt, direction: ASC }]) ${ROWS}`,
    `todos(paging: { first: 50 }, filter: { status: { in: [OPEN, DOING] } }, sorting: [{ field: rank, direction: ASC }]) ${ROWS}`,
  ],
  // This server loses rows from short pages of a relation, so no rule fits it.
  hidden: [
    `users { edges { node { id todos(paging: { first: 40 }, filter: { done: { is: true } }, sorting: [{ field: rank, direction: ASC }]) ${ROWS} } } }`,
  ],
};

test.each([
  [true, 30],
  [false, 30],
  [true, 3],
])(
  "nestjs-query's lists are right with learned rules, revalidate: %s, %i rows",
  async (revalidate, rows) => {
    const mutations = {
      create: (fields) => `createOneTodo(input: { todo: { ${fields} } })`,
      update: (id, fields) => `updateOneTodo(input: { id: ${id}, update: { ${fields} } })`,
      remove: (id) => `deleteOneTodo(input: { id: ${id} }) { id title }`,
    };
    const figures = await walkTodos("nestjs-query", mutations, domain, revalidate, rows);
    expect(figures.plainWithRule).toBe(1);
    expect(figures.longestRule).toBeLessThanOrEqual(40);
    expect(figures.atOnce).toBeGreaterThanOrEqual(0.8);
    expect(figures.requests).toBeLessThanOrEqual(1.1);
  },
);
