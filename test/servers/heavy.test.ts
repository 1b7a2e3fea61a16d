import { expect, test } from "vitest";
import { generate } from "../support/generate";
import { input, startServer, timeout, walkGenerated } from "./generatedWalk";

const text = JSON.stringify;

test.for(["amber", "relay"])("PostGraphile 5, %s preset", { timeout }, async (preset) =>
  walkGenerated(
    `PostGraphile 5 (${preset})`,
    await startServer("postgraphile5", preset),
    async (ask) => {
      const { allUsers, allTags } = await ask(
        "{ allUsers { nodes { id } } allTags { nodes { id } } }",
      );
      const [users, tags] = [allUsers, allTags].map(({ nodes }) => nodes.map(({ id }) => id));
      /** The Relay preset names a row by its node id, and the other by the key in it. */
      const naming = (relation, column, id) =>
        preset === "relay" ? { [relation]: id } : { [column]: JSON.parse(atob(id))[1] };
      const columns = ({ owner, ...fields }) =>
        input({
          ...fields,
          ...(owner !== undefined && naming("userByOwnerId", "ownerId", users[owner])),
        });
      const NODES = "totalCount nodes { id title done }";
      const EDGES = "edges { cursor node { id title } } pageInfo { hasNextPage endCursor }";
      const all = (args, selection = NODES) => `allTodos${args && `(${args})`} { ${selection} }`;
      return {
        variants: [
          all(""),
          all("condition: { done: false }, orderBy: RANK_ASC"),
          all("orderBy: RANK_DESC"),
          all("orderBy: [SCORE_DESC, RANK_ASC]"),
          all("orderBy: [DONE_ASC, RANK_DESC]"),
          all("orderBy: TITLE_ASC"),
          all("condition: { score: null }"),
          all("filter: { stage: { lessThan: BLOCKED } }"),
          all(
            'filter: { or: [{ title: { includesInsensitive: "AL" } }, { score: { notEqualTo: 3 } }] }',
          ),
          all('filter: { userByOwnerId: { name: { equalTo: "one" } } }'),
          all("condition: { stage: OPEN }", "totalCount"),
          all("filter: { rank: { greaterThan: 20 } }", "totalCount"),
          ...[0, 4, 8].map((offset) => all(`first: 4, offset: ${offset}, orderBy: RANK_ASC`)),
          all("first: 5, orderBy: PRIMARY_KEY_DESC", EDGES),
          ...users.map(
            (id) => `user(id: ${text(id)}) { id todosByOwnerId(orderBy: RANK_DESC) { ${NODES} } }`,
          ),
          ...tags.map(
            (id) =>
              `tag(id: ${text(id)}) { id todoTagsByTagId { totalCount nodes { id todoByTodoId { id title } } } }`,
          ),
        ],
        ids: async () => (await ask(`{ ${all("")} }`)).allTodos.nodes.map(({ id }) => id),
        create: (fields) => `createTodo(input: { todo: { ${columns(fields)} } }) { todo { id } }`,
        edit: (id, fields) =>
          `updateTodo(input: { id: ${text(id)}, todoPatch: { ${columns(fields)} } }) { todo { id } }`,
        remove: (id) => `deleteTodo(input: { id: ${text(id)} }) { deletedTodoId }`,
        async tag(id, wanted) {
          const { todo } = await ask(
            `{ todo(id: ${text(id)}) { todoTagsByTodoId { nodes { id tagByTagId { id } } } } }`,
          );
          return tags.flatMap((tag, index) => {
            const old = todo.todoTagsByTodoId.nodes.find(({ tagByTagId }) => tagByTagId.id === tag);
            if (!!old === wanted.includes(index)) return [];
            const ends = input({
              ...naming("todoByTodoId", "todoId", id),
              ...naming("tagByTagId", "tagId", tag),
            });
            return old
              ? `deleteTodoTag(input: { id: ${text(old.id)} }) { todoTag { id } }`
              : `createTodoTag(input: { todoTag: { ${ends} } }) { todoTag { id } }`;
          });
        },
      };
    },
  ),
);

test(
  "PostGraphile 5 under its preset for version 4 is not taken for version 4",
  { timeout },
  async () => {
    const { lists } = await generate(await startServer("postgraphile5", "v4"));
    expect(lists["Query.allTodos"].sort({ orderBy: "RANK_DESC" }).at(-1)).toMatchObject({
      field: "id",
      direction: "DESC",
    });
  },
);

test("Payload", { timeout }, async () =>
  walkGenerated("Payload", await startServer("payload"), (ask) => {
    const data = ({ owner, ...fields }) =>
      input({ ...fields, ...(owner !== undefined && { owner: owner + 1 }) });
    const DOCS = "docs { id title done }";
    const all = (args, selection = `${DOCS} totalDocs`) =>
      `Todos${args && `(${args})`} { ${selection} }`;
    const whole = (args) => all(`limit: 0, ${args}`);
    return {
      variants: [
        all("", `${DOCS} totalDocs totalPages page limit hasNextPage hasPrevPage`),
        whole('where: { done: { equals: false } }, sort: "rank"'),
        whole('sort: "-rank"'),
        whole('sort: "score"'),
        whole('sort: "title"'),
        whole('sort: "stage"'),
        whole("where: { score: { exists: false } }"),
        whole("where: { score: { not_equals: 3 } }"),
        whole("where: { stage: { in: [OPEN, DOING] } }"),
        whole('where: { OR: [{ title: { like: "AL ta" } }, { rank: { less_than: 9 } }] }'),
        whole("where: { owner: { equals: 2 } }"),
        whole("where: { tags: { in: [1] } }"),
        "countTodos(where: { stage: { equals: OPEN } }) { totalDocs }",
        "countTodos(where: { rank: { greater_than: 20 } }) { totalDocs }",
        ...[1, 2, 3].map((page) =>
          all(
            `limit: 4, page: ${page}, sort: "rank"`,
            `${DOCS} totalDocs totalPages pagingCounter`,
          ),
        ),
        ...[1, 2].map((id) => `User(id: ${id}) { id todos(sort: "-rank") { ${DOCS} } }`),
        ...[1, 2].map((id) => `Tag(id: ${id}) { id todos { ${DOCS} } }`),
      ],
      ids: async () => (await ask(`{ ${whole("")} }`)).Todos.docs.map(({ id }) => id),
      create: (fields) => `createTodo(data: { ${data(fields)} }) { id }`,
      edit: (id, fields) => `updateTodo(id: ${id}, data: { ${data(fields)} }) { id }`,
      remove: (id) => `deleteTodo(id: ${id}) { id }`,
      tag: (id, tags) =>
        `updateTodo(id: ${id}, data: { tags: ${text(tags.map((tag) => tag + 1))} }) { id }`,
    };
  }),
);

test.for(["plain", "drafts"])("Strapi, %s", { timeout }, async (mode) =>
  walkGenerated(`Strapi (${mode})`, await startServer("strapi", mode), async (ask) => {
    const found = await ask("{ members { documentId } tags { documentId } }");
    const [members, tags] = [found.members, found.tags].map((rows) =>
      rows.map(({ documentId }) => documentId),
    );
    const data = ({ owner, ...fields }) =>
      input({ ...fields, ...(owner !== undefined && { owner: members[owner] }) });
    const ROW = "documentId title done";
    const LONG = "pagination: { limit: 100 }";
    const all = (args) => `todos(${LONG}, ${args}) { ${ROW} }`;
    const SORT = 'sort: ["rank:desc", "createdAt"]';
    return {
      variants: [
        `todos { ${ROW} }`,
        all('filters: { done: { eq: false } }, sort: "rank"'),
        all('sort: "rank:desc"'),
        all('sort: ["score:desc", "rank"]'),
        all('sort: "title"'),
        all('sort: ["stage", "rank"]'),
        all(`filters: { score: { null: true } }, ${SORT}`),
        all(`filters: { not: { score: { eq: 3 } } }, ${SORT}`),
        all(`filters: { stage: { in: ["OPEN", "DOING"] } }, ${SORT}`),
        all(
          `filters: { or: [{ title: { containsi: "AL" } }, { rank: { between: [5, 15] } }] }, ${SORT}`,
        ),
        all(`filters: { owner: { name: { eq: "one" } } }, ${SORT}`),
        all(`filters: { tags: { documentId: { eq: ${text(tags[0])} } } }, ${SORT}`),
        'todos_connection(filters: { stage: { eq: "OPEN" } }) { pageInfo { total } }',
        "todos_connection(filters: { rank: { gt: 20 } }) { pageInfo { total pageCount } }",
        ...[1, 2, 3].map(
          (page) =>
            `todos_connection(pagination: { page: ${page}, pageSize: 4 }, sort: "rank") { nodes { ${ROW} } pageInfo { total pageCount page pageSize } }`,
        ),
        ...members.map((id) => `member(documentId: ${text(id)}) { documentId ${all(SORT)} }`),
        ...tags.map((id) => `tag(documentId: ${text(id)}) { documentId ${all(SORT)} }`),
      ],
      ids: async () => (await ask(`{ ${all(SORT)} }`)).todos.map(({ documentId }) => documentId),
      create: (fields) => `createTodo(data: { ${data(fields)} }) { documentId }`,
      edit: (id, fields) =>
        `updateTodo(documentId: ${text(id)}, data: { ${data(fields)} }) { documentId }`,
      remove: (id) => `deleteTodo(documentId: ${text(id)}) { documentId }`,
      tag: (id, wanted) =>
        `updateTodo(documentId: ${text(id)}, data: { tags: ${text(wanted.map((index) => tags[index]))} }) { documentId }`,
    };
  }),
);

test("Keystone", { timeout }, async () => {
  const describe = (ask) => {
    const data = ({ owner, ...fields }) =>
      `${input(fields)} ${owner === undefined ? "" : `owner: { connect: { id: ${owner + 1} } }`}`;
    const all = (args) => `todos${args && `(${args})`} { id title done }`;
    const SORT = "orderBy: [{ rank: desc }, { id: asc }]";
    return {
      variants: [
        // With no order, the server's rows may come in any.
        `unordered: ${all("")}`,
        all(`where: { done: { equals: false } }, ${SORT}`),
        all("orderBy: { id: desc }"),
        all("orderBy: [{ title: asc }, { id: asc }]"),
        all("orderBy: [{ score: desc }, { id: asc }]"),
        all("orderBy: [{ stage: asc }, { id: desc }]"),
        all(`where: { stage: { in: [OPEN, DOING] } }, ${SORT}`),
        all(`where: { OR: [{ rank: { gt: 30 } }, { score: { equals: 3 } }] }, ${SORT}`),
        all(`where: { owner: { name: { equals: "one" } } }, ${SORT}`),
        all(`where: { tags: { some: { id: { equals: 1 } } } }, ${SORT}`),
        "todosCount",
        "todosCount(where: { rank: { gt: 20 } })",
        ...[0, 4, 8].map((skip) => all(`take: 4, skip: ${skip}, ${SORT}`)),
        ...[1, 2].map((id) => `user(where: { id: ${id} }) { id todosCount ${all(SORT)} }`),
        ...[1, 2].map((id) => `tag(where: { id: ${id} }) { id ${all(SORT)} }`),
      ],
      ids: async () => (await ask(`{ ${all(SORT)} }`)).todos.map(({ id }) => id),
      create: (fields) => `createTodo(data: { ${data(fields)} }) { id }`,
      edit: (id, fields) => `updateTodo(where: { id: ${id} }, data: { ${data(fields)} }) { id }`,
      remove: (id) => `deleteTodo(where: { id: ${id} }) { id }`,
      tag: (id, [tag = 0, other]) =>
        `updateTodo(where: { id: ${id} }, data: { tags: { ${other ? "disconnect" : "connect"}: { id: ${tag + 1} } } }) { id }`,
    };
  };
  await walkGenerated("Keystone", await startServer("keystone"), describe, 0.2);
});
