// What `learn` makes of the inputs, owners and refusals that real servers have.
import { copyFileSync, readFileSync } from "node:fs";
import { gql } from "@apollo/client/core";
import { describe, expect, test } from "vitest";
import { generate, scratch } from "../../support/generate";
import { createHttpApp } from "../../support/httpApp";
import { learnFrom, serveGraphql } from "../../support/learning";
import { captureWarnings } from "../../support/table";
import { createShop } from "./domains";

const PRICES = [40, 10, 70, 20, 90, 30, 80, 60, 50, 15, 85, 35];
const booksOf = (length = PRICES.length) =>
  PRICES.slice(0, length).map((price, index) => ({
    id: index + 1,
    price,
    pages: (index * 5) % 3,
    note: index % 3 ? `Note ${index}` : null,
    shelfId: 1 + (index % 2),
    shelf: { id: 1 + (index % 2) },
    resetToken: null,
    ownerEmail: `reader${index % 3}@example.com`,
  }));
const BOOK =
  "type Book { id: Int!, price: Int!, pages: Int!, note: String, resetToken: String, ownerEmail: String! }";
const sorted = (rows, keys) =>
  [...rows].sort((a, b) =>
    keys.reduce((order, [field, sign]) => order || sign * (a[field] - b[field]), 0),
  );

async function learn(sdl, root, documents, intercept, options) {
  const server = await serveGraphql(sdl, root, intercept);
  const learned = await learnFrom(server.url, documents, options);
  return { ...server, ...learned, lists: await learned.load() };
}

const fieldsOf = (keys) => keys?.map(({ field, direction }) => `${field} ${direction ?? "ASC"}`);

describe.for([12, 3])("with %i rows", (length) => {
  const books = booksOf(length);

  test("operators, null tests, AND and OR are learned once for all the lists that take them", async () => {
    const TESTS = {
      eq: (value, operand) => value === operand,
      ne: (value, operand) => value !== null && value !== operand,
      gte: (value, operand) => value !== null && value >= operand,
      isNull: (value, operand) => (value === null) === operand,
      // This one does not do what its name says.
      lt: (value, operand) => value <= operand,
    };
    const passes = (row, { and = [], or, ...fields } = {}) =>
      and.every((each) => passes(row, each)) &&
      (!or || or.some((each) => passes(row, each))) &&
      Object.entries(fields).every(([field, tests]) =>
        Object.entries(tests).every(([name, operand]) => TESTS[name](row[field], operand)),
      );
    const list = ({ where }) => books.filter((row) => passes(row, where));
    const { lists, text } = await learn(
      `${BOOK} input IntFilter { eq: Int, ne: Int, gte: Int, lt: Int, isNull: Boolean } input TextFilter { eq: String, ne: String, isNull: Boolean }
       input BookFilter { price: IntFilter, note: TextFilter, resetToken: TextFilter, and: [BookFilter!], or: [BookFilter!] }
       type Meta { count: Int! } type Query { books(where: BookFilter): [Book!]!, _allBooksMeta(where: BookFilter): Meta! }`,
      { books: list, _allBooksMeta: (args) => ({ count: list(args).length }) },
      "query ($where: BookFilter) { books(where: $where) { id note } _allBooksMeta(where: $where) { count } }",
    );
    const row = { __typename: "Book", price: 25, note: null };
    const filters = [
      { note: { isNull: true } },
      { note: { ne: "a" } },
      { or: [{ price: { gte: 30 } }, { note: { isNull: true } }] },
      { and: [{ price: { gte: 30 } }, { note: { isNull: true } }] },
      { price: { lt: 25 } },
      { note: { eq: null } },
    ];
    for (const key of ["Query.books", "Query._allBooksMeta"])
      expect(filters.map((where) => lists[key].filter(row, { where }))).toEqual([
        true,
        false,
        true,
        false,
        undefined,
        undefined,
      ]);
    expect(text.match(/where\(/g)).toHaveLength(1);
    expect(text).not.toContain("resetToken");
  });

  test.for([
    [
      "a list of enum values",
      "enum SortBy { PRICE_ASC PRICE_DESC PAGES_ASC PAGES_DESC }",
      "[SortBy!]",
      ["PAGES_ASC", "PRICE_DESC"],
      (input) =>
        input.map((word) => [word.split("_")[0].toLowerCase(), word.endsWith("DESC") ? -1 : 1]),
    ],
    [
      "a list of signed names",
      "",
      "[String!]",
      ["pages", "-price"],
      (input) => input.map((word) => [word.replace("-", ""), word.startsWith("-") ? -1 : 1]),
    ],
    [
      "keys with weights",
      "enum Dir { asc desc } input Key { dir: Dir!, weight: Int! } input Order { price: Key, pages: Key }",
      "Order",
      { price: { dir: "desc", weight: 1 }, pages: { dir: "asc", weight: 2 } },
      (input) =>
        Object.entries(input)
          .sort(([, a], [, b]) => b.weight - a.weight)
          .map(([field, { dir }]) => [field, dir === "asc" ? 1 : -1]),
    ],
  ])("an order by %s", async ([, types, type, order, keysOf]) => {
    const { lists } = await learn(
      `${BOOK} ${types} type Query { books(order: ${type}): [Book!]! }`,
      { books: (args) => sorted(books, args.order ? keysOf(args.order) : []) },
      `query ($order: ${type}) { books(order: $order) { id } }`,
    );
    const { sort, filter } = lists["Query.books"];
    expect([fieldsOf(sort({ order })), fieldsOf(sort({})), filter]).toEqual([
      ["pages ASC", "price DESC"],
      ["id ASC"],
      undefined,
    ]);
  });

  test.for([
    ["shelf(id: Int!): Shelf", "shelf(id: $id)", ({ id }) => id],
    [
      "shelf(where: ShelfWhere!): Shelf",
      "shelf(where: { id: { eq: $id } })",
      ({ where }) => where.id.eq,
    ],
  ])("an owner is found through %s", async ([field, call, idOf]) => {
    const { lists } = await learn(
      `${BOOK} extend type Book { shelfId: Int!, shelf: Shelf! } type Shelf { id: Int!, books: [Book!]! }
       input IntFilter { eq: Int } input ShelfWhere { id: IntFilter } type Query { books: [Book!]!, ${field} }`,
      {
        books,
        shelf: (args) => ({
          id: idOf(args),
          books: books.filter(({ shelfId }) => shelfId === idOf(args)),
        }),
      },
      `query ($id: Int!) { books { id } ${call} { id books { id } } }`,
    );
    expect(lists["Shelf.books"].parent).toBe("shelfId");
  });
});

test("a list of sort keys that name no field is learned by its values", async () => {
  const { lists } = await learn(
    `${BOOK} enum SortBy { CHEAPEST DEAREST } type Query { books(sortBy: [SortBy!]): [Book!]! }`,
    {
      books: ({ sortBy = [] }) =>
        sorted(
          booksOf(),
          sortBy.map((word) => ["price", word === "CHEAPEST" ? 1 : -1]),
        ),
    },
    "query ($sortBy: [SortBy!]) { books(sortBy: $sortBy) { id } }",
  );
  const { sort } = lists["Query.books"];
  expect(
    [["DEAREST"], ["DEAREST", "CHEAPEST"]].map((sortBy) => fieldsOf(sort({ sortBy }))),
  ).toEqual([["price DESC"], undefined]);
});

test.for([
  [
    "the roots",
    (parentId = null) =>
      (row) =>
        row.parentId === parentId,
    false,
  ],
  ["every row", (parentId) => (row) => parentId === undefined || row.parentId === parentId, true],
])("a tree whose list has %s when no parent is given", async ([, testFor, isListedWithNone]) => {
  const rows = [null, null, 1, 1, 2, 3, null, 2].map((parentId, index) => ({
    id: index + 1,
    parentId,
  }));
  const { lists } = await learn(
    "type Folder { id: Int!, parentId: Int } type Query { folders(parentId: Int): [Folder!]! }",
    { folders: ({ parentId }) => rows.filter(testFor(parentId)) },
    "query ($id: Int) { folders(parentId: $id) { id } }",
  );
  const answersFor = (parentId) =>
    [{ parentId: 2 }, { parentId: 1 }, { parentId: null }, {}].map((args) =>
      lists["Query.folders"].filter({ parentId }, args),
    );
  expect([answersFor(2), answersFor(null)]).toEqual([
    [true, false, false, isListedWithNone],
    [false, false, true, true],
  ]);
});

test("a cursor that is the last row's id is not positional", async () => {
  function page({ limit = 5, cursor }) {
    const items = booksOf()
      .filter(({ id }) => id > Number(cursor ?? 0))
      .slice(0, limit);
    return { items, nextCursor: items.length ? `${items.at(-1).id}` : null };
  }
  const { lists } = await learn(
    `${BOOK} type Page { items: [Book!]!, nextCursor: String } type Query { books(limit: Int, cursor: String): Page! }`,
    { books: page },
    "query ($cursor: String) { books(limit: 5, cursor: $cursor) { items { id } nextCursor } }",
  );
  expect([
    lists["Query.books"].cursors,
    lists["Query.books"].page({ limit: 5, cursor: "5" }),
  ]).toEqual([undefined, { limit: 5, after: "5" }]);
});

describe("private columns", () => {
  const SDL = `${BOOK} type Query { books: [Book!]!, myBooks: [Book!]! }`;
  const root = {
    books: booksOf(),
    myBooks: booksOf().filter(({ ownerEmail }) => ownerEmail.startsWith("reader1")),
  };

  test("are neither asked for nor read, and the summary points to a directive", async () => {
    const { text, queries, summary, lists } = await learn(
      SDL,
      root,
      "{ books { id price } myBooks { id } }",
    );
    expect(text + queries.slice(1).join()).not.toMatch(/resetToken|ownerEmail|example|note/);
    expect(lists["Query.books"].filter).toBeUndefined();
    expect(summary).toMatch(
      /Query.myBooks: .*Use \{ queriesToUpdate: \["myBooks"\] \}[^]*verify: true/,
    );
  });

  test("leave no text in the file, even where the app shows them", async () => {
    const { text } = await learn(SDL, root, "{ books { id ownerEmail } myBooks { id } }");
    expect(text).not.toMatch(/example/);
  });

  test.for([403, 200])(
    "cost only themselves if the server refuses one with %i and no path",
    async (status) => {
      const refuse = (_, response, query) =>
        /Learn.*\bpages\b/.test(query) &&
        response.writeHead(status).end('{ "errors": [{ "message": "Not allowed" }] }');
      const { lists } = await learn(
        SDL,
        { books: sorted(booksOf(), [["price", 1]]) },
        "{ books { id } }",
        refuse,
      );
      expect(fieldsOf(lists["Query.books"].sort)).toEqual(["price ASC"]);
    },
  );
});

test("a list that no query can explain gets the directive that serves, and no request for rows", async () => {
  const books = booksOf();
  const { summary } = await learn(
    `${BOOK} type Comment { id: Int! } type User { id: Int!, books: [Book!]! } type Query { books: [Book!]!, comments(bookId: Int!): [Comment!]!, me: User }`,
    {
      books,
      comments: ({ bookId }) => [1, 2].map((each) => ({ id: bookId * 10 + each })),
      me: { id: 77, books: books.slice(0, 2) },
    },
    "query ($id: Int!) { books { id } comments(bookId: $id) { id } me { id books { id } } }",
  );
  expect(summary).toContain('Use { queriesToUpdate: ["comments"], searchVariables: ["bookId"] }');
  expect(summary).toContain('Use { queriesToUpdate: ["Query.me.books"] }');
  expect(summary).not.toMatch(/add .*rows/i);
});

describe("a server that stops answering with HTTP 200", () => {
  async function failing(message, answered) {
    const shop = createShop();
    const state = { left: Infinity };
    const fail = (_, response) =>
      state.left-- <= 0 && response.end(JSON.stringify({ errors: [{ message }], data: null }));
    const { url } = await serveGraphql(shop.sdl, shop.root, fail);
    const { file, text } = await learnFrom(url, shop.documents);
    const again = (flag) => (
      (state.left = answered),
      learnFrom(url, shop.documents, { file, flags: [flag] })
    );
    return { again, isUnchanged: () => readFileSync(file("cacheRules.ts"), "utf8") === text };
  }

  test.for([
    ["jwt expired", 6],
    ["Not allowed", 20],
    ["Throttled", 1],
    ["Throttled", 30],
    ["Not allowed", 1],
  ])("%s, after %i queries: the old file stays, and --check fails", async ([message, answered]) => {
    const { again, isUnchanged } = await failing(message, answered);
    for (const flag of ["--force", "--check"]) await expect(again(flag)).rejects.toThrow(message);
    expect(isUnchanged()).toBe(true);
  });
});

describe("--check passes", () => {
  async function check(write) {
    const shop = createShop();
    const file = scratch();
    write(file);
    const { url } = await serveGraphql(shop.sdl, shop.root);
    return (await learnFrom(url, shop.documents, { file, flags: ["--check"] })).summary;
  }

  test("a rule with only `of`", async () => {
    expect(
      await check((file) =>
        file("cacheRules.ts", 'export default { "Query.featured": { of: "Product" } };'),
      ),
    ).toMatch(/agrees/);
  });

  test("a file that an earlier release wrote", async () => {
    expect(
      await check((file) =>
        copyFileSync("test/commands/learn/earlierRules.txt", file("cacheRules.ts")),
      ),
    ).toMatch(/agrees with the 6 rules/);
  });
});

describe("learned rules in an app", () => {
  async function start(sdl, root, query) {
    const { url, lists } = await learn(sdl, root, query);
    const app = createHttpApp(url, { schema: await generate(url), lists, mergeRefetches: true });
    await app.watchAll([gql(query)]);
    return Object.assign(app, {
      lists,
      send: (text) => app.client.mutate({ mutation: gql(`mutation { ${text} }`) }),
    });
  }

  test.for(["{ id }", "{ id price genres { id } }"])(
    "a many-to-many edit that returns %s switches no rule off",
    async (selection) => {
      const warnings = captureWarnings();
      const books = booksOf().map((book) => ({
        ...book,
        genreIds: [1 + (book.id % 2), 3],
        genres: () => genres.filter(({ id }) => books[book.id - 1].genreIds.includes(id)),
      }));
      const genres = [1, 2, 3].map((id) => ({
        id,
        books: () => books.filter(({ genreIds }) => genreIds.includes(id)),
      }));
      const app = await start(
        `${BOOK} extend type Book { genres: [Genre!]! } type Genre { id: Int!, books: [Book!]! } type Query { genres: [Genre!]! }
       type Mutation { setBookGenres(id: Int!, genreIds: [Int!]!): Book! }`,
        { genres, setBookGenres: ({ id, genreIds }) => Object.assign(books[id - 1], { genreIds }) },
        "{ genres { id books { id price genres { id } } } }",
      );
      expect(app.lists["Genre.books"].parent).toBe("genres");
      for (const ids of ["[2]", "[1, 3]"]) {
        await app.send(`setBookGenres(id: 2, genreIds: ${ids}) ${selection}`);
        await app.expectFresh();
      }
      expect(warnings).toEqual([]);
    },
  );

  test("a count that the mutation returns shows at once", async () => {
    let serial = 0;
    const events = [3, 5, 2].map((length, index) => {
      const signups = Array.from({ length }, () => ({ id: ++serial }));
      return { id: index + 1, signups, signupCount: () => signups.length };
    });
    const createSignup = ({ eventId }) => {
      const event = events[eventId - 1];
      return event.signups[event.signups.push({ id: ++serial, where: event }) - 1];
    };
    const query = "{ events { id signupCount signups { id } } }";
    const app = await start(
      `type Signup { id: Int! } type Event { id: Int!, signups: [Signup!]!, signupCount: Int! } type Query { events: [Event!]! }
       type Created { signup: Signup!, event: Event! } type Mutation { createSignup(eventId: Int!): Created!, join(eventId: Int!): Event! }`,
      {
        events,
        createSignup: (args) => ({ signup: createSignup(args), event: events[args.eventId - 1] }),
        join: (args) => createSignup(args).where,
      },
      query,
    );
    expect(app.lists["Event.signupCount"]).toMatchObject({ of: "Signup" });
    const counts = [];
    for (const text of [
      "createSignup(eventId: 1) { signup { id } event { id signupCount } }",
      "join(eventId: 1) { id signupCount }",
    ]) {
      await app.send(text);
      counts.push(app.read(gql(query)).events[0].signupCount);
      await app.expectFresh();
    }
    expect(counts).toEqual([4, 5]);
  });
});
