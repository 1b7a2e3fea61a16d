import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { codegen } from "@graphql-codegen/core";
import * as codegenPlugin from "apollo-link-cache-updater/codegen";
import { defineSchema } from "apollo-link-cache-updater/schema";
import { buildSchema, introspectionFromSchema, parse } from "graphql";
import { expect, test } from "vitest";
import { generate, run, scratch } from "../../support/generate";
import { listen } from "../../support/listen";

const TYPES = "type Todo { id: ID!, title: String }\ntype User { id: ID!, todos: [Todo] }\n";
const QUERY = "type Query { todos(archived: Boolean = false): [Todo], users: [User] }\n";
const MUTATION = "type Mutation { createTodo: Todo, deleteUser(id: ID): Boolean }\n";
const SDL = TYPES + QUERY + MUTATION;
const introspection = introspectionFromSchema(buildSchema(SDL));
const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");

async function outputOf(...contents) {
  const file = scratch();
  await run([
    "generate",
    ...contents.map((content, index) => file(`part${index}`, content)),
    "--out",
    file("out.ts"),
  ]);
  return readFileSync(file("out.ts"), "utf8");
}

test.for([
  ["a byte-order mark", [`\ufeff${SDL}`]],
  ["UTF-16", [utf16(SDL)]],
  ["big-endian UTF-16", [utf16(SDL).swap16()]],
  ["CRLF", [SDL.replaceAll("\n", "\r\n")]],
  ["several parts", [MUTATION, TYPES, QUERY]],
  [
    "parts that extend a type, or repeat it",
    [
      TYPES + MUTATION,
      "extend type Query { todos(archived: Boolean = false): [Todo] }",
      "type Query { users: [User] }",
    ],
  ],
  [
    "federation's directives",
    [`extend schema @link(url: "x")\n${SDL.replace("type Todo", 'type Todo @key(fields: "id")')}`],
  ],
  ["AppSync's directives", [SDL.replace("createTodo: Todo", "createTodo: Todo @aws_iam")]],
  ["JSON", [JSON.stringify(introspection)]],
  ["JSON in its data wrapper, as UTF-16", [utf16(JSON.stringify({ data: introspection }))]],
])("a schema saved with %s gives the same module", async ([, contents]) => {
  expect(await outputOf(...contents)).toBe(await outputOf(SDL));
});

test("AppSync's scalars need no declaring", async () => {
  expect(await outputOf(SDL.replace("title: String", "title: AWSDateTime"))).toContain(
    'title: "AWSDateTime"',
  );
});

test("a URL gets its headers, which the module does not keep", async () => {
  const { url } = await listen(({ headers }, response) =>
    headers.authorization === "Bearer hush"
      ? response.end(JSON.stringify({ data: introspection }))
      : response.writeHead(401).end(),
  );
  const out = scratch()("new/out.ts");
  await run([
    "generate",
    `${url}?key=hush`,
    "--header",
    "Authorization: Bearer hush",
    "--out",
    out,
  ]);
  expect(readFileSync(out, "utf8")).toBe(await outputOf(SDL));
});

test.for([
  ["an unreachable URL", { closed: true }, /cannot be reached.*Start the server/],
  ["a 401", { status: 401 }, /answered 401.*--header/],
  ["a redirect", { status: 302 }, /redirects/],
  [
    "introspection turned off",
    { status: 400, body: '{"errors":[{"message":"No introspection.\\nEver"}]}' },
    /No introspection.*Turn introspection on/,
  ],
  ["an HTML reply", { body: "<!doctype html>" }, /HTML, not JSON.*endpoint/],
  ["invalid SDL", "type Query {\n  todos: [Todo\n}", /:3 is not valid SDL.*Correct it/],
  ["an unknown type", QUERY, /Unknown type "Todo".*all of its files/],
  ["an empty file", "", /not valid SDL/],
  ["JSON that is cut short", JSON.stringify(introspection).slice(0, 99), /not valid JSON/],
  ["other JSON", '{ "name": "app" }', /no introspection result/],
  ["a schema with no lists", "type Query { hello: String }", /no lists.*whole schema/],
])("%s is one line, and changes no file", async ([, source, pattern]) => {
  const file = scratch();
  const { url, server } = await listen((_, response) =>
    response.writeHead(source.status ?? 200).end(source.body),
  );
  if (source.closed) await once(server.close(), "close");
  const given = typeof source === "string" ? file("schema", source) : url;
  const before = [file("out.ts", "old"), ...readdirSync(dirname(file("out.ts")))];
  const error = await run(["generate", given, "--out", before[0]]).catch((thrown) => thrown);
  expect(error.message).toMatch(pattern);
  expect(error.message).not.toContain("\n");
  expect(readFileSync(before[0], "utf8")).toBe("old");
  expect(readdirSync(dirname(before[0]))).toEqual(before.slice(1));
});

test.for([
  [["generate"], /Name the schema/],
  [["generate", "x"], /--out/],
  [["make", "x"], /only command/],
  [["generate", "x", "--output", "a.ts"], /Unknown option '--output'.*--help/],
  [["generate", "missing.graphql", "--out", "a.ts"], /cannot be read/],
])("%j says what to do", async ([args, pattern]) => {
  await expect(run(args)).rejects.toThrow(pattern);
});

test("--check fails until the module is current, and the summary says what will be refetched", async () => {
  const file = scratch();
  const args = ["generate", file("schema", SDL), "--out", file("out.mjs")];
  await expect(run([...args, "--check"])).rejects.toThrow("out of date");
  await expect(run([...args, "--dialect", "oracle"])).rejects.toThrow("Use one of: postgraphile");
  expect(await run(args)).toMatch(
    /every change refetches \(3\): Query.todos.*\n.*lists: { "Query.todos": { of: "Todo"/,
  );
  expect(await run([...args, "--check"])).toContain("up to date");
  expect((await import(file("out.mjs"))).default.lists["Query.todos"].defaults).toEqual({
    archived: false,
  });
});

test("a schema's text stays text", async () => {
  const text = '"}); throw new Error("run") /* */ ${1} </script>\\\u2028';
  const sdl = `${TYPES} scalar JSON type Query { """*/ \${1}""" todos(q: String = ${JSON.stringify(text)}, constructor: Int = 1): [Todo] }`;
  expect((await generate(sdl)).lists["Query.todos"].defaults).toEqual({ q: text, constructor: 1 });
});

test("a module of a later version is refused with the fix", () => {
  expect(() => defineSchema({ version: 2 })).toThrow("UNSUPPORTED_SCHEMA");
});

test("a module of version 1, as users have committed it, still loads", async () => {
  const { default: schema } = await import("../../schema/version1.js");
  expect(Object.keys(schema.lists)).toContain("Query.allTodos");
  expect(schema.lists["Query.allTodos"].sort({ orderBy: "RANK_DESC" })).toMatchObject([
    { field: "rank" },
    { field: "id", direction: "DESC" },
  ]);
});

test("the Code Generator plugin keeps only what the documents use", async () => {
  const output = await codegen({
    schema: parse(SDL),
    documents: ["query Todos { todos { id } }", "mutation Create { createTodo { id } }"].map(
      (text) => ({ document: parse(text) }),
    ),
    filename: "cacheSchema.js",
    config: {},
    plugins: [{ cacheSchema: {} }],
    pluginMap: { cacheSchema: codegenPlugin },
  });
  const { lists, mutations } = (await import(scratch()("cacheSchema.js", output))).default;
  expect([lists, mutations].map(Object.keys)).toEqual([["Query.todos"], ["createTodo"]]);
  expect(output).not.toMatch(/\bUser\b/);
});
