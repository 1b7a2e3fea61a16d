import { gql } from "@apollo/client/core";
import { describe, expect, test, vi } from "vitest";
import { createApp, ids, settle } from "../../support/app";
import { moduleOf, queryOf } from "../../support/blog";
import { serverOf } from "../../support/table";

const SDL = `
  type Task { id: ID!, title: String!, rank: Int, parentId: ID }
  type TaskPayload { task: Task, errors: [String!]! }
  input TaskInput { title: String, rank: Int, parentId: ID }
  type Query { tasks: [Task!]!, task(id: ID!): Task }
  type Mutation {
    createTask(input: TaskInput!): TaskPayload!, updateTask(id: ID!, input: TaskInput!): Task
    deleteTask(id: ID!): Task, archive(taskIds: [ID!]!): Int!
  }`;
const ROW = "id title rank parentId";
const CREATE = gql(
  `mutation Create($input: TaskInput!) { createTask(input: $input) { task { ${ROW} } errors } }`,
);
const EDIT = gql(
  `mutation Edit($id: ID!, $input: TaskInput!) { updateTask(id: $id, input: $input) { ${ROW} } }`,
);
const DELETE = gql("mutation Delete($id: ID!) { deleteTask(id: $id) { id } }");
const ARCHIVE = gql("mutation Archive($ids: [ID!]!) { archive(taskIds: $ids) }");
const TASKS = queryOf(`tasks { ${ROW} }`);

const BY_HAND = {
  mutations: { createTask: "ADD", updateTask: "MOVE", deleteTask: "REMOVE", archive: "REFETCH" },
};

/** A promise's value or error, so that a test may await it later. */
const outcomeOf = (promise) =>
  promise.then(
    ({ data }) => ({ data }),
    (error) => ({ error }),
  );
const coded = ({ error }) => error.networkError ?? error;

describe.for(["with a module", "with no module"])("%s", (mode) => {
  async function start(options) {
    let rows = [{ id: "1", title: "Old" }];
    let serial = 1;
    const find = ({ id }) => rows.find((row) => row.id === id);
    const server = serverOf(SDL, {
      tasks: () => rows,
      task: find,
      createTask: ({ input }) =>
        input.title
          ? { task: (rows[rows.length] = { id: String(++serial), ...input }), errors: [] }
          : { errors: ["A title is needed."] },
      updateTask: (args) => find(args) && Object.assign(find(args), args.input),
      deleteTask: (args) => find(args) && rows.splice(rows.indexOf(find(args)), 1)[0],
      archive: ({ taskIds }) => (rows = rows.filter(({ id }) => !taskIds.includes(id))).length,
    });
    const app = createApp(
      {
        ...(mode === "with a module" ? { schema: await moduleOf(SDL) } : BY_HAND),
        lists: { "Query.tasks": { of: "Task", row: "BOTTOM" } },
        temporaryIds: true,
        ...options,
      },
      { server },
    );
    const shown = await app.watch(TASKS);
    const task = (id, input) => ({
      __typename: "Task",
      id,
      title: "",
      rank: null,
      parentId: null,
      ...input,
    });
    const send = (mutation, variables, optimisticResponse, more) =>
      outcomeOf(app.client.mutate({ mutation, variables, optimisticResponse, ...more }));
    const sent = [];
    app.network.manual = true;
    return Object.assign(app, {
      shown,
      send,
      sent,
      titles: () => shown.data.tasks.map(({ title }) => title).join(),
      create: (id, input) =>
        send(
          CREATE,
          { input },
          { createTask: { __typename: "TaskPayload", task: task(id, input), errors: [] } },
        ),
      edit: (id, input, more) => send(EDIT, { id, input }, { updateTask: task(id, input) }, more),
      remove: (id) => send(DELETE, { id }, { deleteTask: { __typename: "Task", id } }),
      async pending() {
        await settle();
        return app.network.pending.map(({ name }) => name);
      },
      /** Answers each request in turn, and notes the variables of each. */
      async finish() {
        while ((await app.pending()).length) {
          const request = app.network.pending.shift();
          if (request.name !== "tasks") sent.push(request.variables);
          request.respond();
        }
      },
    });
  }

  test("an edit shows at once, waits for the create, and is sent with the real id", async () => {
    const app = await start();
    app.create("-1", { title: "New" });
    const edit = app.edit("-1", { title: "Renamed" });
    expect(await app.pending()).toEqual(["Create"]);
    expect(app.titles()).toBe("Old,Renamed");
    app.shown.frames.length = 0;
    await app.finish();
    expect(app.sent[1]).toEqual({ id: "2", input: { title: "Renamed" } });
    expect((await edit).data.updateTask.id).toBe("2");
    expect(new Set(app.shown.frames.map(({ tasks }) => tasks.at(-1).title))).toEqual(
      new Set(["Renamed"]),
    );
    app.expectFresh();
  });

  describe.for(["a rule", "no rule"])(
    "when a refetch brings a row to a list with %s before its create is answered",
    (kind) => {
      test.for([
        ["rename", (app) => app.edit("-1", { title: "Renamed" }), "Old,Renamed"],
        ["deletion", (app) => app.remove("-1"), "Old"],
      ])("its %s stays on screen", async ([, change, titles]) => {
        const app = await start(
          kind === "no rule" && mode === "with a module" ? { lists: {} } : {},
        );
        app.create("-1", { title: "First" });
        await settle();
        change(app);
        await settle();
        app.network.pending[0].run();
        app.shown.frames.length = 0;
        app.send(ARCHIVE, { ids: [] });
        for (const name of ["Archive", "tasks"]) {
          await settle();
          app.network.take(name).respond();
        }
        await app.finish();
        const shown = app.shown.frames.map(({ tasks }) =>
          tasks
            .map(({ title }) => title)
            .sort()
            .join(),
        );
        expect(shown.filter((each) => each !== titles)).toEqual([]);
        app.expectFresh();
      });
    },
  );

  test("a deleted row never comes back", async () => {
    const app = await start();
    app.create("-1", { title: "New" });
    app.remove("-1");
    await settle();
    const frames = app.record(TASKS, {}, ({ tasks }) => ids(tasks));
    await app.finish();
    expect(new Set(frames)).toEqual(new Set(["1"]));
    expect(app.sent[1]).toEqual({ id: "2" });
    app.expectFresh();
  });

  test("a chain of three creates is sent in turn", async () => {
    const app = await start();
    app.create("a", { title: "Project" });
    app.create("b", { title: "Task", parentId: "a" });
    app.create("c", { title: "Step", parentId: "b" });
    expect(await app.pending()).toEqual(["Create"]);
    expect(app.titles()).toBe("Old,Project,Task,Step");
    await app.finish();
    expect(app.sent.map(({ input }) => input.parentId)).toEqual([undefined, "2", "3"]);
    app.expectFresh();
  });

  test("mutations about one row keep their order, and others never wait", async () => {
    const app = await start();
    app.create("-1", { title: "New" });
    for (const title of ["First", "Second"]) app.edit("-1", { title });
    app.edit("1", { title: "Other" });
    expect(await app.pending()).toEqual(["Create", "Edit"]);
    await app.finish();
    expect(app.sent.map(({ input }) => input.title)).toEqual(["New", "Other", "First", "Second"]);
    app.expectFresh();
  });

  test("a bulk mutation has its one temporary id replaced", async () => {
    const app = await start();
    app.create("-1", { title: "New" });
    app.send(ARCHIVE, { ids: ["1", "-1"] });
    await app.finish();
    expect(app.sent[1]).toEqual({ ids: ["1", "2"] });
    app.expectFresh();
  });

  test("two creates with one made-up id are both saved, and using the id is an error", async () => {
    const app = await start();
    for (const title of ["One", "Two"]) app.create("-1", { title });
    const edit = app.edit("-1", { title: "Which?" });
    await app.finish();
    expect(coded(await edit).code).toBe("DUPLICATE_ID");
    expect(app.errors.map(({ code }) => code)).toEqual(["DUPLICATE_ID"]);
    expect(app.titles()).toBe("Old,One,Two");
  });

  test("after a create fails, what waited is rolled back and never sent", async () => {
    const app = await start();
    app.create("a", { title: "New" });
    const waiters = [
      app.create("b", { title: "Inner", parentId: "a" }),
      app.edit("b", { title: "Renamed" }),
    ];
    await settle();
    app.network.take("Create").fail();
    expect(await app.pending()).toEqual(["tasks"]);
    const [first, second] = (await Promise.all(waiters)).map(coded);
    expect(first).toMatchObject({
      code: "CREATE_FAILED",
      cause: { message: "The network is down." },
    });
    expect(second.cause).toBe(first);
    expect(app.titles()).toBe("Old");
    expect(app.cache.extract(true)).toEqual(app.cache.extract());
  });

  test("a create that is refused in its payload has failed too", async () => {
    const app = await start();
    app.create("-1", { title: "" });
    const edit = app.edit("-1", { title: "Renamed" });
    await app.finish();
    expect(coded(await edit)).toMatchObject({
      code: "CREATE_FAILED",
      cause: { createTask: { errors: ["A title is needed."] } },
    });
    expect(app.network.mutations).toEqual(["Create"]);
    app.expectFresh();
  });

  test("an aborted waiter is never sent, and does not hold up the next", async () => {
    const app = await start();
    const controller = new AbortController();
    app.create("-1", { title: "New" });
    const aborted = app.edit(
      "-1",
      { title: "Aborted" },
      { context: { fetchOptions: { signal: controller.signal } } },
    );
    app.edit("-1", { title: "Kept" });
    await settle();
    controller.abort();
    await app.finish();
    expect(coded(await aborted).name).toBe("AbortError");
    expect(app.sent.map(({ input }) => input.title)).toEqual(["New", "Kept"]);
  });

  test("a query waits too, unless its reader has gone", async () => {
    const app = await start();
    const query = (name) => gql(`query ${name}($id: ID!) { task(id: $id) { id title } }`);
    app.create("-1", { title: "New" });
    const [page, left] = ["Page", "Left"].map((name) => app.observe(query(name), { id: "-1" }));
    expect(await app.pending()).toEqual(["Create"]);
    left.stop();
    await app.finish();
    expect(page.data.task).toMatchObject({ id: "2", title: "New" });
    expect(app.sent.slice(1).every(({ id }) => id === "2")).toBe(true);
  });

  test("a reset while one waits loses neither mutation", async () => {
    const app = await start();
    app.create("-1", { title: "New" });
    const edit = app.edit("-1", { title: "Renamed" });
    await settle();
    const reset = app.client.resetStore();
    await app.finish();
    await reset;
    expect((await edit).data.updateTask.id).toBe("2");
    expect(app.titles()).toBe("Old,Renamed");
  });

  test("text and numbers that only look like the id stay as typed", async () => {
    const app = await start();
    app.create("-1", { title: "New" });
    app.edit("1", { title: "-1", rank: -1 });
    app.edit("-1", { title: "-1", rank: -1 });
    expect(await app.pending()).toEqual(["Create", "Edit"]);
    await app.finish();
    expect(app.sent.slice(1)).toEqual(
      ["1", "2"].map((id) => ({ id, input: { title: "-1", rank: -1 } })),
    );
  });

  test("the id translates for five minutes after the create", async () => {
    const app = await start();
    app.create("-1", { title: "New" });
    for (const minutes of [4, 2]) {
      await app.finish();
      vi.advanceTimersByTime(minutes * 60_000);
      app.send(EDIT, { id: "-1", input: { title: "Late" } });
    }
    await app.finish();
    expect(app.sent.slice(1).map(({ id }) => id)).toEqual(["2", "-1"]);
  });

  test("with the option off, the made-up id is sent at once", async () => {
    const app = await start({ temporaryIds: false });
    app.create("-1", { title: "New" });
    app.edit("-1", { title: "Renamed" });
    expect(await app.pending()).toEqual(["Create", "Edit"]);
    expect(app.network.take("Edit").variables.id).toBe("-1");
  });
});

test("a numeric id stays a number, at any depth, and a rank that equals it stays as it is", async () => {
  const sdl = `type Task { id: Int!, rank: Int } input Pick { id: Int } input Link { connect: [Pick!] }
    input Data { rank: Int, blockers: Link } type Query { tasks: [Task!]! }
    type Mutation { createTask(data: Data): Task! }`;
  const received = [];
  const createTask = ({ data }) => ({ id: received.push(data) + 6 });
  const app = createApp(
    { schema: await moduleOf(sdl), temporaryIds: true },
    { server: serverOf(sdl, { createTask }) },
  );
  const create = (id, data) =>
    app.client.mutate({
      mutation: gql("mutation Create($data: Data) { createTask(data: $data) { id } }"),
      variables: { data },
      optimisticResponse: { createTask: { __typename: "Task", id } },
    });
  await Promise.all([
    create(-1, {}),
    create(-2, { rank: -1, blockers: { connect: [{ id: 3 }, { id: -1 }] } }),
  ]);
  expect(received[1]).toEqual({ rank: -1, blockers: { connect: [{ id: 3 }, { id: 7 }] } });
});
