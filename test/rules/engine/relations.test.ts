import { gql } from "@apollo/client/core";
import { hasura } from "apollo-link-cache-updater/dialects";
import { describe, expect, test } from "vitest";
import { ids, settle } from "../../support/app";
import { byPos, tableApp } from "../../support/table";

/** Rows in projects: 1 and 2 in project 1, and 2 and 3 in project 2. Project n is led by row n. */
function projectsApp(lists) {
  const members = { 1: [1, 2], 2: [2, 3] };
  const names = { 1: "red", 2: "blue" };
  return tableApp({
    fields: "done: Boolean, projects: [Project], home: Project",
    rows: [1, 2, 3].map((id) => ({ id, pos: id * 10, done: false })),
    types: "type Project { id: Int, name: String, members(done: Boolean): [Task], size: Int }",
    query: "project(id: Int): Project, tasks(where: JSON): [Task], count(where: JSON): Int",
    mutation: `join(projectId: Int, taskId: Int, id: Int): Task, leave(projectId: Int, taskId: Int): Boolean,
      leaveProject(id: Int, taskId: Int): Project, rename(id: Int, name: String): Project`,
    resolvers(all, rows) {
      const project = ({ id }) => ({
        id,
        name: names[id],
        members: ({ done }) =>
          full().filter((row) => members[id].includes(row.id) && row.done === (done ?? row.done)),
        size: () => project({ id }).members({}).length,
      });
      const extend = (row) => ({
        ...row,
        projects: () =>
          [1, 2].filter((id) => members[id].includes(row.id)).map((id) => project({ id })),
        home: () => project({ id: (row.id % 2) + 1 }),
      });
      const full = () => all().map(extend);
      const leave = ({ projectId, taskId }) =>
        !!(members[projectId] = members[projectId].filter((id) => id !== taskId));
      const tasks = ({ where }) =>
        full().filter((row) => !where || row.home().name === where.home.name._eq);
      return {
        project,
        tasks,
        count: (args) => tasks(args).length,
        edit: ({ row }) =>
          extend(
            Object.assign(
              rows.find(({ id }) => id === row.id),
              row,
            ),
          ),
        add({ row }) {
          rows.push({ done: false, ...row });
          members[1].push(row.id);
          return extend(rows.at(-1));
        },
        join({ projectId = 1, taskId, id = taskId }) {
          members[projectId].push(id);
          return full().find((row) => row.id === id);
        },
        leave,
        leaveProject: ({ id, taskId }) => leave({ projectId: id, taskId }) && project({ id }),
        rename: ({ id, name }) => (names[id] = name) && project({ id }),
      };
    },
    options: { lists },
  });
}

const ROW = "id pos done";
async function showProjects(app, selection = `members { ${ROW} }`) {
  const query = `query ($id: Int) { project(id: $id) { id ${selection} } }`;
  return [await app.show(query, { id: 1 }), await app.show(query, { id: 2 })];
}
const JOIN = { operation: "ADD", list: "Project.members" };
const LEAVE = { operation: "REMOVE", list: "Project.members" };

describe("rows that name no owner", () => {
  const LISTS = { "Project.members": byPos };

  test.for([
    ["leave(projectId: 1, taskId: 2)", LEAVE],
    ["leaveProject(id: 1, taskId: 2) { id }", LEAVE],
    [`join(projectId: 1, taskId: 3) { ${ROW} }`, JOIN],
    ["join(projectId: 2, id: 1) { id }", JOIN],
    ["join(taskId: 3) { id }", { ...JOIN, parent: { __typename: "Project", id: 1 } }],
    ["remove(row: { id: 2 }) { id }", "REMOVE"],
    [`edit(row: { id: 2, pos: 99 }) { ${ROW} }`, "MOVE"],
  ])("%s needs no request", async ([mutation, directive]) => {
    const app = projectsApp(LISTS);
    await showProjects(app);
    await app.run(`mutation { ${mutation} }`, directive);
    await app.expectRight(0);
  });

  test("ADD without `list` is unsure for every owner", async () => {
    const app = projectsApp(LISTS);
    await showProjects(app);
    await app.add({ id: 4, pos: 40 });
    await app.expectRight(2);
  });

  test("MOVE filters where the row is listed, and is unsure where it may have entered", async () => {
    const app = projectsApp(LISTS);
    await showProjects(app, `members(done: false) { ${ROW} }`);
    await app.edit({ id: 1, done: true });
    await app.expectRight(0);
    await app.edit({ id: 1, done: false });
    await app.expectRight(2);
  });

  test.for([
    ["Project.members", 1],
    [["Project.members", "Project.size"], 0],
  ])(
    "a count beside the list follows if `list` names it, and is else refetched: %j",
    async ([list, requests]) => {
      const app = projectsApp({ ...LISTS, "Project.size": byPos });
      await showProjects(app, `size members { ${ROW} }`);
      await app.run("mutation { leave(projectId: 1, taskId: 2) }", { ...LEAVE, list });
      await app.expectRight(requests);
    },
  );

  test("the relation's other direction is refetched", async () => {
    const app = projectsApp({ ...LISTS, "Task.projects": { of: "Project" } });
    await app.show("{ tasks { id projects { id } } }");
    await app.run("mutation { leave(projectId: 1, taskId: 2) }", LEAVE);
    await app.expectRight(1);
  });

  test("an owner that cannot be found is an error, and the lists end right", async () => {
    const app = projectsApp(LISTS);
    await showProjects(app);
    await app.run("mutation { join(taskId: 3) { id } }", JOIN);
    expect(app.errors.splice(0).map(({ code }) => code)).toEqual(["NO_OWNER"]);
    await app.expectRight(2);
  });

  test("an optimistic join shows at once, and goes if the mutation fails", async () => {
    const app = projectsApp(LISTS);
    const [first] = await showProjects(app);
    app.network.manual = true;
    const optimisticResponse = { join: { __typename: "Task", id: 3 } };
    const sent = app.mutate(gql`mutation Join { join(projectId: 1, taskId: 3) { id } }`, {}, JOIN, {
      optimisticResponse,
    });
    await settle();
    app.network.take("Join").fail();
    await expect(sent).rejects.toThrow();
    app.network.resume();
    await app.expectRight();
    expect(first.frames.map(({ project }) => ids(project.members))).toEqual([
      "1 2",
      "1 2 3",
      "1 2",
    ]);
  });
});

describe("rows that name their owners in an array", () => {
  const FULL = `${ROW} projects { id }`;
  test.for([
    [`edit(row: { id: 2, done: true }) { ${FULL} }`, "MOVE", 0],
    [`add(row: { id: 4, pos: 5 }) { ${FULL} }`, "ADD", 0],
    [`join(projectId: 1, taskId: 3) { ${FULL} }`, "MOVE", 0],
    [`join(projectId: 1, taskId: 3) { ${FULL} }`, JOIN, 0],
    [`edit(row: { id: 2, done: true }) { ${ROW} }`, "MOVE", 2],
  ])("%s", async ([mutation, directive, requests]) => {
    const app = projectsApp({
      "Project.members": { ...byPos, parent: "projects" },
      "Task.projects": false,
    });
    await showProjects(app, `members { ${FULL} }`);
    await app.run(`mutation { ${mutation} }`, directive);
    await app.expectRight(requests);
  });
});

describe("a list that depends on other rows", () => {
  const RED = '(where: { home: { name: { _eq: "red" } } })';
  const RENAME = 'mutation { rename(id: 2, name: "red") { id name } }';

  test.for([
    ["a dialect", hasura()],
    ["a function", { filter: (row, { where }) => row.home.name === where.home.name._eq }],
  ])("a filter that reads a relation follows it without being told: %s", async ([, rule]) => {
    const app = projectsApp({
      "Query.tasks": { of: "Task", ...rule },
      "Query.count": { of: "Task", ...rule },
    });
    await app.show(`{ tasks${RED} { id home { id name } } }`);
    await app.show(`{ count${RED} }`);
    await app.run(RENAME, "MOVE");
    await app.expectRight(2);
    await app.run('mutation { rename(id: 2, name: "red") { id name } }', "MOVE");
    await app.expectRight(0);
  });

  test("dependsOn makes a change to another type unsure", async () => {
    const app = projectsApp({ "Query.count": { of: "Task", dependsOn: ["Project"] } });
    await app.show(`{ count${RED} }`);
    await app.run(RENAME, "MOVE");
    await app.expectRight(1);
  });
});

describe("UPSERT", () => {
  const upsertApp = () =>
    tableApp({
      query: "tasks(limit: Int): [Task], count: Int",
      resolvers: (all, rows) => ({
        tasks: ({ limit }) => all().slice(0, limit),
        count: () => rows.length,
        add: ({ row }) =>
          Object.assign(rows.find(({ id }) => id === row.id) ?? rows[rows.push({}) - 1], row),
      }),
      options: { lists: { "Query.tasks": byPos, "Query.count": byPos } },
    });

  test.for([
    ["a page without the row", "(limit: 2)", 3, 1],
    ["a page without the row", "(limit: 2)", 4, 1],
    ["a page with the row", "(limit: 2)", 1, 0],
    ["the whole list", "", 3, 0],
    ["the whole list", "", 4, 0],
  ])("a count beside %s (%s), row %i", async ([, args, id, requests]) => {
    const app = upsertApp();
    await app.show(`{ tasks${args} { id pos } }`);
    await app.show("{ count }");
    await app.add({ id, pos: 5 }, "UPSERT");
    await app.expectRight(requests);
  });

  test.for([3, 4])("named variants list and count row %i once", async (id) => {
    const app = upsertApp();
    await app.show("{ tasks { id pos } count }");
    await app.add(
      { id, pos: id * 10 },
      { operation: { type: "UPSERT", row: "BOTTOM" }, queriesToUpdate: ["tasks", "count"] },
    );
    await app.expectRight(0);
  });
});

test("a rule's `row` places a row in a page that has no sort", async () => {
  const app = tableApp({
    query: "tasks(limit: Int): [Task]",
    resolvers: (all) => ({ tasks: ({ limit }) => all().slice(0, limit) }),
    options: { lists: { "Query.tasks": { of: "Task", row: "BOTTOM" } } },
  });
  await app.show("{ tasks(limit: 4) { id } }");
  await app.add({ id: 4, pos: 40 });
  await app.add({ id: 5, pos: 50 });
  await app.expectRight(0);
});

test("a named MOVE with no searchVariables leaves the row in the list that has no arguments", async () => {
  const app = tableApp({ fields: "done: Boolean", query: "tasks(done: Boolean): [Task]" });
  const query = gql`query ($done: Boolean) { tasks(done: $done) { id } }`;
  await app.watch(query, {});
  await app.edit(
    { id: 1, done: true },
    { operation: "MOVE", queriesToUpdate: [query], switchVars: { done: true } },
  );
  await app.expectRight(0);
});
