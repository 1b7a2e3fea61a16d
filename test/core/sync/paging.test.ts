import { describe, expect, onTestFinished, test, vi } from "vitest";
import { ids, settle } from "../../support/app";
import { generatedApp, queryOf } from "../../support/blog";
import { serverOf } from "../../support/table";

const FEED = `
  type Post { id: ID!, likes: Int!, pos: Int! }
  type Page { posts: [Post!]!, hasMore: Boolean!, mark: String }
  type Query { feed(howMany: Int!, from: String, dropFirst: Int, sheet: Int): Page!, posts: [Post!]! }
  type Mutation { likePost(id: ID!): Post!, createPost: Post!, updatePost(id: ID!, pos: Int!): Post! }`;
const QUERY = `query feed($from: String, $dropFirst: Int, $sheet: Int) {
  feed(howMany: 3, from: $from, dropFirst: $dropFirst, sheet: $sheet) { posts { id likes } hasMore mark }
}`;

function feedApp(fields, options) {
  const posts = Array.from({ length: 14 }, (_, index) => ({
    id: `p${index}`,
    likes: 0,
    pos: index,
  }));
  const find = (id) => posts.find((each) => each.id === id);
  const server = serverOf(FEED, {
    feed({ howMany, from, dropFirst = 0, sheet = 1 }) {
      const start = from
        ? posts.indexOf(find(from.slice(1))) + 1
        : dropFirst + (sheet - 1) * howMany;
      const page = posts.slice(start, start + howMany);
      return { posts: page, hasMore: start + howMany < posts.length, mark: `#${page.at(-1).id}` };
    },
    posts: () => posts.toSorted((a, b) => a.pos - b.pos),
    likePost: ({ id }) => Object.assign(find(id), { likes: 1 }),
    createPost: () => (posts.unshift({ id: `new${posts.length}`, likes: 0, pos: -1 }), posts[0]),
    updatePost: (args) => Object.assign(find(args.id), args),
  });
  return generatedApp(FEED, server, options, { typePolicies: { Query: { fields } } });
}

const join = (old, page) => ({ ...page, posts: [...(old?.posts ?? []), ...page.posts] });
const NEXT = {
  "a cursor": ({ mark }) => ({ from: mark }),
  "an offset": ({ posts }) => ({ dropFirst: posts.length }),
  "a page number": ({ posts }) => ({ sheet: posts.length / 3 + 1 }),
};

describe.for(["merge", "updateQuery"])("a feed that %s joins", (joiner) => {
  test.for(Object.keys(NEXT))(
    "by %s of any name keeps its length, with no loading state",
    async (by) => {
      const app = await feedApp(
        joiner === "merge" ? { feed: { keyArgs: false, merge: join } } : {},
      );
      const feed = await app.show(QUERY, {}, { notifyOnNetworkStatusChange: true });
      const updateQuery = (old, { fetchMoreResult }) => ({
        feed: join(old.feed, fetchMoreResult.feed),
      });
      while (feed.data.feed.posts.length < 9) {
        const variables = NEXT[by](feed.data.feed);
        await feed.observable.fetchMore(
          joiner === "merge" ? { variables } : { variables, updateQuery },
        );
        await settle();
      }
      feed.results.length = 0;
      await app.cost('likePost(id: "p7") { id likes }');
      await app.cost("createPost { id }");
      expect(ids(feed.data.feed.posts)).toBe("new14 p0 p1 p2 p3 p4 p5 p6 p7");
      expect(
        feed.results.filter(({ loading, data }) => loading || data.feed.posts.length < 9),
      ).toEqual([]);
      expect(app.errors).toEqual([]);
    },
  );
});

describe("a fetchMore with a document of its own", () => {
  async function grown(field) {
    const app = await feedApp({});
    const feed = await app.show("feed(howMany: 3) { posts { id } mark }");
    await feed.observable.fetchMore({
      query: queryOf(
        `query more($from: String) { ${field}(howMany: 3, from: $from) { posts { id } mark } }`,
      ),
      variables: { from: feed.data.feed.mark },
      updateQuery: (old, { fetchMoreResult }) => ({
        feed: join(old.feed, Object.values(fetchMoreResult)[0]),
      }),
    });
    await app.cost("createPost { id }");
    return [ids(feed.data.feed.posts), app.errors.map(({ code }) => code)];
  }

  test("is followed", async () => {
    expect(await grown("feed")).toEqual(["new14 p0 p1 p2 p3 p4", []]);
  });

  test("makes Apollo print no warning about the pages that the link holds back", async () => {
    const warn = vi.spyOn(console, "warn");
    onTestFinished(() => warn.mockRestore());
    await grown("feed");
    expect(warn.mock.calls.filter(([text]) => /partial result/.test(text))).toEqual([]);
  });

  test("keeps its rows, and says so, if its result has another shape", async () => {
    expect(await grown("older: feed")).toEqual(["p0 p1 p2 p3 p4 p5", ["REFETCH_FAILED"]]);
  });
});

test("a feed that counts its pages gets them all back, though a page only repeated its rows", async () => {
  const app = await feedApp({ feed: { keyArgs: false, merge: join } });
  const feed = await app.show(QUERY, {});
  for (const _ of [1, 2, 3]) {
    await app.send(`createPost${_}: createPost { id }`);
    app.network.offline = true;
    await settle();
    app.network.offline = false;
  }
  await feed.observable.fetchMore({ variables: { sheet: 2 } });
  await settle();
  expect(ids(feed.data.feed.posts)).toBe("new16 new15 new14 p0 p1 p2");
});

test("numbered pages that replace each other stay on their page", async () => {
  const app = await feedApp({ feed: { keyArgs: false, merge: (_, page) => page } });
  const feed = await app.show(QUERY, { sheet: 1 });
  await feed.observable.fetchMore({ variables: { sheet: 3 } });
  await app.cost("createPost { id }");
  expect(ids(feed.data.feed.posts)).toBe("p5 p6 p7");
});

test("a list whose later pages cannot be asked for keeps its rows, and says so", async () => {
  const app = await feedApp({ feed: { keyArgs: false, merge: join } });
  const feed = await app.show(QUERY, {});
  // The page does not follow from anything that the list shows.
  await feed.observable.fetchMore({ variables: { from: "#p8" } });
  await app.cost("createPost { id }");
  expect(ids(feed.data.feed.posts)).toBe("p0 p1 p2 p9 p10 p11");
  expect(app.errors.map(({ code }) => code)).toEqual(["REFETCH_FAILED"]);
});

test("rows that a merge keeps in a map come in the server's order", async () => {
  const posts = {
    merge: (old, rows) => ({ ...old, ...Object.fromEntries(rows.map((row) => [row.__ref, row])) }),
    read: (rows) => rows && Object.values(rows),
  };
  const lists = { "Query.posts": { of: "Post", sort: [{ field: "pos" }] } };
  const app = await feedApp({ posts }, { lists });
  const shown = await app.show("posts { id pos }");
  await app.cost('updatePost(id: "p2", pos: -1) { id pos }');
  expect(ids(shown.data.posts.slice(0, 4))).toBe("p2 p0 p1 p3");
});
