// Installs the package into empty folders outside the checkout, as its users do.
import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  cpSync,
  existsSync,
  statSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { text } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import metro from "metro-resolver";
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test } from "vitest";
import { startJsonServer } from "../support/jsonServer";
import { listen } from "../support/listen";
import { blocksOf, examplesFor, quickStart } from "./examples";
import { run } from "./run";

const root = mkdtempSync(join(tmpdir(), "cache-updater-"));
const sources = { pack: inject("packed") };

beforeAll(async () => {
  const repository = join(root, "repository");
  cpSync(".", repository, {
    recursive: true,
    filter: (path) => !/^(node_modules|dist|\.git|\.app)$/.test(basename(path)),
  });
  await run(
    "git init -q && git add -A && git -c user.name=test -c user.email=test@localhost commit -qm test",
    repository,
  );
  sources.git = `git+${pathToFileURL(repository)}`;
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

test("publint and attw find no problem", async () => {
  await expect(run(`npx publint --strict "${sources.pack}"`)).resolves.not.toContain("Errors");
  await expect(run(`npx attw "${sources.pack}"`)).resolves.toContain("No problems found");
});

describe.for([
  ["pack", 4, 16, "rxjs@7 react@19 @types/react@19"],
  ["pack", 3, 16, "react@19 @types/react@19"],
  ["git", 4, 17, "rxjs@7"],
  ["pack", 3, 15, ""],
])("installed from %s beside Apollo Client %i and graphql %i", ([source, major, graphql, more]) => {
  const folder = join(root, `${major}-${graphql}`);
  const peers = `@apollo/client@${major} graphql@${graphql} ${more}`;

  beforeAll(async () => {
    cpSync("test/package/consumer", folder, { recursive: true });
    writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
    await run(`npm install --no-audit --prefer-offline "${sources[source]}" ${peers}`, folder);
  });

  test.for(["main.mjs", "main.cjs"])(
    "%s updates a list, in development and in production",
    async (file) => {
      for (const NODE_ENV of ["development", "production"]) {
        const output = await run(`node --conditions=${NODE_ENV} ${file}`, folder, { NODE_ENV });
        expect(JSON.parse(output)).toEqual({
          rows: ["Todo:1", "Todo:2", "Todo:3"],
          rowsByCore: ["Todo:2", "Todo:1", "Todo:3"],
          oneApolloLink: true,
        });
      }
    },
  );

  /** Runs the README's command on its server, and gives that server's URL. */
  async function generate(...outs) {
    const server = await startJsonServer(
      JSON.parse(/'(.*)'/.exec(blocksOf(quickStart, "sh")[0])[1]),
    );
    onTestFinished(server.stop);
    for (const out of outs)
      await run(`npx --no apollo-link-cache-updater generate ${server.url} --out ${out}`, folder);
    return server.url;
  }

  test("the command writes a module that loads, and fails with one line", async () => {
    await generate("generated.mjs");
    const script = `import schema from './generated.mjs'; import { plugin } from 'apollo-link-cache-updater/codegen';
      console.log(Object.keys(schema.lists).join(), typeof plugin)`;
    expect(await run(`node --input-type=module -e "${script}"`, folder)).toBe(
      "Query.allTodos,Query._allTodosMeta function\n",
    );
    await expect(
      run("npx --no apollo-link-cache-updater generate none --out a.ts", folder),
    ).rejects.toThrow(/a\.ts\nnone cannot be read[^\n]*\n$/);
  });

  test("the command reads an argument's default under this version of graphql", async () => {
    writeFileSync(
      join(folder, "defaults.graphql"),
      "type Todo { id: ID } type Query { todos(take: Int! = 2): [Todo] }",
    );
    await run(
      "npx --no apollo-link-cache-updater generate defaults.graphql --out defaults.mjs",
      folder,
    );
    expect(readFileSync(join(folder, "defaults.mjs"), "utf8")).toContain("defaults: { take: 2 }");
  });

  test("Metro finds every entry with package exports off", () => {
    const isFile = (path) => existsSync(path) && statSync(path).isFile();
    const context = {
      originModulePath: join(folder, "App.js"),
      unstable_enablePackageExports: false,
      mainFields: ["react-native", "browser", "main"],
      sourceExts: ["js", "json"],
      assetExts: new Set(),
      nodeModulesPaths: [],
      doesFileExist: isFile,
      fileSystemLookup: (path) => ({
        exists: existsSync(path),
        type: isFile(path) ? "f" : "d",
        realPath: path,
      }),
      getPackage: (path) => (isFile(path) ? JSON.parse(readFileSync(path, "utf8")) : null),
      getPackageForModule: () => null,
      redirectModulePath: (path) => path,
    };
    const fileOf = (entry) =>
      basename(metro.resolve(context, `apollo-link-cache-updater${entry}`, "ios").filePath);
    expect(["", "/core", "/schema", "/dialects", "/lazy"].map(fileOf)).toEqual([
      "index.cjs",
      "core.cjs",
      "schema.cjs",
      "dialects.cjs",
      "lazy.cjs",
    ]);
  });

  test("Ctrl-C stops `learn` with one line, and no file", async () => {
    writeFileSync(join(folder, "todos.graphql"), "{ todos { id } }");
    const { url } = await listen(() => child.kill("SIGINT"));
    const args = ["learn", url, "--documents", "todos.graphql", "--out", "stopped.ts"];
    const child = spawn(
      process.execPath,
      ["node_modules/apollo-link-cache-updater/dist/cli.mjs", ...args],
      { cwd: folder },
    );
    const [said, [code]] = await Promise.all([text(child.stderr), once(child, "exit")]);
    expect([said, code, existsSync(join(folder, "stopped.ts"))]).toEqual([
      "Stopped. Nothing was written.\n",
      130,
      false,
    ]);
  });

  if (graphql !== 16) return;

  test("the type tests and the examples in the docs compile", async () => {
    const examples = examplesFor(major);
    await generate("cacheSchema.ts", "examples/cacheSchema.ts");
    cpSync(join(folder, "cacheLink.ts"), join(folder, "examples/cacheLink.ts"));
    for (const [name, code] of examples) writeFileSync(join(folder, "examples", name), code);
    const compilerOptions = {
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      target: "ES2022",
      module: "Preserve",
      types: [],
    };
    writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions }));
    await run(`npx tsc -p "${folder}"`);
    const files = await run(`npx tsc --listFilesOnly -p "${folder}"`);
    expect(files.match(/\/examples\/|\/types\.ts$/gm).length).toBeGreaterThan(examples.length);
    const dist = join(folder, "node_modules/apollo-link-cache-updater/dist");
    const declarations = readdirSync(dist, { recursive: true })
      .filter((name) => name.endsWith(".d.mts"))
      .map((name) => readFileSync(join(dist, name), "utf8"))
      .join("");
    const withAny = declarations.replace(/\/\*[^]*?\*\//g, "").match(/^.*\bany\b.*$/gm);
    expect([...new Set(withAny)]).toEqual(["type Untyped = Record<string, any>;"]);
  });

  test("the README's quick start prints what it says, with one query sent", async () => {
    const url = await generate("cacheSchema.ts");
    const probe = `const realFetch = fetch; let requests = 0;
      globalThis.fetch = (...input) => (requests++, realFetch(...input));
      console.log = (data) => process.stdout.write(JSON.stringify({ data, requests }));`;
    const contents = blocksOf(quickStart, "ts")[0].replace("http://localhost:3000", url);
    buildSync({
      stdin: { contents, loader: "ts", resolveDir: folder },
      banner: { js: probe },
      bundle: true,
      format: "esm",
      outfile: join(folder, "quick-start.mjs"),
    });
    expect(JSON.parse(await run("node quick-start.mjs", folder))).toMatchObject({
      data: {
        allTodos: [{ title: "Answer mail" }, { title: "Buy milk" }],
        _allTodosMeta: { count: 2 },
      },
      requests: 2,
    });
  });
});

test("a production bundle leaves out the development-only text", () => {
  const bundle = (mode) =>
    buildSync({
      stdin: { contents: 'export * from "./dist/index.mjs"', resolveDir: process.cwd() },
      define: { "process.env.NODE_ENV": `"${mode}"` },
      packages: "external",
      bundle: true,
      minify: true,
      write: false,
    }).outputFiles[0].text;
  for (const text of [
    "Did you mean",
    "selects less of its row",
    "A cached neighbouring page",
    "Add this to its directive",
    "verify could not check",
    "with no rule",
  ]) {
    const hasIt = ["development", "production"].map((mode) => bundle(mode).includes(text));
    expect(hasIt, text).toEqual([true, false]);
  }
});
