// The server that the recipes are written for. User 1 is the viewer.
import { gql } from "@apollo/client/core";
import { serverOf } from "../support/table";

const SDL = `
  type Task { id: Int, title: String, status: String, rank: Int, starred: Boolean, commentCount: Int }
  type Comment { id: Int, taskId: Int }
  type User { id: Int, starred: [Task], starCount: Int }
  type Star { taskId: Int, starred: Boolean }
  type PageInfo { hasNextPage: Boolean, endCursor: String }
  type TaskEdge { node: Task } type Feed { edges: [TaskEdge], pageInfo: PageInfo }
  type Query {
    tasks(status: String): [Task], taskCount(status: String): Int, me: User
    feed(first: Int, after: String): Feed, comments(taskId: Int, parentId: Int): [Comment]
  }
  type Mutation {
    createTask(status: String): Task, deleteTask(id: Int): Boolean, moveTask(id: Int, from: String, to: String): Task
    renameTask(id: Int, title: String): Boolean, toggleStar(taskId: Int): Star, importTasks: Boolean
    addComment(taskId: Int, parentId: Int): Comment
  }
  type Subscription { taskCreated: Task }`;

export const TASK = "{ id title status rank starred commentCount }";
export const column = (status) =>
  gql(`{ tasks(status: "${status}") ${TASK} taskCount(status: "${status}") }`);

export function tasksServer() {
  let [rows, stars, serial] = [[], [2], 0];
  const comments = [{ id: 1, taskId: 1, parentId: null }];
  const find = (id) => rows.find((row) => row.id === id);
  const tasks = ({ status }) =>
    rows.filter((row) => !status || row.status === status).sort((a, b) => b.rank - a.rank);
  function createTask({ status }) {
    const id = ++serial;
    const starred = () => stars.includes(id);
    const commentCount = () => comments.filter(({ taskId }) => taskId === id).length;
    rows.push({ id, title: `Task ${id}`, status, rank: id, starred, commentCount });
    for (const listener of server.listeners) listener("taskCreated", find(id));
    return find(id);
  }
  const server = serverOf(SDL, {
    tasks,
    taskCount: (args) => tasks(args).length,
    me: () => ({ id: 1, starred: stars.map(find), starCount: stars.length }),
    comments: ({ taskId, parentId = null }) =>
      comments.filter((row) => row.taskId === taskId && row.parentId === parentId),
    feed({ first, after = "999" }) {
      const rest = tasks({}).filter(({ rank }) => rank < after);
      const page = rest.slice(0, first);
      const pageInfo = { hasNextPage: rest.length > first, endCursor: `${page.at(-1).rank}` };
      return { edges: page.map((node) => ({ node })), pageInfo };
    },
    createTask,
    importTasks: () => !!createTask({ status: "open" }),
    deleteTask: ({ id }) => !!(rows = rows.filter((row) => row.id !== id)),
    moveTask: ({ id, to }) => Object.assign(find(id), { status: to, rank: ++serial }),
    renameTask: ({ id, title }) => !!Object.assign(find(id), { title }),
    toggleStar({ taskId }) {
      const starred = !stars.includes(taskId);
      stars = starred ? [taskId, ...stars] : stars.filter((id) => id !== taskId);
      return { taskId, starred };
    },
    addComment: (args) =>
      comments[comments.push({ id: comments.length + 1, parentId: null, ...args }) - 1],
  });
  for (const status of ["open", "done", "open", "done", "open"]) createTask({ status });
  return server;
}
