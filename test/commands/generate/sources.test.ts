// `generate` reads schemas as people have them, or says where to get one that it can read.
import { readFileSync } from "node:fs";
import { buildSchema, introspectionFromSchema } from "graphql";
import { expect, test } from "vitest";
import { run, scratch } from "../../support/generate";
import { serveGraphql } from "../../support/learning";
import { listen } from "../../support/listen";

const NOTE =
  "type Note { id: ID!, title: String, tags: [Tag] }\ntype Tag { id: ID!, name: String }";
const QUERY = "type Query { notes(archived: Boolean = false @deprecated): [Note], tags: [Tag] }";
const SDL = `${NOTE}\n${QUERY}`;

async function generated(name, content, ...flags) {
  const file = scratch();
  const summary = await run(["generate", file(name, content), "--out", file("out.ts"), ...flags]);
  return { summary, out: file("out.ts"), text: readFileSync(file("out.ts"), "utf8") };
}

test.for([
  ["typeDefs.js", `import gql from "graphql-tag";\nthrow 1;\nexport default gql\`${SDL}\`;`],
  [
    "typeDefs.ts",
    `const url = \`\${host}/graphql\`;\n// gql\`type Old { id: ID }\`\nconst a: string = \`#graphql\n${NOTE}\`, b = /* GraphQL */ \`${QUERY} \${a}\`;`,
  ],
  [
    "plain.mjs",
    `const ID = "id: ID!";\nconst hint = \`type something { here\`;\nexport const typeDefs = \`"""A \\\`note\\\`"""\n${SDL.replaceAll("id: ID!", "${ID}")}\`;`,
  ],
  ["windows.ts", Buffer.from(`\ufeffgql\`${SDL.replaceAll("\n", "\r\n")}\``, "utf16le")],
])("%s gives the module of its SDL", async ([name, content]) => {
  expect((await generated(name, content)).text).toBe((await generated("schema.graphql", SDL)).text);
});

test.for([
  ["schema.ts", "export default new GraphQLSchema({});", /no SDL.*URL of the running server/],
  ["schema.ts", "\n\ngql`\ntype Query {{`", /schema.ts:4 is not valid SDL/],
  [
    "subgraph.graphql",
    'type Note @key(fields: "id") { id: ID!, notes: [Note] }',
    /subgraph.*router/,
  ],
  ["amplify.graphql", "type Todo @model { id: ID! }", /Amplify.*build\/schema.graphql/],
  [
    "lighthouse.graphql",
    'type User { id: ID! } type Query { users(orderBy: _ @orderBy(columns: ["id"])): [User] @all }',
    /Lighthouse.*print-schema/,
  ],
  [
    "paginated.graphql",
    "type User { id: ID! } type Query { users: [User] @paginate }",
    /Lighthouse.*@paginate/,
  ],
])("%s is refused with its cause and its fix", async ([name, content, message]) => {
  await expect(generated(name, content)).rejects.toThrow(message);
});

test("a subgraph with lists gives a module, and says what it lacks", async () => {
  const { summary } = await generated(
    "subgraph.graphql",
    SDL.replace("type Note", 'type Note @key(fields: "id")'),
  );
  expect(summary).toMatch(/subgraph[^]*router/);
});

test("--documents keeps what the operations use", async () => {
  const file = scratch();
  file("page.tsx", "const Q = gql`query { tags { ...Name } }`;");
  file("name.graphql", "\ufefffragment Name on Tag { name }\r\n");
  const { text } = await generated(
    "schema.graphql",
    SDL,
    "--documents",
    file("*.{tsx,graphql}").replaceAll("/", "\\"),
  );
  expect(text).toContain('"Query.tags"');
  expect(text).not.toContain("Note");
});

test("--check minds neither the source, nor the order of fields", async () => {
  const { out } = await generated("schema.graphql", SDL);
  const check = (source) => run(["generate", source, "--out", out, "--check"]);
  await expect(check((await serveGraphql(SDL)).url)).resolves.toMatch(/up to date/);
  const reordered =
    "type Tag { name: String, id: ID! } type Note { tags: [Tag], title: String, id: ID! } type Query { tags: [Tag], notes(archived: Boolean = false): [Note] }";
  await expect(check(scratch()("a.graphql", reordered))).resolves.toMatch(/up to date/);
  await expect(check(scratch()("b.graphql", reordered.replace("false", "true")))).rejects.toThrow(
    /out of date/,
  );
});

test("a server that does not know deprecated arguments is asked again without them", async () => {
  const { url } = await serveGraphql(SDL, {}, (_, response, query) => {
    const isNew = query.includes("args(includeDeprecated");
    return response.end(
      JSON.stringify(
        isNew
          ? { errors: [{ message: "Unknown argument" }] }
          : { data: introspectionFromSchema(buildSchema(SDL)) },
      ),
    );
  });
  await expect(run(["generate", url, "--out", scratch()("out.ts")])).resolves.toMatch(/Wrote/);
});

test.for([
  [404, { message: "Not Found" }, {}, /404: Not Found. The URL is wrong/],
  [
    401,
    { errors: [{ message: "Token expired" }] },
    {},
    /401: Token expired. Check the credentials/,
  ],
  [
    403,
    { message: "Introspection is disabled" },
    {},
    /403: Introspection is disabled. Turn introspection on/,
  ],
  [302, "", { location: "/login" }, /sign-in page.*credentials/],
  [308, "", { location: "/graphql/" }, /Give the URL that it redirects to/],
  [429, {}, { "retry-after": "3600" }, /429.*rate limit/],
  [502, "", {}, /502.*log/],
])(
  "a %i has its own advice, and the old module stays",
  async ([status, body, headers, message]) => {
    const { url } = await listen((_, response) =>
      response.writeHead(status, headers).end(body && JSON.stringify(body)),
    );
    const out = scratch()("out.ts", "// Old");
    await expect(
      run(["generate", url, "--out", out, "--header", "Authorization: Bearer abcd"]),
    ).rejects.toThrow(message);
    expect(readFileSync(out, "utf8")).toBe("// Old");
  },
);

const WITH_MUTATION = `${SDL} type Mutation { createNote: Note }`;

test.for([
  ["a string", 'gql("{ notes { id } }"); gql("mutation { createNote { id } }");'],
  [
    "a number",
    "const SIZE = 5;\ngql`{ notes(size: ${SIZE}) { id } } mutation { createNote { id } }`;",
  ],
  ["imported text", 'import { text } from "../elsewhere";\ngql`query { tags { id } ${text} }`;'],
  ["a fragment from elsewhere", "gql`query { ...Everything } ${EVERYTHING}`;"],
  [
    "a template that ends in the word",
    "const title = `Learn GraphQL`;\ngql`{ notes { id } } mutation { createNote { id } }`;",
  ],
  [
    "joined strings",
    'parse("{ notes" + " { id } }"); parse("mutation { createNote" + " { id } }");',
  ],
])("--documents leaves out nothing that is used through %s", async ([, source]) => {
  const file = scratch();
  file("tags.ts", "gql`{ tags { id } }`");
  file("page.ts", source);
  const { text } = await generated("schema.graphql", WITH_MUTATION, "--documents", file("*.ts"));
  expect(text).toMatch(/"Query.notes"[^]*createNote/);
});

test.for(["const LIMIT = 20;", 'import { LIMIT } from "./limits";'])(
  "SDL that needs code to be run says so: %s",
  async (line) => {
    const source = `${line}\ngql\`${NOTE} type Query { notes(limit: Int = \${LIMIT}): [Note] }\``;
    await expect(generated("typeDefs.ts", source)).rejects.toThrow(
      /\$\{LIMIT\}.*not run.*Give the URL/,
    );
  },
);

test("two types of one table are named, with the way to join them", async () => {
  const columns = "{ id: Int!, title: String }";
  const { summary } = await generated(
    "schema.graphql",
    `type BooksItem ${columns} type BooksSelectItem ${columns} type Shelf ${columns}
     type Query { books: [BooksSelectItem!]!, shelves: [Shelf] } type Mutation { insertIntoBooks: BooksItem }`,
  );
  expect(summary).toMatch(
    /store their rows apart: BooksSelectItem and BooksItem\.\n.*BooksItem: \{ keyFields/,
  );
});
