// Compiled against the installed package. Each @ts-expect-error fails if the mistake is accepted.
import "@apollo/client";
import { ApolloLink } from "@apollo/client/core";
import { useMutation } from "@apollo/client/react";
import ApolloCacheUpdater, { CacheUpdateError, CacheUpdateLink } from "apollo-link-cache-updater";
import { hasura } from "apollo-link-cache-updater/dialects";
import { lazyLink } from "apollo-link-cache-updater/lazy";

import schema from "./cacheSchema";

declare module "@apollo/client" {
  interface DefaultContext extends CacheUpdateLink.ContextOptions {}
}

const mutation = CREATE_TODO;
client.mutate({ mutation, context: { cacheUpdate: "ADD", headers: {} } });
client.mutate({
  mutation,
  context: { cacheUpdate: ({ variables }) => (variables.done ? "MOVE" : false) },
});
// @ts-expect-error No such operation.
client.mutate({ mutation, context: { cacheUpdate: "INSERT" } });
// @ts-expect-error A misspelt key.
client.mutate({ mutation, context: { cacheUpdate: { searchVariable: {} } } });

const [create] = useMutation(mutation, {
  context: { cacheUpdate: { operation: { row: "BOTTOM" } } },
});
// @ts-expect-error No such placement.
useMutation(mutation, { context: { cacheUpdate: { operation: { row: "MIDDLE" } } } });
create({ context: { cacheUpdate: ["REMOVE", "ADD"] } });
// @ts-expect-error `true` is no directive.
create({ context: { cacheUpdate: true } });

type Deleted = CacheUpdateLink.Result<{ deleteTodo: { key: string } }>;
const link = new CacheUpdateLink({
  lists: {
    "Query.todos": { of: "Todo", ...hasura() },
    "Query.open": { of: "Todo", filter: (row: { done: boolean }) => !row.done },
  },
  mutations: {
    deleteTodo: { operation: "REMOVE", mutationResult: ({ data }: Deleted) => data.deleteTodo.key },
  },
  onError: (error) => error instanceof CacheUpdateError && error.code === "NO_RULE",
});
link.attach(client);
ApolloLink.from([link]);

// @ts-expect-error A rule needs `of`.
export const rule: CacheUpdateLink.Rule = { sort: [] };
// @ts-expect-error No such option value.
export const options: CacheUpdateLink.Options = { whenUnsure: "guess" };
// @ts-expect-error No such action.
export const action: CacheUpdateLink.Report["variants"][number]["action"] = "guessed";
// @ts-expect-error Data is unknown until it is typed.
export const read = ({ data }: CacheUpdateLink.Result) => data.todo.id;
// @ts-expect-error The default export needs `proxy`.
ApolloCacheUpdater({ queriesToUpdate: ["todos"], mutationResult: {} });

interface Row {
  done: boolean;
}
interface Arguments {
  done?: boolean;
}
declare const search: Arguments;
new CacheUpdateLink({
  lists: {
    "Query.todos": {
      of: "Todo",
      filter: (row: Row, args: Arguments) => row.done === args.done,
      sort: (args: Arguments) => (args.done ? [{ field: "id" }] : undefined),
    },
    // @ts-expect-error A filter answers with a boolean.
    "Query.other": { of: "Todo", filter: (row: Row) => `${row.done}` },
  },
  mutations: {
    save: ({ data }: CacheUpdateLink.Result<Row, Arguments>) => (data.done ? "MOVE" : false),
    add: { queriesToUpdate: ["todos"], searchVariables: search },
  },
});

const typed = new CacheUpdateLink({
  schema,
  lists: {
    "Query.allTodos": {
      ...schema.lists["Query.allTodos"],
      filter: (row, args) => row.done === args.filter?.done,
    },
    "Query._allTodosMeta": { of: "Todo", ...hasura() },
  },
  mutations: { createTodo: false },
});
export const anyLink: CacheUpdateLink = typed;
// @ts-expect-error No such list.
new CacheUpdateLink({ schema, lists: { "Query.allTodo": { of: "Todo" } } });
// @ts-expect-error No such type.
new CacheUpdateLink({ schema, lists: { "Query.allTodos": { of: "Todos" } } });
// @ts-expect-error No such mutation.
new CacheUpdateLink({ schema, mutations: { craeteTodo: "ADD" } });
new CacheUpdateLink({
  schema,
  // @ts-expect-error No such sort field.
  lists: { "Query.allTodos": { of: "Todo", sort: [{ field: "rank" }] } },
});
// @ts-expect-error No such parent.
new CacheUpdateLink({ schema, lists: { "Query.allTodos": { of: "Todo", parent: "owner" } } });
new CacheUpdateLink({
  schema,
  // @ts-expect-error No such field.
  lists: { "Query.allTodos": { of: "Todo", filter: (row) => row.open } },
});

ApolloLink.from([lazyLink(() => import("./cacheLink")), httpLink]);
// @ts-expect-error Its default export is no link.
lazyLink(() => import("./cacheSchema"));
// @ts-expect-error Nor will any other link do.
lazyLink(async () => ({ default: httpLink }));
// @ts-expect-error No such reach.
new CacheUpdateLink({ reach: "near" });
// @ts-expect-error No such mutation.
new CacheUpdateLink({ schema, only: ["createTood"] });

new CacheUpdateLink({
  mutations: {
    toggleLike: { operation: "SET", typename: "Post" },
    clearHistory: { operation: "SET", typename: "Query", fields: { history: [] } },
    addComment: ({ variables }) => [
      { queriesToUpdate: ["comments"], searchVariables: ["postId"], operation: { row: "BOTTOM" } },
      { queriesToUpdate: ["Post.commentCount"], parent: `Post:${variables.postId}` },
    ],
    deletePost: { operation: "REMOVE", typename: "Post", evict: true },
    toggleSave: ({ data, variables }) => ({
      operation: data.toggleSave.saved ? "ADD" : "REMOVE",
      queriesToUpdate: ["saved"],
      mutationResult: variables.input.postId,
      when: ({ data }) => data.toggleSave.ok,
    }),
  },
});
new CacheUpdateLink({
  schema,
  mutations: {
    updateTodo: { operation: "SET", typename: "Todo", fields: { done: true } },
    removeTodo: ({ variables }) => [
      { operation: "SET", typename: "Query", fields: { allTodos: [] } },
      { operation: { type: "REMOVE" }, typename: "Todo", mutationResult: variables.id },
    ],
  },
});
// @ts-expect-error No such type to SET.
new CacheUpdateLink({ schema, mutations: { updateTodo: { operation: "SET", typename: "Tod" } } });
new CacheUpdateLink({
  schema,
  // @ts-expect-error No such field to SET.
  mutations: { updateTodo: { operation: "SET", typename: "Todo", fields: { don: true } } },
});
new CacheUpdateLink({
  schema,
  // @ts-expect-error The field is a Boolean.
  mutations: { updateTodo: { operation: "SET", typename: "Todo", fields: { done: "yes" } } },
});
