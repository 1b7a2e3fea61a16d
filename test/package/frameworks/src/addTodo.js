import { ApolloClient, ApolloLink, InMemoryCache } from "@apollo/client";
import { lazyLink } from "apollo-link-cache-updater/lazy";
import { CREATE, server, TODOS } from "./todos.js";

/** Gives the titles that the cache has after a create. */
export async function addTodo() {
  const link = ApolloLink.from([lazyLink(() => import("./cacheLink.js")), server]);
  const client = new ApolloClient({ cache: new InMemoryCache(), link });
  await client.query({ query: TODOS });
  await client.mutate({ mutation: CREATE });
  return client
    .readQuery({ query: TODOS })
    .todos.map(({ title }) => title)
    .join();
}
