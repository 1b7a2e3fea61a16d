// @vitest-environment happy-dom
// Runs the samples of the README and the guides on a hand-written server. The quick start runs in test/package.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { text } from "node:stream/consumers";
import { gql } from "@apollo/client/core";
import { ApolloProvider, useMutation, useQuery } from "@apollo/client/react";
import { CacheUpdateLink } from "apollo-link-cache-updater";
import { createElement as h } from "react";
import { createRoot } from "react-dom/client";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { runLearn } from "../../src/commands/learn/command";
import { blocksOf, modulesOf } from "../package/examples";
import { createApp, ids, production, settle } from "../support/app";
import { run } from "../support/generate";
import { listen } from "../support/listen";
import { captureWarnings, serverOf } from "../support/table";
import { findingsOf } from "../support/verify";

const SDL = `type Todo { id: Int!, title: String!, done: Boolean! }
  type Query { todos(done: Boolean): [Todo!]!, todoCount(done: Boolean): Int! } 
  type Toggled { done: Boolean! }
  type Mutation { createTodo: Todo!, toggleTodo(id: Int!): Toggled!, deleteTodo(id: Int!): Boolean! }`;
const DOCUMENTS = {
  TODOS: "query Todos { todos(done: false) { id title } }",
  TODO_COUNT: "query Count { todoCount(done: false) }",
  CREATE_TODO: "mutation Create { createTodo { id title done } }",
};
const samplesOf = (page, language = "ts") => blocksOf(readFileSync(page, "utf8"), language);

const README = readFileSync("README.md", "utf8");

const fetchFrom = (server) =>
  vi.fn(async (_, { body }) => {
    const { query, variables } = JSON.parse(body);
    const headers = { "content-type": "application/json" };
    return new Response(JSON.stringify(server.execute(gql(query), variables)), { headers });
  });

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
  const root = {
    todos,
    todoCount: (args) => todos(args).length,
    createTodo,
    toggleTodo: ({ id }) => ({ done: (rows[id - 1].done = !rows[id - 1].done) }),
    deleteTodo: ({ id }) => !!rows.splice(id - 1, 1),
  };
  for (const [name, text] of Object.entries(DOCUMENTS)) vi.stubGlobal(name, gql(text));
  await run(["generate", write("schema.graphql", SDL), "--out", `${folder}/cacheSchema.ts`]);
  return {
    folder,
    write,
    server: serverOf(SDL, root),
    load: (name, code) => import(write(name, code)),
  };
}

const SIDES = { "its update function": "+", "the directive": "-" };

test.for(Object.keys(SIDES))(
  "the README's useMutation shows a new row and count, with %s",
  async (side) => {
    const { server, load } = await createProject();
    vi.stubGlobal("fetch", fetchFrom(server));
    const { client } = await load("client.ts", modulesOf(README)[0]);
    const lines = samplesOf("README.md", "diff")[0].split("\n");
    const hook = lines.filter((line) => !line.startsWith(SIDES[side])).map((line) => line.slice(1));
    const useCreate = new Function("useMutation", `${hook.join("\n")} return createTodo;`);
    function Todos() {
      const createTodo = useCreate(useMutation);
      const [todos, count] = [
        useQuery(globalThis.TODOS).data?.todos,
        useQuery(globalThis.TODO_COUNT).data?.todoCount,
      ];
      return h(
        "button",
        { onClick: () => createTodo() },
        todos?.map(({ title }) => title),
        count,
      );
    }
    const page = document.createElement("div");
    const view = createRoot(page);
    onTestFinished(() => view.unmount());
    view.render(h(ApolloProvider, { client }, h(Todos)));
    await expect.poll(() => page.textContent).toBe("ghcafd6");
    page.querySelector("button").click();
    await expect.poll(() => page.textContent).toBe("Nghcafd7");
    expect(fetch).toHaveBeenCalledTimes(3);
  },
);

test("the README's registry keeps a list right with no request", async () => {
  const { server, load } = await createProject();
  const app = createApp({}, { server, ...(await load("link.ts", modulesOf(README)[1])) });
  await app.watch(gql`{ todos { id title done } }`);
  for (const text of [
    "createTodo { id title done }",
    "toggleTodo(id: 2) { done }",
    "deleteTodo(id: 3)",
  ]) {
    await app.mutate(gql(`mutation { ${text} }`));
    await settle();
    app.expectFresh();
  }
  expect(app.network.queries).toEqual([]);
});

test.skipIf(production)("the README's warning is the one that verify prints", async () => {
  const warnings = captureWarnings();
  const { server, load } = await createProject();
  const app = createApp({}, { server, ...(await load("link.ts", modulesOf(README)[2])) });
  await app.watch(gql(DOCUMENTS.TODOS));
  await app.watch(gql`{ todos(done: true) { id title } }`);
  await app.mutate(gql(DOCUMENTS.CREATE_TODO));
  await findingsOf(app);
  expect(warnings).toEqual([samplesOf("README.md", "text")[0].trimEnd()]);
});

test("the command in rules.md learns a rule that shows a new row at once", async () => {
  const { folder, server, write, load } = await createProject();
  const { url } = await listen(async (request, response) => {
    const answer = await fetchFrom(server)(url, { body: await text(request) });
    response.setHeader("content-type", "application/json").end(await answer.text());
  });
  const given = {
    "http://localhost:4000": url,
    '"src/**/*.{js,jsx,ts,tsx,graphql}"': write("app.graphql", Object.values(DOCUMENTS).join("\n")),
    "src/cacheRules.ts": `${folder}/cacheRules.ts`,
  };
  const words = samplesOf("docs/rules.md", "sh")[0].trim().split(" ").slice(3);
  await runLearn(
    words.map((word) => given[word] ?? word),
    () => {},
  );
  const options = await load(
    "options.ts",
    'export { default as lists } from "./cacheRules"; export { default as schema } from "./cacheSchema";',
  );
  const app = createApp({ ...options }, { server });
  const watcher = await app.watch(gql(DOCUMENTS.TODOS));
  app.network.manual = true;
  void app.mutate(gql(DOCUMENTS.CREATE_TODO));
  await settle();
  app.network.take("Create").respond();
  await settle();
  expect(ids(watcher.data.todos)).toBe("9 8 7 6 4 3 1");
});

test("the mutation in migration.md lists its row", async () => {
  const { server, load } = await createProject();
  const app = createApp({}, { server, link: new CacheUpdateLink() });
  const watcher = await app.watch(gql(DOCUMENTS.TODOS));
  vi.stubGlobal("client", app.client);
  await load("sample.ts", samplesOf("docs/migration.md")[0]);
  await settle();
  expect([ids(watcher.data.todos), app.network.queries]).toEqual(["9 8 7 6 4 3 1", []]);
});

test("a link from /core works when it is loaded later", async () => {
  const { server, write, load } = await createProject();
  const eager = `import { CacheUpdateLink } from "apollo-link-cache-updater/core";
    export default new CacheUpdateLink({ mutations: { createTodo: { queriesToUpdate: ["todos"] } } });`;
  const [lazy] = samplesOf("docs/existing-apps.md");
  await import(write("cacheLink.ts", eager));
  const app = createApp({}, { server, link: (await load("lazy.ts", lazy)).link, clock: "real" });
  const watcher = app.observe(gql(DOCUMENTS.TODOS));
  await expect.poll(() => watcher.data).toBeDefined();
  await app.mutate(gql(DOCUMENTS.CREATE_TODO));
  await expect.poll(() => ids(watcher.data.todos)).toBe("9 8 7 6 4 3 1");
});
