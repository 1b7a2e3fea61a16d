// A small executable server. Its answers are the expected values of the tests that use it.
import { buildSchema, executeSync } from "graphql";

const schema = buildSchema(`
  type Todo { id: ID!, title: String!, done: Boolean!, rank: Int, userId: ID, user: User }
  type User { id: ID!, name: String!, todos(done: Boolean): [Todo!]!, todoCount(done: Boolean): Int! }
  type Team { id: ID!, todos(done: Boolean, limit: Int): [Todo!]!, size: Int! }
  type Viewer { todos(done: Boolean): [Todo!]! }
  type TodoEdge { cursor: String!, node: Todo! }
  type PageInfo { hasNextPage: Boolean!, hasPreviousPage: Boolean!, startCursor: String, endCursor: String }
  type TodoConnection { edges: [TodoEdge!]!, nodes: [Todo!]!, totalCount: Int!, pageInfo: PageInfo! }
  type TodoPage { items: [Todo!]!, total: Int!, totalPages: Int! }
  type TodoPayload { todo: Todo, todoEdge(orderBy: String): TodoEdge, user: User }
  input Where { done: Boolean, userId: ID }

  type Query {
    todos(done: Boolean, where: Where, search: String, orderBy: String, limit: Int, offset: Int): [Todo!]!
    scroll(done: Boolean, limit: Int, offset: Int): [Todo!]!
    todoCount(done: Boolean): Int!
    todoPage(done: Boolean, limit: Int, offset: Int): TodoPage!
    feed(done: Boolean, orderBy: String, first: Int, after: String, last: Int, before: String): TodoConnection!
    stream(first: Int, after: String): TodoConnection!
    team(id: ID!): Team
    arrayFeed(first: Int, after: String): TodoConnection!
    todo(id: ID!): Todo
    user(id: ID!): User
    viewer: Viewer!
  }
  type Mutation {
    createTodo(id: ID, title: String, done: Boolean, rank: Int, userId: ID): Todo
    addTodo(title: String, done: Boolean, rank: Int, userId: ID): TodoPayload
    updateTodo(id: ID!, title: String, done: Boolean, rank: Int, userId: ID): Todo
    deleteTodo(id: ID!): Todo
    upsertTodo(id: ID!, title: String, done: Boolean, rank: Int, userId: ID): Todo
    joinTeam(teamId: ID!, todoId: ID!): Todo
    leaveTeam(teamId: ID!, todoId: ID!): Todo
  }
  type Subscription { todoCreated: Todo, todoUpdated: Todo, todoDeleted: Todo }
`);

/** Six todos with ranks 10 to 60. Even ids are done; 1 to 3 belong to user 1, the rest to user 2. */
export const seed = (length = 6) =>
  Array.from({ length }, (_, index) => ({
    id: String(index + 1),
    title: `todo ${"abcdefghijklmnopqrstuvwxyz"[index]}`,
    done: index % 2 === 1,
    rank: (index + 1) * 10,
    userId: index < 3 ? "1" : "2",
  }));

const sortValues = (row, orderBy = "rank") => [row[orderBy], Number(row.id)];
const compare = ([a, i], [b, j]) => (a < b ? -1 : a > b ? 1 : i - j);

export function createServer(initial = seed()) {
  const rows = initial.map((row) => ({ ...row }));
  const listeners = new Set();
  let lastId = 100;
  /** Todos 1, 2 and 3 start in team 1. */
  const memberships = new Set(["1 1", "1 2", "1 3"]);

  const select = ({ done, userId, where, search, orderBy }) =>
    rows
      .filter((row) => [done, where?.done].every((value) => value == null || row.done === value))
      .filter((row) => [userId, where?.userId].every((id) => id == null || row.userId === id))
      .filter((row) => !search || row.title.includes(search))
      .sort((a, b) => compare(sortValues(a, orderBy), sortValues(b, orderBy)))
      .map(todo);
  const slice = (args) =>
    select(args)
      .slice(args.offset ?? 0)
      .slice(0, args.limit ?? Infinity);
  const todo = (row) => row && { ...row, user: () => user(row.userId) };
  const user = (id) =>
    id && {
      id,
      name: `user ${id}`,
      todos: (args) => select({ ...args, userId: id }),
      todoCount: (args) => select({ ...args, userId: id }).length,
    };
  const edge = (node, orderBy) => ({ node, cursor: JSON.stringify(sortValues(node, orderBy)) });

  function connection(all, from, to) {
    const edges = all.slice(from, to);
    return {
      edges,
      nodes: edges.map(({ node }) => node),
      totalCount: all.length,
      pageInfo: {
        hasNextPage: to < all.length,
        hasPreviousPage: from > 0,
        startCursor: edges[0]?.cursor,
        endCursor: edges.at(-1)?.cursor,
      },
    };
  }

  function publish(field, row) {
    if (row) for (const listener of listeners) listener(field, todo(row));
    return todo(row);
  }

  const root = {
    todos: slice,
    scroll: slice,
    todoCount: (args) => select(args).length,
    todoPage: (args) => {
      const total = select(args).length;
      return { items: slice(args), total, totalPages: Math.ceil(total / args.limit) };
    },
    feed({ first, after, last, before, ...args }) {
      const all = select(args).map((node) => edge(node, args.orderBy));
      const count = (cursor, test) =>
        all.filter((each) => test(compare(JSON.parse(each.cursor), JSON.parse(cursor)))).length;
      const from = after ? count(after, (order) => order <= 0) : 0;
      const to = before ? count(before, (order) => order < 0) : all.length;
      if (last != null) return connection(all, Math.max(from, to - last), to);
      return connection(all, from, Math.min(to, from + (first ?? Infinity)));
    },
    arrayFeed({ first, after }) {
      const all = select({}).map((node, index) => ({
        node,
        cursor: btoa(`arrayconnection:${index}`),
      }));
      const from = after ? Number(atob(after).split(":")[1]) + 1 : 0;
      return connection(all, from, from + (first ?? Infinity));
    },
    todo: ({ id }) => todo(rows.find((row) => row.id === id)),
    user: ({ id }) => user(id),
    viewer: () => ({ todos: select }),
    stream: (args) => root.feed(args),
    team({ id }) {
      const todos = (args) =>
        select(args)
          .filter((row) => memberships.has(`${id} ${row.id}`))
          .slice(0, args.limit);
      return { id, todos, size: () => todos({}).length };
    },

    upsertTodo: (args) => root.updateTodo(args) ?? root.createTodo(args),
    joinTeam({ teamId, todoId }) {
      const row = root.todo({ id: todoId });
      const isNew = row && !memberships.has(`${teamId} ${todoId}`);
      return isNew && memberships.add(`${teamId} ${todoId}`) ? row : null;
    },
    leaveTeam: ({ teamId, todoId }) =>
      memberships.delete(`${teamId} ${todoId}`) ? root.todo({ id: todoId }) : null,

    createTodo(args) {
      const row = {
        id: String(++lastId),
        title: "new",
        done: false,
        rank: 5,
        userId: "1",
        ...args,
      };
      rows.push(row);
      return publish("todoCreated", row);
    },
    addTodo(args) {
      const row = root.createTodo(args);
      return { todo: row, todoEdge: ({ orderBy }) => edge(row, orderBy), user: row.user };
    },
    updateTodo(args) {
      const row = rows.find(({ id }) => id === args.id);
      return publish("todoUpdated", row && Object.assign(row, args));
    },
    deleteTodo({ id }) {
      const index = rows.findIndex((row) => row.id === id);
      return publish("todoDeleted", index < 0 ? undefined : rows.splice(index, 1)[0]);
    },
  };

  const execute = (document, variableValues, rootValue = root) =>
    JSON.parse(JSON.stringify(executeSync({ schema, document, variableValues, rootValue })));

  return { rows, memberships, root, schema, listeners, execute };
}
