"use client";
import { ApolloLink } from "@apollo/client";
import {
  ApolloClient,
  ApolloNextAppProvider,
  InMemoryCache,
} from "@apollo/client-integration-nextjs";
import { useMutation, useSuspenseQuery } from "@apollo/client/react";
import { lazyLink } from "apollo-link-cache-updater/lazy";
import { useEffect, useState } from "react";
import { CREATE, server, TODOS } from "../src/todos.js";

const makeClient = () =>
  new ApolloClient({
    cache: new InMemoryCache(),
    link: ApolloLink.from([lazyLink(() => import("../src/cacheLink.js")), server]),
  });

function Todos() {
  const { data } = useSuspenseQuery(TODOS);
  const [create] = useMutation(CREATE);
  const [isHydrated, setHydrated] = useState(false);
  useEffect(() => setHydrated(true), []);
  return (
    <>
      <p id="client">{data.todos.map(({ title }) => title).join()}</p>
      <button disabled={!isHydrated} onClick={() => create()}>
        Create
      </button>
    </>
  );
}

export const App = () => (
  <ApolloNextAppProvider makeClient={makeClient}>
    <Todos />
  </ApolloNextAppProvider>
);
