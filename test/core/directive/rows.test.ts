// The row is the one that the directive means.
import { gql } from "@apollo/client/core";
import { expect, test } from "vitest";
import { byPos, tableApp } from "../../support/table";

const USER = { id: 1 };

/** Rows of Task and one user, with a payload that has every kind of field. */
function payloadApp({ lists, ...config } = {}) {
  return tableApp({
    fields: "success: Boolean, nodeId: String",
    rows: [1, 2, 3].map((id) => ({ id, pos: id * 10, nodeId: `node-${id}-of-t` })),
    types: `type User { id: Int, tasks: [Task] } type Other { id: Int, pos: Int }
      type TaskPayload { task: Task, user: User, deletedTaskId: JSON, id: JSON, ok: Boolean, affectedRows: Int, count: Int }`,
    query: "tasks: [Task], count: Int, users: [User]",
    mutation: `deleteTaskById(id: Int, taskId: Int, ids: [Int], input: JSON): TaskPayload, discard(id: Int): TaskPayload,
      deleteTask(id: Int): User, createTask: TaskPayload, addUser: User, insertOther: Other, bump(id: Int): Boolean`,
    resolvers(all, rows) {
      function remove(args) {
        const wanted = args.ids ?? [args.id ?? args.taskId ?? args.input?.id];
        const gone = rows.filter(({ id }) => wanted.includes(id));
        for (const row of gone) rows.splice(rows.indexOf(row), 1);
        const { length } = gone;
        return {
          user: USER,
          deletedTaskId: gone[0]?.id,
          id: gone[0]?.id,
          ok: true,
          affectedRows: length,
          count: length,
        };
      }
      const create = () => rows[rows.push({ id: 4, pos: 40 }) - 1];
      const users = [USER];
      return {
        count: () => rows.length,
        users,
        deleteTaskById: remove,
        discard: remove,
        deleteTask: (args) => remove(args).user,
        createTask: () => ({ task: create(), user: USER }),
        addUser: () => users[users.push({ id: 2, tasks: [create()] }) - 1],
        insertOther: create,
        bump: ({ id }) => !!(rows.find((row) => row.id === id).pos = 99),
      };
    },
    options: {
      lists: {
        "Query.tasks": byPos,
        "Query.count": byPos,
        "Query.users": { of: "User", row: "BOTTOM" },
        ...lists,
      },
    },
    ...config,
  });
}

const ALL = "{ tasks { id pos nodeId } count users { id } }";
const REMOVE_TASK = { operation: "REMOVE", typename: "Task" };

test.for([
  ["deleteTaskById(id: 1) { deletedTaskId user { id } }", "REMOVE"],
  ["deleteTaskById(id: 1) { deletedTaskId user { id } }", REMOVE_TASK],
  ["deleteTaskById(id: 1) { user { id } }", "REMOVE"],
  ["deleteTask(id: 1) { id }", "REMOVE"],
  ["discard(id: 2) { id }", REMOVE_TASK],
  ["deleteTaskById(taskId: 2) { ok }", REMOVE_TASK],
  ["deleteTaskById(input: { id: 2 }) { ok }", REMOVE_TASK],
  ["deleteTaskById(ids: [1, 3]) { count }", REMOVE_TASK],
  ["createTask { task { id pos nodeId } user { id } }", "ADD"],
  ["addUser { id tasks { id pos nodeId } }", ["ADD", { typename: "Task" }]],
  ["deleteTaskById(id: 9) { affectedRows }", { ...REMOVE_TASK, mutationResult: 1 }],
  ["deleteTaskById(ids: [9]) { count }", { ...REMOVE_TASK, mutationResult: 1 }],
])("%s with %j needs no request", async ([mutation, directive]) => {
  const app = payloadApp({ lists: { "User.tasks": false } });
  await app.show(ALL);
  await app.run(`mutation { ${mutation} }`, directive);
  await app.expectRight(0);
});

test.for([
  ["deleteTaskById(ids: [1, 9]) { count }", REMOVE_TASK],
  ["bump(id: 1)", { operation: "MOVE", typename: "Task" }],
  ["bump(id: 1)", "REFETCH"],
  ["bump(id: 1)", { operation: "REFETCH", typename: ["Task", "User"] }],
  ["bump(id: 1)", { operation: "REFETCH", queriesToUpdate: ["tasks"] }],
  ["bump(id: 1)", { operation: "REFETCH", ifGiven: ["id"] }],
])("%s with %j is refetched", async ([mutation, directive]) => {
  const app = payloadApp();
  await app.show(ALL);
  await app.run(`mutation { ${mutation} }`, directive);
  await app.expectRight(1);
});

/** Asks to delete rows 1 and 2, or row 1 alone. The server deletes those in `deleted`, and answers `result`. */
async function deleteWith(call, result, deleted, directive = REMOVE_TASK, more) {
  const app = tableApp({
    types: `type Outcome {
      task: Task, deletedCount: Int, deleted: Boolean, error: String, status: String, code: Int, success: Boolean
    }`,
    query: "tasks: [Task], count: Int",
    mutation: "bare(id: Int, ids: [Int]): JSON, outcome(id: Int): Outcome",
    resolvers(all, rows) {
      const remove = () => rows.splice(0, deleted) && result;
      return { count: () => rows.length, bare: remove, outcome: remove };
    },
    options: { lists: { "Query.tasks": byPos, "Query.count": byPos } },
  });
  const frames = (await app.show("{ tasks { id pos } count }")).frames;
  await app.mutate(gql(`mutation { ${call} }`), undefined, directive, more);
  return { ...app, frames };
}

test.for([
  ["bare(id: 1)", 0, 0],
  ["bare(id: 1)", "FORBIDDEN", 0],
  ["bare(id: 1)", "Deleted successfully", 1],
  ["outcome(id: 1) { status code }", { status: "OK", code: 200 }, 1],
  ["bare(id: 1)", "Could not delete it", 0],
  ["bare(id: 1)", { deletedCount: 0 }, 0],
  ["bare(ids: [1, 2])", 1, 1],
  ["bare(ids: [1, 2])", [1], 1],
  ["bare(ids: [1, 2])", [true, false], 1],
  ["outcome(id: 1) { deletedCount }", { deletedCount: 0 }, 0],
  ["outcome(id: 1) { deleted }", { deleted: false }, 0],
  ["outcome(id: 1) { error }", { error: "Locked" }, 0],
  ["outcome(id: 1) { status }", { status: "NOT_DELETED" }, 0],
  ["outcome(id: 1) { code }", { code: 404 }, 0],
  ["outcome(id: 1) { task { id } }", { task: null }, 0],
])("%s that answers %j may have failed, and is refetched", async ([call, result, deleted]) => {
  const app = await deleteWith(call, result, deleted);
  await app.expectRight(1);
  expect(await app.outcomes()).toEqual(["refetched unconfirmed", "refetched unconfirmed"]);
});

test.for([
  ["bare(id: 1)", 1, 1],
  ["bare(id: 1)", "1", 1],
  ["bare(ids: [1, 2])", 2, 2],
  ["bare(ids: [1, 2])", [1, 2], 2],
  ["outcome(id: 1) { deletedCount error }", { deletedCount: 1, error: null }, 1],
  ["outcome(id: 1) { error }", { error: null }, 1],
  ["outcome(id: 1) { status success }", { status: "ARCHIVED", success: true }, 1],
  ["outcome(id: 1) { task { id } }", { task: null }, 1, { ...REMOVE_TASK, when: () => true }],
])("%s that answers %j has succeeded", async ([call, result, deleted, directive]) => {
  const app = await deleteWith(call, result, deleted, directive);
  await app.expectRight(0);
});

test("an optimistic result is shown whatever its status", async () => {
  const app = await deleteWith("bare(id: 1)", "FORBIDDEN", 0, REMOVE_TASK, {
    optimisticResponse: { bare: "PENDING" },
  });
  await app.expectRight(1);
  expect(app.frames.map(({ count }) => count)).toEqual([3, 2, 3]);
});

test("REFETCH leaves alone the lists of other types, and does nothing without an argument in ifGiven", async () => {
  const app = payloadApp();
  await app.show("{ users { id } }");
  await app.run("mutation { bump(id: 1) }", [
    { operation: "REFETCH", typename: "Task" },
    { operation: "REFETCH", ifGiven: ["tags"] },
  ]);
  await app.expectRight(0);
});

test.for([
  ["discard(id: 2) { user { id } }", "REMOVE", "NO_ROW"],
  ["deleteTaskById(id: 1, taskId: 2) { ok }", REMOVE_TASK, "AMBIGUOUS_ID"],
  ["deleteTaskById(input: { key: 1 }) { ok }", REMOVE_TASK, "NO_ROW"],
  ["insertOther { id pos }", "ADD", "NO_RULE"],
])("%s with %j is an error, and the lists end right", async ([mutation, directive, code]) => {
  const app = payloadApp();
  await app.show(ALL);
  await app.run(`mutation { ${mutation} }`, directive);
  expect(app.errors.splice(0).map((error) => error.code)).toEqual([code]);
  await app.expectRight(1);
});

test("a row's own `success` column says nothing of the mutation", async () => {
  const app = payloadApp();
  await app.show(ALL);
  await app.add({ id: 4, pos: 40, success: false });
  await app.expectRight(0);
});

test("a bare id finds a row that the cache keys by another field", async () => {
  const app = payloadApp({ typePolicies: { Task: { keyFields: ["nodeId"] } } });
  await app.show(ALL);
  await app.run("mutation { deleteTaskById(id: 2) { ok } }", { ...REMOVE_TASK, mutationResult: 2 });
  await app.expectRight(0);
});

test("a bare id that no cached row can be compared with is an error, and the lists end right", async () => {
  const app = payloadApp({ typePolicies: { Task: { keyFields: ["nodeId"] } } });
  await app.watch(gql`{ tasks { nodeId pos } count }`);
  await app.run("mutation { deleteTaskById(id: 2) { ok } }", { ...REMOVE_TASK, mutationResult: 2 });
  expect(app.errors.splice(0).map(({ code }) => code)).toEqual(["NO_IDENTITY"]);
  await app.expectRight(1);
});
