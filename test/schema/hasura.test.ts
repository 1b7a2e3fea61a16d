// Hasura does not run in this suite. This model follows its docs, as far as these cases need.
import { expect, test } from "vitest";
import { generatedApp } from "../support/blog";
import { serverOf } from "../support/table";

const args = (table) => `(where: ${table}_bool_exp, order_by: [${table}_order_by!], limit: Int)`;
const SDL = `
  enum order_by { asc desc }
  input Int_comparison_exp { _eq: Int, _gt: Int } input String_comparison_exp { _eq: String } input Boolean_comparison_exp { _eq: Boolean }
  input todos_bool_exp { done: Boolean_comparison_exp, user: users_bool_exp }
  input users_bool_exp { name: String_comparison_exp, open_count: Int_comparison_exp, todos: todos_bool_exp }
  input todos_aggregate_order_by { count: order_by }
  input todos_order_by { id: order_by, user: users_order_by }
  input users_order_by { id: order_by, name: order_by, todos_aggregate: todos_aggregate_order_by }
  input todos_input { done: Boolean, user_id: Int } input todos_rel { data: [todos_input!]! }
  input users_input { name: String, todos: todos_rel } input pk_columns { id: Int! }
  type todos { id: Int!, done: Boolean!, user_id: Int!, user: users! }
  type open_todos { id: Int }
  type users { id: Int!, name: String!, open_count: Int, todos${args("todos")}: [todos!]!, todos_aggregate${args("todos")}: todos_aggregate! }
  type counts { count: Int! } type todos_aggregate { aggregate: counts }
  type affected { affected_rows: Int!, returning: [todos!]! } input finish_args { id: Int }
  type Query {
    todos${args("todos")}: [todos!]!, todos_aggregate${args("todos")}: todos_aggregate!, todos_by_pk(id: Int!): todos
    users${args("users")}: [users!]!, users_by_pk(id: Int!): users, open_todos${args("todos")}: [open_todos!]!
  }
  type Mutation {
    insert_todos_one(object: todos_input!): todos, update_todos_by_pk(pk_columns: pk_columns!, _set: todos_input): todos
    delete_todos_by_pk(id: Int!): todos, update_todos(where: todos_bool_exp!, _set: todos_input): affected
    insert_users_one(object: users_input!): users, update_users_by_pk(pk_columns: pk_columns!, _set: users_input): users
    finish_todo(args: finish_args!): todos
  }`;

function createServer() {
  const tables = {
    users: ["ann", "bob"].map((name, index) => ({ id: index + 1, name })),
    todos: [1, 2].map((id) => ({ id, done: false, user_id: id })),
  };
  const todosOf = ({ id }) => tables.todos.filter(({ user_id }) => user_id === id).map(todo);
  const todo = (row) => row && { ...row, user: () => user(tables.users[row.user_id - 1]) };
  const user = (row) => ({
    ...row,
    open_count: () => todosOf(row).filter(({ done }) => !done).length,
    todos: (given) => select(todosOf(row), given),
    todos_aggregate: () => ({
      count: todosOf(row).length,
      aggregate: { count: todosOf(row).length },
    }),
  });
  const read = (row, name) => (typeof row[name] === "function" ? row[name]({}) : row[name]);
  const passes = (value, where = {}) =>
    Array.isArray(value)
      ? value.some((row) => passes(row, where))
      : Object.entries(where).every(([name, test]) =>
          name === "_eq"
            ? value === test
            : name === "_gt"
              ? value > test
              : passes(read(value, name), test),
        );
  function compare(a, b, order) {
    if (typeof order === "string") return (a < b ? -1 : +(a > b)) * (order === "asc" ? 1 : -1);
    const [[name, inner]] = Object.entries(order);
    return compare(read(a, name), read(b, name), inner);
  }
  const select = (rows, { where, order_by = [] }) =>
    rows
      .filter((row) => passes(row, where))
      .sort((a, b) => order_by.map((order) => compare(a, b, order)).find(Boolean) ?? 0);
  const insert = (table, row) => (table[table.length] = { id: table.length + 1, ...row });
  const root = {
    todos: (given) => select(tables.todos.map(todo), given),
    todos_aggregate: (given) => ({ aggregate: { count: root.todos(given).length } }),
    todos_by_pk: ({ id }) => todo(tables.todos.find((row) => row.id === id)),
    users: (given) => select(tables.users.map(user), given),
    open_todos: () => tables.todos.filter(({ done }) => !done),
    insert_todos_one: ({ object }) => todo(insert(tables.todos, object)),
    update_todos_by_pk: ({ pk_columns, _set }) =>
      todo(Object.assign(tables.todos[pk_columns.id - 1], _set)),
    update_todos: ({ _set }) => ({
      affected_rows: 2,
      returning: tables.todos.map((row) => todo(Object.assign(row, _set))),
    }),
    delete_todos_by_pk: ({ id }) => todo(tables.todos.splice(id - 1, 1)[0]),
    update_users_by_pk: ({ pk_columns, _set }) =>
      user(Object.assign(tables.users[pk_columns.id - 1], _set)),
    finish_todo: ({ args: { id } }) => todo(Object.assign(tables.todos[id - 1], { done: true })),
    insert_users_one({ object: { name, todos } }) {
      const row = insert(tables.users, { name });
      for (const each of todos.data) insert(tables.todos, { ...each, user_id: row.id });
      return user(row);
    },
  };
  return serverOf(SDL, root);
}

const BY_ID = "order_by: { id: asc }";
const QUERIES = [
  `users(where: { todos: { done: { _eq: true } } }, ${BY_ID}) { id }`,
  `users(where: { open_count: { _gt: 0 } }, ${BY_ID}) { id }`,
  "users(order_by: [{ todos_aggregate: { count: desc } }, { id: asc }]) { id }",
  `users(${BY_ID}) { id open_count }`,
  `users(${BY_ID}) { id todos_aggregate { aggregate { count } } }`,
  `users(${BY_ID}) { id todos(${BY_ID}) { id done } }`,
  "todos(order_by: [{ user: { name: asc } }, { id: asc }]) { id }",
  `todos(${BY_ID}) { id done user { id name } }`,
  'todos_aggregate(where: { user: { name: { _eq: "ann" } } }) { aggregate { count } }',
  "open_todos { id }",
  "todos_by_pk(id: 3) { id done }",
  "todos_by_pk(id: 1) { id done user { id } }",
];

test.for([
  "insert_todos_one(object: { done: false, user_id: 2 }) { id }",
  "update_todos_by_pk(pk_columns: { id: 1 }, _set: { done: true }) { id }",
  "update_todos_by_pk(pk_columns: { id: 1 }, _set: { user_id: 2 }) { id }",
  "update_todos(where: {}, _set: { done: true }) { affected_rows }",
  "update_todos(where: { done: { _eq: false } }, _set: { done: true }) { returning { id } }",
  "delete_todos_by_pk(id: 1) { id }",
  'update_users_by_pk(pk_columns: { id: 1 }, _set: { name: "cat" }) { id }',
  'insert_users_one(object: { name: "cat", todos: { data: [{ done: true }] } }) { id }',
  "finish_todo(args: { id: 1 }) { id }",
])("after %s, each query by itself ends as the server's", async (mutation) => {
  for (const query of QUERIES) {
    const app = await generatedApp(SDL, createServer(), { reach: "related" });
    const shown = await app.show(query);
    await app.cost(mutation);
    expect.soft(shown.data, query).toEqual(app.answer(shown.observable.options.query));
    app.stop();
  }
});
