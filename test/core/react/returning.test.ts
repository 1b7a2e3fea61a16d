// @vitest-environment happy-dom
// Pages, fragments and lazy queries that come to a stale list.
import { gql } from "@apollo/client/core";
import * as hooks from "@apollo/client/react";
import { Activity, createElement as h, Suspense } from "react";
import { createRoot } from "react-dom/client";
import { expect, onTestFinished, test } from "vitest";
import { createApp, ids, settle } from "../../support/app";
import { queryOf } from "../../support/blog";
import { ADD, createForum, QUESTIONS } from "../../support/forum";
import { slow } from "../../support/small";

/** Each mutation is followed by a refetch of the lists. The server is slower than React's effects, as a real one is. */
function forumApp() {
  const cacheUpdate = {
    operation: "REFETCH",
    queriesToUpdate: ["questions", "Question.answers"],
    parent: "Question:1",
  };
  const app = createApp(
    { mergeRefetches: true },
    { server: createForum(), after: [slow(() => 50)] },
  );
  const send = (text) => app.mutate(gql(`mutation { ${text} }`), {}, cacheUpdate);
  return {
    ...app,
    send,
    cost: (text) => send(text).then(settle),
    visit: (text) => app.load(queryOf(text)),
  };
}

/** `frames` has each distinct text that has been rendered. */
function createPage({ client }) {
  const frames = [];
  const show = (text) => (frames.at(-1) === text || frames.push(text)) && text;
  const root = createRoot(document.createElement("div"));
  onTestFinished(() => root.unmount());
  const fallback = h(() => show("loading"));
  async function render(element) {
    root.render(h(hooks.ApolloProvider, { client }, h(Suspense, { fallback }, element)));
    await settle();
    await settle();
  }
  return { frames, show, render };
}

const query = queryOf(QUESTIONS);

test.for(["useQuery", "useSuspenseQuery"])(
  "%s shows the old rows at once on return, and then the new",
  async (hook) => {
    const app = forumApp();
    const { frames, show, render } = createPage(app);
    function List() {
      const { data, loading } = hooks[hook](query);
      return show(loading ? "loading" : ids(data.questions));
    }
    await app.load(query);
    await app.cost(ADD);
    await render(h(List));
    await expect.poll(() => frames).toEqual(["1 2", "3 1 2"]);
  },
);

test("a hidden Activity has its rows when it is shown again", async () => {
  const app = forumApp();
  const { frames, show, render } = createPage(app);
  const List = () => show(ids(hooks.useQuery(query).data?.questions ?? []));
  await app.load(query);
  for (const mode of ["visible", "hidden"]) await render(h(Activity, { mode }, h(List)));
  await app.cost(ADD);
  await render(h(Activity, { mode: "visible" }, h(List)));
  await expect.poll(() => frames).toEqual(["1 2", "3 1 2"]);
});

test("a suspending fragment that opens after a change has its rows", async () => {
  const app = forumApp();
  const { frames, show, render } = createPage(app);
  const fragment = gql("fragment Thread on Question { id answers { id } }");
  const Thread = () =>
    show(`[${ids(hooks.useSuspenseFragment({ fragment, from: "Question:1" }).data.answers)}]`);
  await app.visit("question(id: 1) { id answers { id } }");
  await app.cost("addAnswer(questionId: 1) { id }");
  await render(h(Thread));
  await expect.poll(() => frames).toEqual(["[]", "[a3]"]);
});

async function withLazyQuery() {
  const app = forumApp();
  const lazy = {};
  await app.load(query);
  await app.cost(ADD);
  await createPage(app).render(h(() => void ([lazy.run] = hooks.useLazyQuery(query))));
  return { app, lazy };
}

test("the promise of a lazy query has the new rows, each time that it is run", async () => {
  const { app, lazy } = await withLazyQuery();
  expect(ids((await lazy.run()).data.questions)).toBe("3 1 2");
  await app.send(ADD);
  expect(ids((await lazy.run()).data.questions)).toBe("4 3 1 2");
});

test("the promise of a lazy query has the error of its refetch", async () => {
  const { app, lazy } = await withLazyQuery();
  app.server.fields.questions = () => new Error("Forbidden");
  const { error } = await lazy.run().catch((thrown) => ({ error: thrown }));
  expect(error.message).toBe("Forbidden");
});
