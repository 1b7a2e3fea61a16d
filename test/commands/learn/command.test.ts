import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import { runLearn } from "../../../src/commands/learn/command";
import { run, scratch } from "../../support/generate";
import { learnFrom, serveGraphql } from "../../support/learning";
import { listen } from "../../support/listen";
import { createClinic, createShop } from "./domains";

async function shopAt(intercept) {
  const shop = createShop();
  return { ...shop, ...(await serveGraphql(shop.sdl, shop.root, intercept)) };
}

test("the rules say what the resolvers do, and are unsure of the rest", async () => {
  const { url, documents, queries } = await shopAt();
  const { load, summary, progress } = await learnFrom(url, documents);
  const { filter, sort, page, revalidate } = (await load())["Query.products"];
  const row = { price: 10, stock: 0, seller: { id: "s1" } };
  const answers = [
    { maxPrice: 10 },
    { maxPrice: 9 },
    { sellerId: "s2" },
    { inStock: true },
    { inStock: false },
    { search: "" },
    { search: "a" },
  ];
  expect(answers.map((args) => filter(row, args))).toEqual([
    true,
    false,
    false,
    false,
    true,
    true,
    undefined,
  ]);
  expect([sort({ sort: "DEAREST" }), page({}), revalidate]).toEqual([
    [{ field: "price", direction: "DESC" }],
    { limit: 20 },
    true,
  ]);
  expect(queries.filter((query) => !/^\s*query /.test(query))).toEqual([]);
  expect(progress[0]).toMatch(/side effect/);
  expect(summary).toMatch(
    /Query.featured: no field explains[^]*new CacheUpdateLink\(\{ schema, lists/,
  );
  expect(summary.split("\n").length).toBeLessThan(25);
});

test("the files type-check against the generated modules", async () => {
  const files = [];
  for (const domain of [createShop(), createClinic()]) {
    const { url } = await serveGraphql(domain.sdl, domain.root);
    const file = scratch();
    await run(["generate", url, "--out", file("server.ts")]);
    await learnFrom(url, domain.documents, { file });
    files.push(file("cacheRules.ts"));
  }
  const options = {
    strict: true,
    noUnusedParameters: true,
    skipLibCheck: true,
    types: [],
    target: ts.ScriptTarget.ES2020,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    paths: { "apollo-link-cache-updater/schema": [resolve("src/schema/index.ts")] },
  };
  const program = ts.createProgram(files, options);
  const faults = files.flatMap((path) =>
    program.getSemanticDiagnostics(program.getSourceFile(path)),
  );
  expect(
    faults.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, " ")),
  ).toEqual([]);
});

test("operations are read from tags, with fragments from other files, and bad ones are named", async () => {
  const { url } = await shopAt();
  const file = scratch();
  file("card.ts", "export const CARD = gql`fragment Card on Order { id status isNew @client }`;");
  file(
    "page.tsx",
    Buffer.from(
      "\ufeffconst Q = graphql(`\r\nquery Open { openOrders { ...Card } } ${CARD}`);\r\nconst B = gql`query {`, C = gql`query Bad { nope }`;",
      "utf16le",
    ),
  );
  const progress = [];
  const summary = await runLearn(
    [url, "--documents", file("*.{ts,tsx}").replaceAll("/", "\\"), "--out", file("rules.mjs")],
    (line) => progress.push(line),
  );
  expect(summary).toContain("Learned 1 of 1 lists: Query.openOrders");
  expect(progress.slice(0, 2)).toEqual([
    expect.stringMatching(/Skipped .*page.tsx:3: Syntax/),
    expect.stringMatching(/Skipped .*page.tsx, Bad: Cannot query/),
  ]);
  // No other list has shown an order that is not open.
  const { filter } = (await import(file("rules.mjs"))).default["Query.openOrders"];
  expect(["OPEN", "SHIPPED"].map((status) => filter({ status }))).toEqual([true, undefined]);
});

test("a skipped field is never asked for", async () => {
  const { url, documents, queries } = await shopAt();
  const { summary } = await learnFrom(url, documents, {
    flags: ["--skip", "Query.featured", "--skip", "Product.stock"],
  });
  expect(queries.join()).not.toMatch(/featured|\bstock\b/);
  expect(summary).toContain('lists: { ...lists, "Query.featured": "never"');
});

test("an order by a field that is the same in all rows is not taken for the order of their ids", async () => {
  const rows = [5, 2, 7, 1, 8, 3, 6, 4].map((rank, index) => ({ id: index + 1, rank, views: 0 }));
  const { url } = await serveGraphql(
    `enum Sort { RANK, VIEWS } type Row { id: Int!, rank: Int!, views: Int! }
     type Query { rows(sort: Sort!): [Row!]! }`,
    { rows: ({ sort }) => [...rows].sort((a, b) => a[sort.toLowerCase()] - b[sort.toLowerCase()]) },
  );
  const learned = await learnFrom(url, "query ($sort: Sort!) { rows(sort: $sort) { id } }");
  const { sort } = (await learned.load())["Query.rows"];
  expect([sort({ sort: "RANK" }), sort({ sort: "VIEWS" })]).toEqual([
    [{ field: "rank" }],
    undefined,
  ]);
});

test("a list of a million rows is not read whole", async () => {
  let most = 0;
  const rows = ({ take, skip = 0 }) => {
    most = Math.max(most, take ?? 1e6);
    return Array.from({ length: Math.min(take ?? 0, 1000) }, (_, index) => ({
      id: skip + index + 1,
    }));
  };
  const { url } = await serveGraphql(
    "type Row { id: Int! } type Query { rows(take: Int, skip: Int): [Row!]! }",
    { rows },
  );
  const { page } = (await (await learnFrom(url, "{ rows { id } }")).load())["Query.rows"];
  expect([most, page({ take: 5, skip: 10 }), page({})]).toEqual([
    100,
    { limit: 5, offset: 10 },
    undefined,
  ]);
});

test("the server's text stays text, and is in no rule", async () => {
  const label = '"); throw 1; // */ \u2028 ${x} `';
  const all = Array.from({ length: 12 }, (_, index) => ({
    id: index,
    label: index % 2 ? label : "plain",
  }));
  const root = {
    all,
    some: all.filter((row) => row.label === label),
    broken: () => Promise.reject(new Error("no\u2028throw 2")),
  };
  const { url } = await serveGraphql(
    "type Row { id: Int!, label: String! } type Query { all: [Row!]!, some: [Row!]!, broken: [Row!]! }",
    root,
  );
  const { load, text } = await learnFrom(url, "{ all { id label } some { id } broken { id } }");
  expect(Object.keys(await load())).toEqual(["Query.all"]);
  expect(text).not.toMatch(/throw|"plain"/);
});

test("the queries grow with the number of lists, and no faster", async () => {
  async function queriesFor(count) {
    const names = Array.from({ length: count }, (_, index) => `list${index}`);
    const rows = Array.from({ length: 20 }, (_, index) => ({ id: index, size: (index * 7) % 20 }));
    const list = ({ least, limit }) =>
      rows.filter(({ size }) => size >= (least ?? 0)).slice(0, limit ?? 99);
    const sdl = names.map(
      (name) =>
        `type ${name}Row { id: Int!, size: Int! } extend type Query { ${name}(least: Int, limit: Int): [${name}Row!]! }`,
    );
    const { url, queries } = await serveGraphql(
      `type Query { a: String } ${sdl.join(" ")}`,
      Object.fromEntries(names.map((name) => [name, list])),
    );
    const start = performance.now();
    const { summary } = await learnFrom(
      url,
      `{ ${names.map((name) => `${name}(least: 1) { id }`)} }`,
    );
    if (process.env.FIGURES)
      console.log({
        lists: count,
        queries: queries.length,
        ms: Math.round(performance.now() - start),
      });
    expect(summary).toContain(`Learned ${count} of ${count}`);
    return queries.length - 1;
  }
  const few = process.env.FIGURES ? 50 : 2;
  const queries = await queriesFor(few);
  expect(await queriesFor(few * 10)).toBe(queries * 10);
});

describe("--check", () => {
  test.each(["cacheRules.ts", "cacheRules.mjs"])(
    "passes on %s as written, and names the arguments and the row after a wrong edit",
    async (name) => {
      const { url, documents } = await shopAt();
      const { file, text } = await learnFrom(url, documents, { name });
      const check = () => learnFrom(url, documents, { name, file, flags: ["--check"] });
      expect((await check()).summary).toMatch(/agrees with the 7 rules/);
      const edited = text.replace("row.price > args.maxPrice", "row.price >= args.maxPrice");
      writeFileSync(file(name), edited);
      await expect(check()).rejects.toThrow(
        /Query.products: with \{"maxPrice":[\d.]+.*the server has Product "\d+"/,
      );
      expect(readFileSync(file(name), "utf8")).toBe(edited);
    },
  );

  test.each([
    ['{ of: "Order", filter: () => true }', /the rule has Order "\d+", and the server does not/],
    [
      '{ of: "Order", filter: isOpen, sort: [{ field: "amount" }] }',
      /the rule puts Order "\d+" before/,
    ],
  ])("tests a rule by hand: %s", async (rule, message) => {
    const { url, documents } = await shopAt();
    const file = scratch();
    file("open.ts", 'export const isOpen = (row: { status: string }) => row.status === "OPEN";');
    file(
      "cacheRules.ts",
      `import { isOpen } from "./open.js"; export default { "Query.openOrders": ${rule} };`,
    );
    await expect(learnFrom(url, documents, { file, flags: ["--check"] })).rejects.toThrow(message);
  });
});

describe("bad input", () => {
  async function expectRefusal(url, documents, message, flags) {
    const file = scratch();
    const error = await learnFrom(url, documents, { file, flags }).catch((thrown) => thrown);
    expect(error.message).toMatch(message);
    expect(error.message).not.toMatch(/\n|s3cret/);
    expect(readdirSync(dirname(file("x")))).toEqual(["app.graphql"]);
  }
  const QUERY = "{ openOrders { id } }";
  const answering = (status, body, headers) => (_, response) =>
    response.writeHead(status, headers).end(JSON.stringify(body));

  test("an existing file is kept, unless it is forced", async () => {
    const { url } = await shopAt();
    const file = scratch();
    file("cacheRules.ts", "// Mine");
    await expect(learnFrom(url, QUERY, { file })).rejects.toThrow(/exists.*--force/);
    expect(readFileSync(file("cacheRules.ts"), "utf8")).toBe("// Mine");
    expect((await learnFrom(url, QUERY, { file, flags: ["--force"] })).text).toContain(
      "Query.openOrders",
    );
  });

  test("no server", async () => {
    const { url, close } = await listen(() => {});
    close();
    await expectRefusal(url, QUERY, /cannot be reached.*Start the server/);
  });

  test("a refused introspection", async () => {
    const { url } = await listen(answering(200, { errors: [{ message: "Introspection is off" }] }));
    await expectRefusal(url, QUERY, /Introspection is off.*Turn introspection on/);
  });

  test("a 401 halfway, which repeats the header", async () => {
    const refuse = answering(401, { message: "Bad token s3cret-token" });
    const { url } = await shopAt(
      (request, response, query) => query.includes("Learn") && refuse(request, response),
    );
    await expectRefusal(url, QUERY, /401: Bad token \*\*\*.*--header/, [
      "--header",
      "Authorization: Bearer s3cret-token",
    ]);
  });

  test("no query in the documents, or an unknown field to skip", async () => {
    const { url } = await shopAt();
    await expectRefusal(url, "fragment F on Order { id }", /No operation was found/);
    await expectRefusal(url, QUERY, /--skip Query.nope names no field/, ["--skip", "Query.nope"]);
    const out = scratch()("rules.ts");
    await expect(
      runLearn([url, "--documents", "nowhere/*.ts", "--out", out], () => {}),
    ).rejects.toThrow(/No file matches nowhere/);
    expect(existsSync(out)).toBe(false);
  });

  test("an empty database", async () => {
    const { url } = await serveGraphql(createShop().sdl, { openOrders: [] });
    await expectRefusal(url, QUERY, /No list showed any rows.*Fill the database/);
  });

  test("a rate limit is waited out", async () => {
    let count = 0;
    const refuse = answering(429, {}, { "retry-after": "0" });
    const { url } = await shopAt((request, response) => ++count % 2 && refuse(request, response));
    const { summary, progress } = await learnFrom(url, QUERY);
    expect([summary, progress[0]]).toEqual([
      expect.stringContaining("Learned 1 of 1"),
      "The server asks for a pause of 0 s.",
    ]);
  });
});
