import { gql } from "@apollo/client/core";
import { onTestFinished, test } from "vitest";
import { generate } from "../support/generate";
import { createHttpApp } from "../support/httpApp";
import { startJsonServer } from "../support/jsonServer";
import { usePostgres } from "../support/postgres";
import { input, timeout, walkGenerated } from "./generatedWalk";

const postgres = usePostgres();

test("PostGraphile 4", { timeout }, async () => {
  await postgres.fill([]);
  await walkGenerated("PostGraphile 4", `${postgres.url}/graphql`, (ask) => {
    const columns = ({ owner, score, stage, rank, ...fields }) =>
      input({
        ...fields,
        ...JSON.parse(
          JSON.stringify({
            rank: score === null ? null : rank,
            note: stage?.toLowerCase(),
            userId: owner === undefined ? owner : owner + 1,
          }),
        ),
      }) || "note: null";
    const NODES = "totalCount nodes { id title done }";
    const all = (args, selection = NODES) => `allTodos${args && `(${args})`} { ${selection} }`;
    return {
      variants: [
        all(""),
        all("condition: { done: false }, orderBy: RANK_ASC"),
        all("orderBy: RANK_DESC"),
        all("orderBy: [NOTE_DESC, RANK_ASC]"),
        all("orderBy: TITLE_ASC"),
        all("condition: { rank: null }"),
        all(
          'filter: { or: [{ title: { includesInsensitive: "AL" } }, { rank: { notEqualTo: 3 } }] }',
        ),
        all('filter: { userByUserId: { team: { equalTo: "red" } } }'),
        all('filter: { tags: { contains: ["x"] } }'),
        all('condition: { note: "open" }', "totalCount"),
        all("filter: { rank: { greaterThan: 20 } }", "totalCount"),
        ...[0, 4, 8].map((offset) => all(`first: 4, offset: ${offset}, orderBy: RANK_ASC`)),
        all(
          "first: 5, orderBy: ID_DESC",
          "edges { cursor node { id title } } pageInfo { hasNextPage endCursor }",
        ),
        ...[1, 2].map(
          (id) => `userById(id: ${id}) { id todosByUserId(orderBy: RANK_DESC) { ${NODES} } }`,
        ),
      ],
      ids: async () => (await ask(`{ ${all("")} }`)).allTodos.nodes.map(({ id }) => id),
      create: (fields) => `createTodo(input: { todo: { ${columns(fields)} } }) { todo { id } }`,
      edit: (id, fields) =>
        `updateTodoById(input: { id: ${id}, todoPatch: { ${columns(fields)} } }) { todo { id } }`,
      remove: (id) => `deleteTodoById(input: { id: ${id} }) { deletedTodoId }`,
      tag: (id, tags) =>
        `updateTodoById(input: { id: ${id}, todoPatch: { tags: ${JSON.stringify(tags.map((tag) => "xy"[tag]))} } }) { todo { id } }`,
    };
  });
});

test("json-graphql-server", { timeout }, async () => {
  const first = { title: "first", done: true, rank: 1, state: "OPEN", user_id: 1, tags: ["x"] };
  const server = await startJsonServer({
    todos: [
      { id: 1, ...first, score: 1 },
      { id: 2, ...first, score: null },
    ],
    users: [
      { id: 1, name: "one" },
      { id: 2, name: "two" },
    ],
  });
  onTestFinished(server.stop);
  await walkGenerated("json-graphql-server", server.url, (ask) => {
    const columns = ({ owner, stage, ...fields }) =>
      input(
        JSON.parse(
          JSON.stringify({
            ...fields,
            state: stage,
            user_id: owner === undefined ? owner : owner + 1,
          }),
        ),
      );
    const all = (args) => `allTodos${args && `(${args})`} { id title done }`;
    return {
      variants: [
        all(""),
        all('filter: { done: false }, sortField: "rank"'),
        all('sortField: "rank", sortOrder: "desc"'),
        all('sortField: "score"'),
        all('sortField: "title"'),
        all('sortField: "state"'),
        all("filter: { score: null }"),
        all("filter: { score_lt: 5 }"),
        all('filter: { q: "AL" }'),
        all('filter: { tags: "x" }'),
        '_allTodosMeta(filter: { state: "OPEN" }) { count }',
        "_allTodosMeta(filter: { rank_gt: 20 }) { count }",
        ...[0, 1, 2].map((page) => all(`page: ${page}, perPage: 4, sortField: "rank"`)),
        all("page: 0"),
        ...[1, 2].map((id) => `User(id: ${id}) { id Todos { id title } }`),
      ],
      ids: async () => (await ask(`{ ${all("")} }`)).allTodos.map(({ id }) => id),
      create: (fields) => `createTodo(${columns(fields)}, tags: []) { id }`,
      edit: (id, fields) => `updateTodo(id: "${id}", ${columns(fields)}) { id }`,
      remove: (id) => `removeTodo(id: "${id}") { id }`,
      tag: (id, tags) =>
        `updateTodo(id: "${id}", tags: ${JSON.stringify(tags.map((tag) => "xy"[tag]))}) { id }`,
    };
  });
});

test.for(["Seat", "Ticket"])(
  "PostGraphile 4 orders a %s by its whole key, though one column is `id`",
  async (type) => {
    const [url, name] = [`${postgres.url}/graphql`, type.toLowerCase()];
    await postgres.sql(`insert into ${name}s values (1, 5, 'a'), (2, 6, 'b')`);
    const app = createHttpApp(url, { schema: await generate(url) });
    await app.watchAll([gql(`{ all${type}s { nodes { nodeId hall id } } }`)]);
    for (const row of ["hall: 1, id: 9", "hall: 3, id: 1"]) {
      await app.mutate(
        gql(`mutation { create${type}(input: { ${name}: { ${row} } }) { ${name} { nodeId } } }`),
      );
      await app.expectFresh();
    }
  },
);

test("PostGraphile 4: a lookup that selects no id is null once its row is deleted", async () => {
  const url = `${postgres.url}/graphql`;
  await postgres.sql("insert into seats values (7, 7, 'gone')");
  const app = createHttpApp(url, { schema: await generate(url) });
  await app.watchAll([gql`{ seatBySlug(slug: "gone") { hall } }`]);
  await app.mutate(
    gql`mutation { deleteSeatByHallAndId(input: { hall: 7, id: 7 }) { seat { nodeId } } }`,
  );
  await app.expectFresh();
});

test.for(["org id", "nodeId"])(
  "PostGraphile 4 places a row by a key of two columns that no mutation takes, in a list that shows its %s",
  async (selection) => {
    const url = `${postgres.url}/graphql`;
    await postgres.sql("delete from members");
    await postgres.sql("insert into members values (1, 1), (1, 2), (2, 3)");
    const app = createHttpApp(url, { schema: await generate(url) });
    await app.watchAll([gql(`{ allMembers { nodes { ${selection} } } }`)]);
    await app.mutate(
      gql`mutation { createMember(input: { member: { org: 1, id: 9 } }) { member { org id } } }`,
    );
    await app.expectFresh();
  },
);
