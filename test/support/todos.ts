// Documents and rules for the test server.
import { gql } from "@apollo/client/core";
import { ids } from "./app";

export const FIELDS = "id title done rank userId";
export const PAGE_INFO = "pageInfo { hasNextPage endCursor }";

export const TODOS = gql`
  query Todos($done: Boolean, $where: Where, $search: String, $orderBy: String, $limit: Int, $offset: Int) {
    todos(done: $done, where: $where, search: $search, orderBy: $orderBy, limit: $limit, offset: $offset) { ${FIELDS} }
  }`;
export const SCROLL = gql`
  query Scroll($done: Boolean, $limit: Int, $offset: Int) {
    scroll(done: $done, limit: $limit, offset: $offset) { ${FIELDS} }
  }`;
export const COUNT = gql`
  query Count($done: Boolean) {
    todoCount(done: $done)
  }
`;
export const BOARD = gql`
  query Board($done: Boolean) { todos(done: $done) { ${FIELDS} } todoCount(done: $done) }`;
export const PAGE = gql`
  query Page($done: Boolean, $limit: Int, $offset: Int) {
    todoPage(done: $done, limit: $limit, offset: $offset) { total items { ${FIELDS} } }
  }`;
export const feed = (selection) => gql`
  query Feed($done: Boolean, $orderBy: String, $first: Int, $after: String, $last: Int, $before: String) {
    feed(done: $done, orderBy: $orderBy, first: $first, after: $after, last: $last, before: $before) { ${selection} }
  }`;
export const FEED = feed(`totalCount edges { cursor node { ${FIELDS} } } ${PAGE_INFO}`);
export const USER = gql`
  query User($id: ID!, $done: Boolean) {
    user(id: $id) { id todos(done: $done) { ${FIELDS} } todoCount(done: $done) }
  }`;

const INPUT = "$title: String, $done: Boolean, $rank: Int, $userId: ID";
const ARGS = "title: $title, done: $done, rank: $rank, userId: $userId";
export const create = (fields) =>
  gql`mutation Create($id: ID, ${INPUT}) { createTodo(id: $id, ${ARGS}) { ${fields} } }`;
export const add = (payload) => gql`mutation Add(${INPUT}) { addTodo(${ARGS}) { ${payload} } }`;
export const update = (fields) =>
  gql`mutation Update($id: ID!, ${INPUT}) { updateTodo(id: $id, ${ARGS}) { ${fields} } }`;
export const remove = (fields) =>
  gql`mutation Delete($id: ID!) { deleteTodo(id: $id) { ${fields} } }`;
export const CREATE = create(FIELDS);
export const ADD_EDGE = add(`todoEdge { cursor node { ${FIELDS} } }`);
export const UPDATE = update(FIELDS);
export const DELETE = remove("id");

export const CREATED = gql`subscription Created { todoCreated { ${FIELDS} } }`;
export const UPDATED = gql`subscription Updated { todoUpdated { ${FIELDS} } }`;
export const DELETED = gql`
  subscription Deleted {
    todoDeleted {
      id
    }
  }
`;

/** A row for an optimistic response, with the server's defaults. */
export const draft = (fields) => ({
  __typename: "Todo",
  id: "temp",
  title: "new",
  done: false,
  rank: 5,
  userId: "1",
  ...fields,
});

export const rule = {
  of: "Todo",
  sort: ({ orderBy }) => [
    { field: orderBy ?? "rank" },
    { field: "id", compare: (a, b) => (Number(a) || Infinity) - (Number(b) || Infinity) },
  ],
};

export const DECLARED = {
  lists: {
    "Query.todos": rule,
    "Query.scroll": rule,
    "Query.todoCount": rule,
    "Query.todoPage": rule,
    "Query.feed": rule,
    "Query.arrayFeed": rule,
    "Query.viewer.todos": rule,
    "User.todos": { ...rule, parent: "userId" },
    "User.todoCount": { ...rule, parent: "userId" },
  },
  mutations: { createTodo: "ADD", addTodo: "ADD", updateTodo: "MOVE", deleteTodo: "REMOVE" },
  subscriptions: { todoCreated: "ADD", todoUpdated: "MOVE", todoDeleted: "REMOVE" },
};

// The same lists by name. It takes an edit to be a change of `done`, and needs `done` on a deletion.
const queriesToUpdate = [TODOS, COUNT];
const row = { type: "SORT", field: "rank" };
const named =
  (type) =>
  ({ data }) => {
    const { done } = Object.values(data)[0];
    return {
      queriesToUpdate,
      operation: { type, row },
      searchOperator: "AND_EDGE",
      ...(type === "MOVE"
        ? { searchVariables: { done: !done }, switchVars: { done } }
        : { searchVariables: { done } }),
    };
  };
export const NAMED = {
  mutations: { createTodo: named("ADD"), updateTodo: named("MOVE"), deleteTodo: named("REMOVE") },
  subscriptions: {
    todoCreated: named("ADD"),
    todoUpdated: named("MOVE"),
    todoDeleted: named("REMOVE"),
  },
};
export const DELETE_ROW = remove(FIELDS);
export const DELETED_ROW = gql`subscription Deleted { todoDeleted { ${FIELDS} } }`;

/** The link's options for each way of using it. */
export const BOTH_WAYS = [
  ["declared lists", DECLARED],
  ["named variants", NAMED],
];

/** A frame of BOARD, as in "1 3 5 = 3". */
export const listAndCount = (data) => `${ids(data.todos)} = ${data.todoCount}`;
