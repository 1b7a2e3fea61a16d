// @vitest-environment happy-dom
// Runs the samples of the README and the guides on a hand-written server, after the README's commands.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { gql } from "@apollo/client/core";
import { ApolloProvider } from "@apollo/client/react";
import { CacheUpdateLink } from "apollo-link-cache-updater";
import { buildSchema, graphql } from "graphql";
import { createElement as h } from "react";
import { createRoot } from "react-dom/client";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { runLearn } from "../../src/commands/learn/command";
import { blocksOf } from "../package/examples";
import { createApp, ids, settle } from "../support/app";
import { run } from "../support/generate";
import { serverOf } from "../support/table";

const SDL = `type Todo { id: Int!, title: String!, done: Boolean! }
  type Query { todos(done: Boolean): [Todo!]!, todoCount(done: Boolean): Int! } type Mutation { createTodo: Todo! }`;
const DOCUMENTS = {
  TODOS: "query Todos { todos(done: false) { id title } }",
  TODO_COUNT: "query Count { todoCount(done: false) }",
  CREATE_TODO: "mutation Create { createTodo { id title done } }",
};
const samplesOf = (page, language = "ts") => blocksOf(readFileSync(page, "utf8"), language);

afterEach(() => void vi.unstubAllGlobals());

/** A project folder with the generated module, in which `load` runs a sample. The newest todo is listed first. */
async function createProject() {
  mkdirSync("test/docs/.projects", { recursive: true });
  const folder = resolve(mkdtempSync("test/docs/.projects/app-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const write = (name, text) => (writeFileSync(`${folder}/${name}`, text), `${folder}/${name}`);
  const rows = [..."dbfaechg"].map((title, index) => ({
    id: index + 1,
    title,
    done: index === 1 || index === 4,
  }));
  const todos = ({ done }) => rows.filter((row) => done == null || row.done === done).reverse();
  const createTodo = () => (rows[rows.length] = { id: rows.length + 1, title: "N", done: false });
  const root = { todos, todoCount: (args) => todos(args).length, createTodo };
  for (const [name, text] of Object.entries(DOCUMENTS)) vi.stubGlobal(name, gql(text));
  await run(["generate", write("schema.graphql", SDL), "--out", `${folder}/cacheSchema.ts`]);
  return {
    folder,
    root,
    write,
    server: serverOf(SDL, root),
    load: (name, code) => import(write(name, code)),
  };
}

test("the README's component shows a new row at once, with its set-up", async () => {
  const { folder, root, write, load } = await createProject();
  let [isHeld, held] = [false, 0];
  vi.stubGlobal("fetch", async (_, { body }) => {
    const { query, variables } = JSON.parse(body);
    if (isHeld && !query.startsWith("mutation")) await new Promise(() => held++);
    const text = JSON.stringify(
      await graphql({
        schema: buildSchema(SDL),
        source: query,
        variableValues: variables,
        rootValue: root,
      }),
    );
    return {
      status: 200,
      headers: new Headers({ "content-type": "application/json" }),
      body: [Buffer.from(text)],
      text: async () => text,
    };
  });
  const documents = write("app.graphql", Object.values(DOCUMENTS).join("\n"));
  await runLearn(
    ["http://localhost:4000", "--documents", documents, "--out", `${folder}/cacheRules.ts`],
    () => {},
  );
  const { client } = await load("client.ts", samplesOf("README.md")[0]);
  const { Todos } = await load("Todos.tsx", samplesOf("README.md", "tsx")[0]);
  const page = document.createElement("div");
  const view = createRoot(page);
  onTestFinished(() => view.unmount());
  view.render(h(ApolloProvider, { client }, h(Todos)));
  await expect.poll(() => page.textContent).toBe("Newghcafd");
  isHeld = true;
  page.querySelector("button").click();
  await expect.poll(() => page.textContent).toBe("NewNghcafd");
  await expect.poll(() => held).toBe(1);
});

test.each([
  ["README.md", 1],
  ["docs/migration.md", 0],
])("the mutation in %s lists its row with no generated file", async (page, index) => {
  const { server, load } = await createProject();
  const app = createApp({}, { server, link: new CacheUpdateLink() });
  const watcher = await app.watch(gql(DOCUMENTS.TODOS));
  vi.stubGlobal("client", app.client);
  await load("sample.ts", samplesOf(page)[index]);
  await settle();
  expect([ids(watcher.data.todos), app.network.queries]).toEqual(["9 8 7 6 4 3 1", []]);
});

test("an existing app's link works when it is loaded later", async () => {
  const { server, write, load } = await createProject();
  const [eager, lazy] = samplesOf("docs/existing-apps.md");
  await import(write("cacheLink.ts", eager));
  const app = createApp({}, { server, link: (await load("lazy.ts", lazy)).link, clock: "real" });
  const watcher = app.observe(gql(DOCUMENTS.TODOS));
  await expect.poll(() => watcher.data).toBeDefined();
  await app.mutate(gql(DOCUMENTS.CREATE_TODO));
  await expect.poll(() => ids(watcher.data.todos)).toBe("9 8 7 6 4 3 1");
});
