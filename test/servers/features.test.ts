import { gql } from "@apollo/client/core";
import { test } from "vitest";
import { generate } from "../support/generate";
import { createHttpApp } from "../support/httpApp";
import { startServer, timeout, walkFeatures } from "./generatedWalk";

const text = JSON.stringify;

test(
  "PostGraphile 5: relations, a view, computed columns, functions and keys",
  { timeout },
  async () =>
    walkFeatures(
      "PostGraphile 5 (features)",
      await startServer("postgraphile5", "features"),
      (ask) => {
        const rows = async (field, selection = "rowId") =>
          (await ask(`{ ${field} { nodes { ${selection} } } }`))[field].nodes;
        const todo = async (any) => any(await rows("allTodos"))?.rowId;
        const TODOS = "totalCount nodes { id title }";
        const create = ({ any, word, number }) =>
          `createTodo(input: { todo: { title: ${word}, done: false, rank: ${number}, stage: OPEN, ownerId: ${any([1, 2])} } }) { todo { id } }`;
        return {
          variants: [
            `allTodos { ${TODOS} }`,
            `allTodos(filter: { todoTagsByTodoId: { some: { tagId: { equalTo: 1 } } } }) { ${TODOS} }`,
            `allTodos(filter: { commentsByTodoId: { none: { rowId: { isNull: false } } } }) { ${TODOS} }`,
            'allTodos(filter: { userByOwnerId: { name: { lessThan: "l" } } }) { totalCount }',
            `allTodos(filter: { commentCount: { greaterThan: 0 } }) { ${TODOS} }`,
            `allTodos(orderBy: [COMMENT_COUNT_DESC, PRIMARY_KEY_ASC]) { ${TODOS} }`,
            "allTodos(orderBy: RANK_ASC) { nodes { id commentCount todoTagsByTodoId { totalCount } } }",
            "allUsers(filter: { profileByUserIdExists: true }) { nodes { id name } }",
            "allUsers { nodes { id openCount profileByUserId { id } } }",
            `allOpenTodos { ${TODOS} }`,
            "allTags { nodes { id name todoTagsByTagId { totalCount } } }",
            "allDocs { totalCount nodes { id org title } }",
            "allDocs(condition: { org: 1 }) { totalCount }",
            "todoByRowId(rowId: 2) { id title done }",
          ],
          changes: {
            create,
            createAnother: create,
            complete: async ({ any }) =>
              `updateTodoByRowId(input: { rowId: ${await todo(any)}, todoPatch: { done: ${any([true, false])} } }) { todo { id } }`,
            remove: async ({ any }) =>
              `deleteTodoByRowId(input: { rowId: ${await todo(any)} }) { deletedTodoId }`,
            comment: async ({ any }) =>
              `createComment(input: { comment: { todoId: ${await todo(any)} } }) { comment { id } }`,
            rename: ({ any, word }) =>
              `updateUserByRowId(input: { rowId: ${any([1, 2])}, userPatch: { name: ${word} } }) { user { id } }`,
            async profile({ any }) {
              const userId = any([1, 2]);
              const old = (await rows("allProfiles", "rowId userId")).find(
                (row) => row.userId === userId,
              );
              return old
                ? `deleteProfileByRowId(input: { rowId: ${old.rowId} }) { deletedProfileId }`
                : `createProfile(input: { profile: { userId: ${userId} } }) { profile { id } }`;
            },
            async join({ any }) {
              const todoId = await todo(any);
              const isJoined = (await rows("allTodoTags", "todoId tagId")).some(
                (row) => row.todoId === todoId && row.tagId === 1,
              );
              return isJoined
                ? `deleteTodoTagByTodoIdAndTagId(input: { todoId: ${todoId}, tagId: 1 }) { clientMutationId }`
                : `createTodoTag(input: { todoTag: { todoId: ${todoId}, tagId: 1 } }) { clientMutationId }`;
            },
            addTag: async ({ any }) =>
              `addTag(input: { todoId: ${await todo(any)}, tagId: ${any([1, 2])} }) { result { id } }`,
            removeTag: async ({ any }) =>
              `removeTag(input: { todoId: ${await todo(any)}, tagId: ${any([1, 2])} }) { result { id } }`,
            createDoc: ({ any, word, number }) =>
              `createDoc(input: { doc: { org: ${any([1, 2])}, rowId: ${number}, title: ${word} } }) { doc { id } }`,
            async moveDoc({ any }) {
              const { org, rowId } = any(await rows("allDocs", "org rowId")) ?? {};
              return `updateDocByOrgAndRowId(input: { org: ${org}, rowId: ${rowId}, docPatch: { org: ${3 - org} } }) { doc { id } }`;
            },
          },
        };
      },
    ),
);

test("Payload: drafts, locales, an array, a manual order and a one-to-one", { timeout }, async () =>
  walkFeatures("Payload (features)", await startServer("payload", "features"), (ask) => {
    const one = async (any, field, args = "") =>
      any((await ask(`{ ${field}(limit: 0 ${args}) { docs { id } } }`))[field].docs)?.id;
    const article = (any) => one(any, "Articles", "draft: true");
    const DOCS = "totalDocs docs { id title }";
    return {
      variants: [
        `Articles(limit: 0, where: { _status: { equals: published } }) { ${DOCS} }`,
        // Apollo stores all copies of a row under its id, so only one copy's title can be shown.
        'Articles(limit: 0, draft: true, where: { title: { contains: "l" } }) { totalDocs docs { id } }',
        `Recipes(limit: 0, sort: "rank") { ${DOCS} }`,
        'Recipes(limit: 0, locale: de, where: { title: { contains: "l" } }) { docs { id rank } }',
        `Recipes(limit: 0, where: { title: { contains: "a" } }) { ${DOCS} }`,
        "Recipes(limit: 3) { docs { id steps { title } } }",
        `Cards(limit: 0) { ${DOCS} }`,
        "Authors(limit: 0) { docs { id badge { id title } } }",
        "Badges(limit: 0) { docs { id holder { docs { id } } } }",
        "countRecipes { totalDocs }",
      ],
      changes: {
        draft: ({ word }) => `createArticle(draft: true, data: { title: ${word} }) { id }`,
        publish: async ({ any }) =>
          `updateArticle(id: ${await article(any)}, data: { _status: published }) { id }`,
        revise: async ({ any, word }) =>
          `updateArticle(id: ${await article(any)}, draft: true, data: { title: ${word} }) { id title }`,
        recipe: ({ word, number }) =>
          `createRecipe(data: { title: ${word}, rank: ${number} }) { id }`,
        rename: async ({ any, word }) =>
          `updateRecipe(id: ${await one(any, "Recipes")}, data: { title: ${word} }) { id }`,
        translate: async ({ any, word }) =>
          `updateRecipe(id: ${await one(any, "Recipes")}, locale: de, data: { title: ${word} }) { id title }`,
        steps: async ({ any, word }) =>
          `updateRecipe(id: ${await one(any, "Recipes")}, data: { steps: [{ title: ${word} }] }) { id }`,
        card: ({ word }) => `createCard(data: { title: ${word} }) { id }`,
        author: ({ word }) => `createAuthor(data: { title: ${word} }) { id }`,
        badge: ({ word }) => `createBadge(data: { title: ${word} }) { id }`,
        award: async ({ any }) =>
          `updateAuthor(id: ${await one(any, "Authors")}, data: { badge: ${await one(any, "Badges")} }) { id }`,
      },
    };
  }),
);

test("Strapi: drafts, locales, a component and a one-to-one", { timeout }, async () =>
  walkFeatures("Strapi (features)", await startServer("strapi", "features"), (ask) => {
    const ALL = 'pagination: { limit: 100 }, sort: "createdAt"';
    const one = async (any, field, args = "") =>
      text(any((await ask(`{ ${field}(${ALL} ${args}) { documentId } }`))[field])?.documentId);
    const article = (any) => one(any, "articles", "status: DRAFT");
    const ROW = "documentId title";
    const draft = ({ word }) => `createArticle(status: DRAFT, data: { title: ${word} }) { ${ROW} }`;
    return {
      variants: [
        `articles(${ALL}) { ${ROW} }`,
        `articles(${ALL}, status: DRAFT) { ${ROW} }`,
        "articles_connection { pageInfo { total } }",
        `recipes(${ALL}) { ${ROW} }`,
        `recipes(${ALL}, locale: "de") { ${ROW} }`,
        `authors(${ALL}) { documentId steps { title } badge { ${ROW} } }`,
        `authors(${ALL}, filters: { badge: { title: { notNull: true } } }) { ${ROW} }`,
        `badges(${ALL}) { documentId holder { ${ROW} } }`,
        "authors_connection { pageInfo { total } }",
      ],
      changes: {
        draft,
        draftAnother: draft,
        article: ({ word }) => `createArticle(data: { title: ${word} }) { documentId }`,
        revise: async ({ any, word }) =>
          `updateArticle(documentId: ${await article(any)}, status: DRAFT, data: { title: ${word} }) { ${ROW} }`,
        publish: async ({ any }) =>
          `updateArticle(documentId: ${await article(any)}, status: PUBLISHED, data: {}) { documentId }`,
        remove: async ({ any }) =>
          `deleteArticle(documentId: ${await article(any)}) { documentId }`,
        removeGone: () => 'deleteAuthor(documentId: "gone") { documentId }',
        recipe: ({ word }) => `createRecipe(data: { title: ${word} }) { documentId }`,
        translate: async ({ any, word }) =>
          `updateRecipe(documentId: ${await one(any, "recipes")}, locale: "de", data: { title: ${word} }) { ${ROW} }`,
        author: ({ word }) => `createAuthor(data: { title: ${word} }) { documentId }`,
        steps: async ({ any, word }) =>
          `updateAuthor(documentId: ${await one(any, "authors")}, data: { steps: [{ title: ${word} }] }) { documentId }`,
        badge: ({ word }) => `createBadge(data: { title: ${word} }) { documentId }`,
        award: async ({ any }) =>
          `updateAuthor(documentId: ${await one(any, "authors")}, data: { badge: ${await one(any, "badges")} }) { documentId }`,
      },
    };
  }),
);

test(
  "PostGraphile 5: a lookup by a slug is null once its row is deleted by its key",
  { timeout },
  async () => {
    const url = await startServer("postgraphile5", "features");
    const app = createHttpApp(url, { schema: await generate(url) });
    await app.watchAll([gql`{ pageBySlug(slug: "d") { title } }`]);
    await app.mutate(gql`mutation { deletePageByRowId(input: { rowId: 2 }) { clientMutationId } }`);
    await app.expectFresh();
  },
);

test("Payload: a polymorphic relation loses a deleted row", { timeout }, async () => {
  const url = await startServer("payload", "features");
  const app = createHttpApp(url, { schema: await generate(url) });
  await app.answer(gql`mutation { createTag(data: { name: "red" }) { id } }`);
  await app.answer(
    gql`mutation { createNote(data: { links: [{ relationTo: tags, value: 1 }] }) { id } }`,
  );
  await app.watchAll([gql`{ Note(id: 1) { links { value { ... on Tag { name } } } } }`]);
  await app.mutate(gql`mutation { deleteTag(id: 1) { id } }`);
  await app.expectFresh();
});
