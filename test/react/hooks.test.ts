// @vitest-environment happy-dom
import { gql } from "@apollo/client/core";
import * as hooks from "@apollo/client/react";
import { createElement as h, Suspense } from "react";
import { createRoot } from "react-dom/client";
import { expect, onTestFinished, test } from "vitest";
import { createApp, ids, settle } from "../support/app";
import { CREATE, DECLARED, draft, FIELDS, USER } from "../support/todos";

const FRAGMENT = gql`fragment Owned on User { id todos { ${FIELDS} } }`;
const QUERY = gql`query Owner { user(id: "1") { id todos { ${FIELDS} } } }`;
const from = { __typename: "User", id: "1" };

const READERS = [
  ["useQuery", () => hooks.useQuery(QUERY).data?.user],
  ["useSuspenseQuery", () => hooks.useSuspenseQuery(QUERY).data.user],
  ["useFragment", () => hooks.useFragment({ fragment: FRAGMENT, from }).data],
  ["useSuspenseFragment", () => hooks.useSuspenseFragment({ fragment: FRAGMENT, from }).data],
];

/** Renders a user's todos. Returns a function that gives each distinct text that has been on screen. */
async function render(useUser) {
  const app = createApp(DECLARED);
  await app.load(USER, { id: "1" });
  await app.load(QUERY);
  const frames = [];
  const show = (text) => (frames.at(-1) === text || frames.push(text)) && text;
  const List = () => show(ids(useUser()?.todos ?? []));
  const root = createRoot(document.createElement("div"));
  root.render(
    h(
      hooks.ApolloProvider,
      { client: app.client },
      h(Suspense, { fallback: h(() => show("loading")) }, h(List)),
    ),
  );
  onTestFinished(() => root.unmount());
  await settle();
  return { app, frames };
}

test.for(READERS)(
  "%s shows an optimistic row, and then the real one in its place",
  async ([, useUser]) => {
    const { app, frames } = await render(useUser);
    app.network.manual = true;
    void app.mutate(CREATE, {}, "ADD", { optimisticResponse: { createTodo: draft() } });
    await settle();
    app.network.resume();
    await settle();
    expect(frames).toEqual(["1 2 3", "temp 1 2 3", "101 1 2 3"]);
    expect(app.network.queries).toEqual([]);
  },
);

test.for(READERS)(
  "%s keeps its rows while an unsure list is refetched, once",
  async ([, useUser]) => {
    const { app, frames } = await render(useUser);
    await app.mutate(CREATE, {}, "REFETCH");
    await settle();
    expect(frames).toEqual(["1 2 3", "101 1 2 3"]);
    expect(app.network.queries).toHaveLength(1);
  },
);
