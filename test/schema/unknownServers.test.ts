// On a server that it has never met, the generated module alone is right, by refetching.
import { gql } from "@apollo/client/core";
import { expect, test } from "vitest";
import { createApp, settle } from "../support/app";
import { generate } from "../support/generate";
import { captureWarnings, serverOf } from "../support/table";

const SDL = `
  type Issue { id: ID!, title: String, labels: [Label], labelCount: Int, tags: [Tag] }
  type IssueSummary { id: ID!, title: String }
  type Label { id: ID!, name: String }
  type Tag { text: String }
  type Stats { open: Int, longest: Int }
  type Viewer { recent: [IssueSummary], stats: Stats }
  type Found { hits: [Issue], took: Int }
  type Status { status: String }
  union Saved = Issue | Status
  type Query { issues(top: Int = 2): [Issue], search(q: String): Found, labels: [Label], viewer: Viewer, issue(id: ID): Issue, titles: [String], howMany: Int }
  type Mutation {
    createIssue(title: String): Saved
    updateIssue(id: ID, title: String): Issue
    deleteIssue(id: ID): Status
    issueRemoveLabel(id: ID, labelId: ID): Issue
    removeLabel(issueId: ID, id: ID): Label
    addLabel(issueId: ID, labelId: ID): Label
    tidy: Boolean
  }`;

function createTracker() {
  const labels = ["1", "2"].map((id) => ({ id, name: `label ${id}` }));
  let issues = [];
  const find = (id) => issues.find((issue) => issue.id === id);
  function createIssue({ title }) {
    const issue = { __typename: "Issue", id: `${issues.length + 1}0`, title, labels: [...labels] };
    issues.push(
      Object.assign(issue, {
        labelCount: () => issue.labels.length,
        tags: () => [{ text: issue.title }],
      }),
    );
    return issue;
  }
  const unlabel = (issue, id) =>
    Object.assign(issue, { labels: issue.labels.filter((label) => label.id !== id) });
  for (const title of ["a", "bbb", "cc"]) createIssue({ title });
  return serverOf(SDL, {
    issues: ({ top }) => issues.toSorted((a, b) => b.title.length - a.title.length).slice(0, top),
    search: ({ q }) => ({ hits: issues.filter(({ title }) => title.includes(q)) }),
    labels: () =>
      labels.filter((label) => issues.filter((issue) => issue.labels.includes(label)).length > 2),
    viewer: () => ({
      recent: issues.toReversed(),
      stats: { open: issues.length, longest: Math.max(...issues.map(({ title }) => title.length)) },
    }),
    issue: ({ id }) => find(id),
    titles: () => issues.map(({ title }) => title),
    howMany: () => issues.length,
    createIssue,
    updateIssue: ({ id, title }) => Object.assign(find(id), { title }),
    deleteIssue: ({ id }) =>
      (issues = issues.filter((issue) => issue.id !== id)) && { status: "GONE" },
    issueRemoveLabel: ({ id, labelId }) => unlabel(find(id), labelId),
    removeLabel: ({ issueId, id }) => unlabel(find(issueId), id) && labels[id - 1],
    addLabel: ({ issueId, labelId }) =>
      find(issueId).labels.push(labels[labelId - 1]) && labels[labelId - 1],
    tidy: () => void issues.shift(),
  });
}

test("several types for one table, a delete that returns a status, and verbs that mislead", async () => {
  const warnings = captureWarnings();
  const schema = await generate(SDL);
  const app = createApp({ schema }, { server: createTracker() });
  for (const text of [
    "issues { id title }",
    'search(q: "b") { hits { title } }',
    "labels { id }",
    "viewer { recent { id title } stats { open longest } }",
    "titles",
    "howMany",
    ...["labels { id }", "labelCount", "tags { text }"].map(
      (field) => `issue(id: "20") { ${field} }`,
    ),
  ])
    await app.watch(gql(`{ ${text} }`));

  for (const text of [
    'createIssue(title: "bbbbb") { __typename }',
    'createIssue(title: "b") { ... on Issue { title } }',
    'updateIssue(id: "20", title: "z") { id }',
    'issueRemoveLabel(id: "20", labelId: "1") { id }',
    'removeLabel(issueId: "20", id: "2") { id }',
    'addLabel(issueId: "20", labelId: "2") { id }',
    'deleteIssue(id: "30") { status }',
    "tidy",
  ]) {
    await app.mutate(gql(`mutation { ${text} }`));
    await settle();
    app.expectFresh();
  }
  expect(
    Object.entries(schema.mutations).map(([name, { operation }]) => `${name} ${operation}`),
  ).toEqual([
    "createIssue ADD",
    "updateIssue MOVE",
    "deleteIssue REMOVE",
    ...["issueRemoveLabel", "removeLabel", "addLabel", "tidy"].map((name) => `${name} REFETCH`),
  ]);
  expect(warnings).toEqual([]);
});

test("lists inside a union or a JSON value are refetched, and a union of a row and an error is no list", async () => {
  const sdl = `
    scalar JSON
    type Post { id: ID! }
    type Found { posts: [Post] }
    type DeniedError { code: Int }
    union Search = Found | DeniedError
    union Lookup = Post | DeniedError
    type Query { posts: [Post], search: Search, post: Lookup, stats: JSON, relay: Query }
    type Mutation { createPost: Post }`;
  const posts = [{ id: "1" }];
  const server = serverOf(sdl, {
    search: { __typename: "Found", posts },
    stats: () => ({ posts: posts.length }),
    createPost: () => posts[posts.push({ id: "2" }) - 1],
  });
  const schema = await generate(sdl);
  const app = createApp({ schema }, { server });
  await app.watch(gql`{ search { ... on Found { posts { id } } } }`);
  await app.watch(gql`{ stats }`);
  await app.mutate(gql`mutation { createPost { id } }`);
  await settle();
  app.expectFresh();
  expect(Object.keys(schema.lists)).toEqual(["Query.posts", "Query.search", "Query.stats"]);
});

test("an override by key makes a list cheaper, and `false` turns a mutation off", async () => {
  const lists = { "Query.howMany": { of: "Issue" } };
  const app = createApp(
    {
      schema: await generate(SDL),
      lists,
      mutations: {
        createIssue: "ADD",
        deleteIssue: { operation: "REMOVE", typename: "Issue" },
        addLabel: false,
      },
    },
    { server: createTracker() },
  );
  await app.watch(gql`{ howMany }`);
  for (const text of [
    'createIssue(title: "d") { id }',
    'deleteIssue(id: "30") { status }',
    'addLabel(issueId: "20", labelId: "2") { id }',
  ])
    await app.mutate(gql(`mutation { ${text} }`));
  await settle();
  app.expectFresh();
  // A status word may report a failure, so only the delete is confirmed.
  expect(app.network.queries).toHaveLength(1);
});

test("Hasura's conventions are recognised", async () => {
  const ARGS = "where: todos_bool_exp, order_by: [todos_order_by!], limit: Int, offset: Int";
  const { lists, mutations } = await generate(`
    schema { query: query_root, mutation: mutation_root }
    enum order_by { asc desc } input Int_comparison_exp { _eq: Int }
    input todos_bool_exp { id: Int_comparison_exp } input todos_order_by { id: order_by } input todos_insert_input { id: Int }
    type todos { id: Int!, user: users } type users { id: Int!, todos(${ARGS}): [todos!]! } type open_todos { id: Int }
    type todos_aggregate_fields { count: Int! } type todos_aggregate { aggregate: todos_aggregate_fields, nodes: [todos!]! }
    type todos_mutation_response { affected_rows: Int!, returning: [todos!]! }
    type query_root {
      todos(${ARGS}): [todos!]!, todos_aggregate(${ARGS}): todos_aggregate!, todos_by_pk(id: Int!): todos, users_by_pk(id: Int!): users
      open_todos(${ARGS}): [open_todos!]!, search_todos(${ARGS}): [todos!]!
    }
    type mutation_root {
      insert_todos_one(object: todos_insert_input!): todos, insert_todos(objects: [todos_insert_input!]!): todos_mutation_response
      update_todos_by_pk: todos, update_todos_many: [todos_mutation_response], delete_todos(where: todos_bool_exp!): todos_mutation_response
      delete_users_by_pk(id: Int!): users
    }`);
  expect(patched(lists)).toEqual(["Query.todos", "Query.todos_aggregate", "users.todos"]);
  expect(lists["users.todos"].parent).toBe("user");
  expect(lists["Query.todos"].filter({ id: 2 }, { where: { id: { _eq: 2 } } })).toBe(true);
  expect(operations(mutations)).toEqual(["ADD", "ADD", "MOVE", "REFETCH", "REMOVE", "REMOVE"]);
  expect(mutations.insert_todos_one[1].ifGiven).toEqual(["on_conflict", "onConflict", "user"]);
  expect(mutations.delete_users_by_pk[1]).toEqual({ operation: "REFETCH", typename: ["todos"] });
});

test("Prisma's conventions are recognised", async () => {
  const ARGS =
    "where: TodoWhereInput, orderBy: [TodoOrderByWithRelationInput!], take: Int, skip: Int";
  const { lists, mutations } = await generate(`
    enum SortOrder { asc desc } enum Level { LOW HIGH } input StringFilter { equals: String, mode: String }
    input TodoWhereInput { AND: [TodoWhereInput!], OR: [TodoWhereInput!], NOT: [TodoWhereInput!], title: StringFilter }
    input TodoOrderByWithRelationInput { level: SortOrder } input TodoWhereUniqueInput { id: Int }
    type Todo { id: Int!, title: String!, level: Level!, user: User } type User { id: Int!, todos(${ARGS}): [Todo!]! }
    type AffectedRowsOutput { count: Int! }
    type Query { todos(${ARGS}): [Todo!]!, todosCount(where: TodoWhereInput): Int!, myTodos(${ARGS}): [Todo!]!, user: User }
    type Mutation {
      createOneTodo: Todo!, updateOneTodo: Todo, upsertOneTodo: Todo!, deleteOneTodo(where: TodoWhereUniqueInput!): Todo
      deleteManyTodo(where: TodoWhereInput): AffectedRowsOutput!
    }`);
  expect(patched(lists)).toEqual(["Query.todos", "Query.todosCount", "User.todos"]);
  expect(lists["Query.todos"].sort({ orderBy: { level: "asc" } })[0].compare("LOW", "HIGH")).toBe(
    -1,
  );
  expect(operations(mutations)).toEqual(["ADD", "MOVE", "UPSERT", "REMOVE", "REFETCH"]);
});

const patched = (lists) => Object.keys(lists).filter((key) => lists[key].dependsOn !== "all");
const operations = (mutations) =>
  Object.values(mutations).map((steps) => [steps].flat()[0].operation);
