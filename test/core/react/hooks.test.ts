// @vitest-environment happy-dom
import { gql } from "@apollo/client/core";
import * as hooks from "@apollo/client/react";
import { createElement as h, Suspense, useState } from "react";
import { createRoot } from "react-dom/client";
import { expect, onTestFinished, test } from "vitest";
import { createApp, ids, settle } from "../../support/app";
import schema from "../../schema/version1Facts.js";
import { createBlog } from "../../support/blog";
import { CREATE, DECLARED, draft, FIELDS, USER } from "../../support/todos";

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

test.for([
  ["leaves when it is done never renders a null", true, ["loading", "2", "home"]],
  ["stays sees that the row is gone", false, ["loading", "2", "gone"]],
])("a page that deletes its row and %s", async ([, leaves, expected]) => {
  const app = createApp({ schema }, { server: createBlog() });
  const query = gql('query Post { post(id: "2") { id } }');
  const mutation = gql('mutation { deletePost(id: "2") { id } }');
  const frames = new Set();
  let remove;
  function Page({ onCompleted }) {
    const { data } = hooks.useQuery(query);
    [remove] = hooks.useMutation(mutation, { onCompleted });
    frames.add(data ? (data.post?.id ?? "gone") : "loading");
  }
  function Router() {
    const [isHome, setHome] = useState(false);
    return isHome ? void frames.add("home") : h(Page, { onCompleted: () => setHome(leaves) });
  }
  const root = createRoot(document.createElement("div"));
  root.render(h(hooks.ApolloProvider, { client: app.client }, h(Router)));
  onTestFinished(() => root.unmount());
  await settle();
  await remove();
  expect(app.read(query)).toEqual({ post: null });
  await settle();
  expect([...frames]).toEqual(expected);
});
