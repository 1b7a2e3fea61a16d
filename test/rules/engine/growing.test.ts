import { gql } from "@apollo/client/core";
import { offsetLimitPagination, relayStylePagination } from "@apollo/client/utilities";
import { describe, expect, test } from "vitest";
import { createApp, ids, settle } from "../../support/app";
import { seed } from "../../support/schema";
import {
  ADD_EDGE,
  CREATE,
  CREATED,
  DECLARED,
  DELETE,
  draft,
  FEED,
  feed,
  FIELDS,
  PAGE_INFO,
  rule,
  SCROLL,
  TODOS,
  UPDATE,
} from "../../support/todos";

const policy = (field, value) => ({ Query: { fields: { [field]: value } } });
const byOffset = {
  rows: (data) => data.scroll,
  next: (data) => ({ variables: { offset: data.scroll.length } }),
};

const STYLES = {
  offsetLimitPagination: {
    ...byOffset,
    query: SCROLL,
    typePolicies: policy("scroll", offsetLimitPagination(["done"])),
  },
  "a hand-written merge": {
    ...byOffset,
    query: SCROLL,
    typePolicies: policy("scroll", {
      keyArgs: false,
      merge: (existing = [], incoming, { args }) => [
        ...existing.slice(0, args.offset ?? 0),
        ...incoming,
      ],
    }),
  },
  "@connection": {
    ...byOffset,
    query: gql`query Scroll($limit: Int, $offset: Int) {
      scroll(limit: $limit, offset: $offset) @connection(key: "endless") { ${FIELDS} } }`,
    next: (data) => ({
      ...byOffset.next(data),
      updateQuery: (old, { fetchMoreResult }) => ({
        scroll: [...old.scroll, ...fetchMoreResult.scroll],
      }),
    }),
  },
  relayStylePagination: {
    query: FEED,
    typePolicies: policy("feed", relayStylePagination()),
    rows: (data) => data.feed.edges.map(({ node }) => node),
    next: (data) => ({ variables: { after: data.feed.pageInfo.endCursor } }),
  },
};

async function open({ query, typePolicies, rows, next }, variables) {
  const app = createApp(DECLARED, { typePolicies });
  const watcher = await app.watch(query, { limit: 2, first: 2, ...variables });
  const more = async () => {
    await watcher.observable.fetchMore(next(watcher.data));
    await settle();
  };
  const shown = () => ids(rows(watcher.data));
  return {
    ...app,
    watcher,
    more,
    shown,
    async expectRestToLoad() {
      for (let page = 0; page < 3; page++) await more();
      expect(shown()).toBe(ids(app.answer(TODOS, variables).todos));
    },
  };
}

describe.for(Object.keys(STYLES))("a list that grows by %s", (name) => {
  test.for([
    ["a row within the loaded pages is inserted", ADD_EDGE, { rank: 25 }, "1 2 101 3 4"],
    ["a row that sorts past the loaded pages is not shown", ADD_EDGE, { rank: 45 }, "1 2 3 4"],
    ["a deleted row leaves", DELETE, { id: "2" }, "1 3 4"],
    ["the last loaded row leaves", DELETE, { id: "4" }, "1 2 3"],
    ["a row that moves past the loaded pages leaves", UPDATE, { id: "1", rank: 55 }, "2 3 4"],
  ])("%s, and fetchMore neither repeats nor skips", async ([, mutation, variables, shown]) => {
    const list = await open(STYLES[name]);
    await list.more();
    list.network.queries.length = 0;
    await list.mutate(mutation, variables);
    await settle();
    expect(list.shown()).toBe(shown);
    expect(list.network.queries).toEqual([]);
    await list.expectRestToLoad();
  });

  test("a row past the end is appended once the list is known to be complete", async () => {
    const list = await open(STYLES[name]);
    await list.expectRestToLoad();
    await list.mutate(ADD_EDGE, { rank: 99 });
    await settle();
    expect(list.shown()).toBe("1 2 3 4 5 6 101");
  });

  test.for([true, false])(
    "a fetchMore that races a mutation ends right (it saw the row: %s)",
    async (saw) => {
      const list = await open(STYLES[name]);
      list.network.manual = true;
      const loading = list.more();
      await settle();
      const request = list.network.pending.pop();
      if (!saw) request.run();
      const saving = list.mutate(ADD_EDGE, { rank: 1 });
      await settle();
      list.network.resume();
      await saving;
      request.respond();
      await loading;
      await settle();
      await list.expectRestToLoad();
    },
  );

  test("a fetchMore that counted an optimistic row skips nothing after the rollback", async () => {
    const list = await open(STYLES[name]);
    list.network.manual = true;
    const saving = list.mutate(CREATE, {}, undefined, {
      optimisticResponse: { createTodo: draft() },
    });
    await settle();
    const request = list.network.take("Create");
    list.network.resume();
    await list.more();
    request.fail();
    await expect(saving).rejects.toThrow("down");
    await settle();
    await list.expectRestToLoad();
  });
});

test("a row past the loaded pages is counted", async () => {
  const list = await open(STYLES.relayStylePagination);
  await list.mutate(CREATE, { rank: 99 });
  expect(list.read(FEED).feed).toMatchObject({ totalCount: 7, pageInfo: { hasNextPage: true } });
});

test("a filter that the key leaves out is taken from the request that fetched the list", async () => {
  const list = await open(STYLES.relayStylePagination, { done: true });
  await list.mutate(ADD_EDGE, { rank: 1, done: false });
  await list.mutate(ADD_EDGE, { rank: 2, done: true });
  await settle();
  expect(list.shown()).toBe("102 2 4");
});

test('a restored growing list is unsure, unless its rule says `page: "growing"`', async () => {
  const { typePolicies } = STYLES.offsetLimitPagination;
  const stored = (await open(STYLES.offsetLimitPagination)).cache.extract();
  for (const [page, expected] of [
    [undefined, undefined],
    ["growing", "101 1 2"],
  ]) {
    const app = createApp(
      { ...DECLARED, lists: { "Query.scroll": { ...rule, page } } },
      { typePolicies },
    );
    app.cache.restore(structuredClone(stored));
    await app.mutate(CREATE, {});
    const rows = app.readSaved(SCROLL)?.scroll;
    expect(rows && ids(rows)).toBe(expected);
  }
});

test("a new row that ends a loaded page stays when its event comes", async () => {
  const list = await open(STYLES.relayStylePagination);
  list.subscribe(CREATED);
  list.network.manual = true;
  const created = list.mutate(CREATE, { title: "new", rank: 35 });
  const loaded = list.more();
  await settle();
  const create = list.network.take("Create").run();
  list.network.take("Feed").respond();
  await loaded;
  list.network.resume();
  create.respond();
  await created;
  await settle();
  const { rows } = STYLES.relayStylePagination;
  const frames = new Set(list.watcher.frames.map((data) => ids(rows(data))));
  expect([...frames]).toEqual(["1 2", "1 2 3 101"]);
});

describe("a connection with no total, of which two rows are loaded", () => {
  async function afterDeleting(length, deleted) {
    const typePolicies = { Query: { fields: { feed: relayStylePagination() } } };
    const app = createApp(DECLARED, { rows: seed(length), typePolicies });
    const query = feed(`edges { cursor node { ${FIELDS} } } ${PAGE_INFO}`);
    const watcher = await app.watch(query, { first: 2 });
    for (const id of deleted) await app.mutate(DELETE, { id });
    await settle();
    const { edges, pageInfo } = watcher.data.feed;
    return [ids(edges.map(({ node }) => node)), pageInfo.hasNextPage];
  }

  test("fills again when both are deleted", async () => {
    expect(await afterDeleting(5, ["1", "2"])).toEqual(["3 4", true]);
  });

  test("has no next page once its only other row is deleted", async () => {
    expect(await afterDeleting(3, ["3"])).toEqual(["1 2", false]);
  });
});
