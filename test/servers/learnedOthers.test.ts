// Servers with generated filter inputs, of no family that the link knows.
import { expect, test } from "vitest";
import { post } from "../support/learning";
import { TODO, walkTodos } from "./todoWalk";

const directus = {
  mutations: {
    create: (fields) => `create_todos_item(data: { ${fields} })`,
    update: (id, fields) => `update_todos_item(id: ${id}, data: { ${fields} })`,
    remove: (id) => `delete_todos_item(id: ${id}) { id }`,
    statusOf: JSON.stringify,
    ownerOf: (id) => `owner: { id: ${id} }`,
  },
  documents: `
    query Todos($filter: todos_filter, $sort: [String], $limit: Int, $offset: Int) { todos(filter: $filter, sort: $sort, limit: $limit, offset: $offset) ${TODO} }
    query People($filter: todos_filter, $sort: [String]) { people { id name todos(filter: $filter, sort: $sort) ${TODO} } }`,
  lists: ["Query.todos", "Query.people", "people.todos"],
  plain: [
    `todos ${TODO}`,
    `todos(sort: ["-rank"], limit: 10) ${TODO}`,
    `todos(filter: { done: { _eq: false }, score: { _gte: 3 } }, sort: ["createdAt"]) ${TODO}`,
    `todos(filter: { _or: [{ status: { _in: ["OPEN", "DOING"] } }, { score: { _null: true } }] }, sort: ["done", "rank"]) ${TODO}`,
    `people { id name todos(filter: { done: { _eq: true } }, sort: ["rank"]) ${TODO} }`,
  ],
};

const DOCUMENT = "{ _id title done rank }";
const mongoose = {
  mutations: {
    create: (fields) => `todoCreateOne(record: { ${fields} })`,
    update: (id, fields) => `todoUpdateById(_id: "${id}", record: { ${fields} })`,
    remove: (id) => `todoRemoveById(_id: "${id}") { recordId }`,
    selection: `{ record ${DOCUMENT} }`,
    ownerOf: (id) => `ownerId: "${`${id}`.padStart(24, "0")}"`,
    readIds: async (url) =>
      (await post(url, "{ todoMany { _id } }")).todoMany.map(({ _id }) => _id),
  },
  documents: `
    query Todos($filter: FilterFindManyTodoInput, $sort: SortFindManyTodoInput, $limit: Int, $skip: Int) { todoMany(filter: $filter, sort: $sort, limit: $limit, skip: $skip) ${DOCUMENT} }
    query Count($filter: FilterCountTodoInput) { todoCount(filter: $filter) }
    query Page($page: Int, $perPage: Int, $sort: SortFindManyTodoInput) { todoPagination(page: $page, perPage: $perPage, sort: $sort) { count items ${DOCUMENT} } }
    query People($sort: SortFindManyTodoInput) { personMany { _id name todos(sort: $sort) ${DOCUMENT} } }`,
  lists: [
    "Query.todoMany",
    "Query.todoCount",
    "Query.todoPagination",
    "Query.personMany",
    "Person.todos",
  ],
  plain: [
    `todoMany ${DOCUMENT}`,
    `todoMany(sort: RANK_DESC, limit: 10) ${DOCUMENT}`,
    `todoMany(filter: { done: false, _operators: { score: { gte: 3 } } }, sort: CREATEDAT_ASC) ${DOCUMENT}`,
    `todoMany(filter: { OR: [{ status: OPEN }, { status: DOING }] }, sort: RANK_ASC) ${DOCUMENT}`,
    "todoCount(filter: { done: true })",
    `todoPagination(perPage: 50, sort: RANK_ASC) { count items ${DOCUMENT} }`,
    `personMany { _id name todos(sort: RANK_ASC) ${DOCUMENT} }`,
  ],
};

test.each([
  ["directus", 30, directus],
  ["directus", 3, directus],
  ["mongoose", 30, mongoose],
  ["mongoose", 3, mongoose],
])(
  "%s is learned from %i rows",
  { timeout: 300_000 },
  async (name, rows, { mutations, ...domain }) => {
    const figures = await walkTodos(name, mutations, { ...domain, name, hidden: [] }, true, rows);
    expect(figures.plainWithRule).toBeGreaterThanOrEqual(0.8);
    expect(figures.atOnce).toBeGreaterThanOrEqual(0.75);
    expect(figures.longestRule).toBeLessThanOrEqual(40);
    expect(figures.requests).toBeLessThanOrEqual(1.1);
  },
);
