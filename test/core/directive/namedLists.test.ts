// A library's shelves, on the bare link.
import { gql } from "@apollo/client/core";
import { relayStylePagination, offsetLimitPagination } from "@apollo/client/utilities";
import { CacheUpdateLink } from "apollo-link-cache-updater";
import { describe, expect, test } from "vitest";
import { createApp, ids, production, settle } from "../../support/app";
import { numbered } from "../../support/small";
import { captureWarnings, serverOf } from "../../support/table";

const SDL = `
  type Book { id: ID!, title: String, year: Int }
  type Shelf { id: ID!, books(first: Int): [Book!]!, bookCount: Int! }
  type Page { items: [Book!]!, totalCount: Int!, next: String }
  type Edge { node: Book! }
  type Info { endCursor: String, hasNextPage: Boolean! }
  type Connection { edges: [Edge!]!, pageInfo: Info! }
  type Viewer { pinned: [Book!]! }
  type Query {
    book(id: ID!): Book, pinned: [Book!]!, wished: [Book!]!, shelves: [Shelf!]!, viewer: Viewer!, clicks: Int!
    onShelf(shelfId: ID): [Book!]!, bookCount: Int!, page(after: String): Page!
    connection(after: String): Connection!, slice(offset: Int): [Book!]!
  }
  input Placing { shelfId: ID!, bookId: ID! }
  type Mutation {
    pin(bookId: ID!): Boolean, unpin(bookId: ID!): Boolean, wish(bookId: ID!): Boolean, click(bookId: ID!): Book
    shelve(input: Placing!): Book, unshelve(bookId: ID!): Boolean, create: Book, delete(id: ID!): Boolean, touch: Boolean
  }`;

function library(config) {
  const db = {
    books: numbered(7, (n) => ({ title: `Book ${n}`, year: 2000 + n })),
    pinned: ["2", "3"],
    wished: [],
    clicks: 0,
  };
  db.shelves = { 1: ["1", "2"], 2: ["3", "4"] };
  const book = (id) => db.books.find((each) => each.id === id);
  const books = (keys) => keys.flatMap((id) => book(id) ?? []);
  const without = (keys, id) => keys.filter((each) => each !== id);
  const after = (cursor = 0) => db.books.filter(({ id }) => +id > +cursor);
  const server = serverOf(SDL, {
    book: ({ id }) => book(id),
    pinned: () => books(db.pinned),
    wished: () => books(db.wished),
    viewer: () => ({ pinned: books(db.pinned) }),
    clicks: () => db.clicks,
    bookCount: () => db.books.length,
    onShelf: ({ shelfId }) => books(db.shelves[shelfId]),
    shelves: () =>
      Object.entries(db.shelves).map(([id, keys]) => ({
        id,
        books: ({ first }) => books(keys).slice(0, first),
        bookCount: books(keys).length,
      })),
    page: (args) => ({
      items: after(args.after).slice(0, 2),
      totalCount: db.books.length,
      next: after(args.after)[2] && after(args.after)[1].id,
    }),
    connection: (args) => ({
      edges: after(args.after)
        .slice(0, 2)
        .map((node) => ({ node })),
      pageInfo: {
        endCursor: after(args.after).slice(0, 2).at(-1)?.id,
        hasNextPage: after(args.after).length > 2,
      },
    }),
    slice: ({ offset = 0 }) => db.books.slice(offset, offset + 2),
    pin: ({ bookId }) => !!(db.pinned = [bookId, ...without(db.pinned, bookId)]),
    unpin: ({ bookId }) => !!(db.pinned = without(db.pinned, bookId)),
    wish: ({ bookId }) => !!db.wished.unshift(bookId),
    click: ({ bookId }) => ++db.clicks && book(bookId),
    shelve: ({ input }) => db.shelves[input.shelfId].unshift(input.bookId) && book(input.bookId),
    unshelve({ bookId }) {
      for (const id in db.shelves) db.shelves[id] = without(db.shelves[id], bookId);
      return true;
    },
    create: () => db.books[db.books.push({ id: "8", title: "Book 8" }) - 1],
    delete: ({ id }) => !!db.books.splice(db.books.indexOf(book(id)), 1),
    touch: () => true,
  });
  const app = createApp({}, { server, ...config });
  return Object.assign(app, {
    db,
    show: (text, variables) => app.watch(gql(text), variables),
    run: (text, directive, more) =>
      app.mutate(gql(`mutation { ${text} }`), undefined, directive, more),
    async expectRight(requests) {
      await settle();
      app.expectFresh();
      if (requests !== undefined) expect(app.network.queries).toHaveLength(requests);
      app.network.queries.length = 0;
    },
  });
}

const on = (operation, ...queriesToUpdate) => ({ operation, typename: "Book", queriesToUpdate });

describe("a named REMOVE says only that the row has left those lists", () => {
  test("the row's own page is still refetched", async () => {
    const app = library();
    await app.show("{ pinned { id } }");
    await app.show("{ book(id: 2) { id title } }");
    await app.run("unpin(bookId: 2)", on("REMOVE", "pinned"));
    app.db.books[1].title = "Renamed";
    await app.run("touch", on("REFETCH", "book"));
    await app.expectRight(1);
  });

  test("a count loses the row again once it has been put back", async () => {
    const app = library();
    const shelves = await app.show("{ shelves { id bookCount } }");
    const directive = { ...on("REMOVE", "Shelf.bookCount"), parent: "Shelf:1" };
    await app.run("unshelve(bookId: 2)", directive);
    app.db.shelves[1].push("2");
    await shelves.observable.refetch();
    await app.run("unshelve(bookId: 2)", directive);
    await app.expectRight(1);
  });

  test("two mutations that each add one row to a count are both counted", async () => {
    const app = library();
    await app.show("{ clicks }");
    for (let turn = 0; turn < 2; turn++)
      await app.run("click(bookId: 1) { id }", on("ADD", "clicks"));
    await app.expectRight();
  });

  test.for([
    [["unpin", "REMOVE", "pinned"], ["wish", "ADD", "wished"], 0],
    [["wish", "ADD", "wished"], ["unpin", "REMOVE", "pinned"], 0],
    [["unpin", "REMOVE", "pinned"], ["pin", "ADD", "pinned"], 1],
    [["pin", "ADD", "pinned"], ["unpin", "REMOVE", "pinned"], 1],
  ])("%j, whose answer is overtaken by that of %j", async ([first, second, requests]) => {
    const app = library();
    await app.show("{ pinned { id } wished { id } }");
    app.network.manual = true;
    for (const [name, operation, list] of [first, second])
      void app.run(`${name}(bookId: 2)`, on(operation, list));
    await settle();
    for (const request of app.network.pending
      .splice(0)
      .map((each) => each.run())
      .reverse())
      request.respond();
    app.network.resume();
    await app.expectRight(requests);
  });
});

describe("ADD finds its row by an id", () => {
  test("a cached row is listed", async () => {
    const app = library();
    await app.show("{ pinned { id title } book(id: 5) { id title } }");
    await app.run("pin(bookId: 5)", on("ADD", "pinned"));
    await app.expectRight(0);
  });

  test.for([
    ["lacks a field", "{ book(id: 5) { id } }", {}],
    [
      "lacks a field, under an optimistic response",
      "{ book(id: 5) { id } }",
      { optimisticResponse: { pin: true } },
    ],
    ["is not cached", "{ clicks }", {}],
  ])("the list is refetched if the row %s, and is never blank", async ([, other, more]) => {
    const app = library();
    await app.show(other);
    await app.show("{ pinned { id title } }");
    const frames = app.record(gql`{ pinned { id title } }`, {}, ({ pinned }) => ids(pinned));
    await app.run("pin(bookId: 5)", on("ADD", "pinned"), more);
    await app.expectRight(1);
    expect(frames).toEqual(["2 3", "5 2 3"]);
  });

  test("UPSERT with a place moves a listed row, and one without leaves it", async () => {
    const app = library();
    const pinned = await app.show("{ pinned { id } }");
    await app.run("touch", { ...on("UPSERT", "pinned"), mutationResult: 3 });
    expect(ids(pinned.data.pinned)).toBe("2 3");
    await app.run("pin(bookId: 3)", on({ type: "UPSERT", row: "TOP" }, "pinned"));
    await app.expectRight(0);
  });
});

test.for([
  ["mutation { shelve(input: { shelfId: 2, bookId: 5 }) { id } }", {}],
  [
    "mutation M($input: Placing!) { shelve(input: $input) { id } }",
    { input: { shelfId: "2", bookId: "5" } },
  ],
  ["mutation M($to: ID!) { shelve(input: { shelfId: $to, bookId: 5 }) { id } }", { to: 2 }],
])("searchVariables by name: %s", async ([text, variables]) => {
  const app = library();
  for (const id of ["1", "2"])
    await app.show("query S($id: ID) { onShelf(shelfId: $id) { id } }", { id });
  await app.mutate(gql(text), variables, {
    queriesToUpdate: ["onShelf"],
    searchVariables: ["shelfId"],
  });
  await app.expectRight(0);
});

describe("a list with no parent is that of every cached owner", () => {
  test.for([
    ["books { id } bookCount", 0],
    ["bookCount", 1],
    ["books(first: 1) { id } bookCount", 1],
  ])("REMOVE on %s", async ([selection, requests]) => {
    const app = library();
    await app.show(`{ shelves { id ${selection} } }`);
    await app.run("unshelve(bookId: 4)", on("REMOVE", "Shelf.books", "Shelf.bookCount"));
    await app.expectRight(requests);
  });

  test("REFETCH", async () => {
    const app = library();
    await app.show("{ shelves { id books { id } } }");
    await app.run("unshelve(bookId: 4)", on("REFETCH", "Shelf.books"));
    await app.expectRight(1);
  });
});

describe("`evict` with no list", () => {
  const DELETE = { operation: "REMOVE", typename: "Book", evict: true };

  test("takes the row out of every cached list, with no request where each count is in sight", async () => {
    const app = library();
    app.db.books.length = 2;
    await app.show(`{ pinned { id } viewer { pinned { id } } shelves { id books { id } }
      page { items { id } totalCount } connection { edges { node { id } } } }`);
    await app.run("delete(id: 2)", DELETE);
    await app.expectRight(0);
    expect(JSON.stringify(app.stored())).not.toContain("Book:2");
  });

  test.for([
    "{ bookCount }",
    "{ shelves { id bookCount } }",
    "{ page { items { id } totalCount } }",
  ])("refetches a count that cannot know: %s", async (text) => {
    const app = library();
    await app.show(text);
    await app.run("delete(id: 4)", DELETE);
    await app.expectRight(1);
  });

  test("reaches a list whose first load was in flight", async () => {
    const app = library();
    app.network.manual = true;
    app.observe(gql`query Pinned { pinned { id } }`);
    await settle();
    const slow = app.network.take("Pinned").run();
    app.network.resume();
    await app.run("delete(id: 2)", DELETE);
    slow.respond();
    await app.expectRight();
  });
});

describe("BOTTOM on a list of which 2 rows of 7 are loaded", () => {
  const append = {
    keyArgs: false,
    merge: (old, next, { args }) =>
      args.after ? { ...next, items: [...old.items, ...next.items] } : next,
  };
  const PAGE = "query P($after: String) { page(after: $after) { items { id } next } }";
  const FEEDS = {
    "a cursor of the page's": [
      "page",
      append,
      PAGE,
      ({ items }) => items,
      ({ next }) => next && { after: next },
    ],
    relayStylePagination: [
      "connection",
      relayStylePagination(),
      "query C($after: String) { connection(after: $after) { edges { node { id } } pageInfo { endCursor hasNextPage } } }",
      ({ edges }) => edges.map(({ node }) => node),
      ({ pageInfo }) => pageInfo.hasNextPage && { after: pageInfo.endCursor },
    ],
  };
  const MISLED = {
    "the last row's id": [
      "page",
      append,
      PAGE,
      ({ items }) => items,
      ({ items }) => ({ after: items.at(-1).id }),
    ],
    "the list's length": [
      "slice",
      offsetLimitPagination(),
      "query S($offset: Int = 0) { slice(offset: $offset) { id } }",
      (rows) => rows,
      (rows) => ({ offset: rows.length }),
    ],
  };

  async function loadAll([field, policy, text, rowsOf, nextOf]) {
    const app = library({ typePolicies: { Query: { fields: { [field]: policy } } } });
    const feed = await app.show(text);
    await app.run("create { id }", { queriesToUpdate: [field], operation: { row: "BOTTOM" } });
    await settle();
    const seen = [ids(rowsOf(feed.data[field]))];
    while (seen.length < 6 && nextOf(feed.data[field])) {
      await feed.observable.fetchMore({ variables: nextOf(feed.data[field]) });
      await settle();
      seen.push(ids(rowsOf(feed.data[field])));
    }
    return seen;
  }

  test.for(Object.keys(FEEDS))("the row stays last, and is listed once: %s", async (name) => {
    expect(await loadAll(FEEDS[name])).toEqual([
      "1 2 8",
      "1 2 3 4 8",
      "1 2 3 4 5 6 8",
      "1 2 3 4 5 6 7 8",
    ]);
  });

  test.for(Object.keys(MISLED))("no row is skipped by an app that pages by %s", async (name) => {
    expect((await loadAll(MISLED[name])).at(-1)).toBe("1 2 3 4 5 6 7 8");
  });
});

describe("a directive that does nothing says why", () => {
  const expected = (pattern) => (production ? [] : [expect.stringMatching(pattern)]);

  test("searchVariables has a name that is no argument of the list", async () => {
    const warnings = captureWarnings();
    const app = library();
    await app.show("{ onShelf(shelfId: 2) { id } }");
    const shelve = (searchVariables) =>
      app.run("shelve(input: { shelfId: 2, bookId: 5 }) { id }", {
        queriesToUpdate: ["onShelf"],
        searchVariables,
      });
    await shelve({ shelfId: 1 });
    expect(warnings).toEqual([]);
    await shelve({ shelfId: 2, bookId: 5 });
    expect(warnings).toEqual(expected(/an argument "bookId".*searchVariables: \["shelfId"\]/));
  });

  test("the server answers false", async () => {
    const warnings = captureWarnings();
    const app = library();
    app.network.manual = true;
    void app.run("unpin(bookId: 2)", on("REMOVE", "pinned"));
    await settle();
    app.network.pending[0].respond({ data: { unpin: false } });
    await settle();
    expect(warnings).toEqual(expected(/unpin was taken for a failure.*`when`/));
    expect(app.reports.flatMap(({ detail }) => detail ?? [])).toEqual(expected(/`when`/));
  });
});

test.for([
  [{ operation: "REFETCH", list: "Shelf.books" }, /queriesToUpdate/],
  ["ADD", /queriesToUpdate/],
  [{ queriesToUpdate: [gql`mutation { touch }`] }, /INVALID_VALUE/],
  [{ operation: "SET", typename: "Book", fields: { id: 1 } }, /KEY_FIELD/],
])("the constructor throws for the registry's %j", ([touch, message]) => {
  expect(() => new CacheUpdateLink({ mutations: { touch } })).toThrow(message);
});
