// What src/apollo assumes of Apollo Client. A failure here names the assumption that broke.
import { ApolloClient, ApolloLink, gql, InMemoryCache, Observable } from "@apollo/client/core";
import { expect, test, vi } from "vitest";
import { major, production } from "../../support/app";
import { article, ARTICLES, SAVE } from "../../support/articles";

function bare(onOperation = () => {}) {
  const cache = new InMemoryCache();
  const link = new ApolloLink((operation) => {
    onOperation(operation);
    return new Observable((observer) => {
      queueMicrotask(() => {
        observer.next({ data: { save: article("1") } });
        observer.complete();
      });
    });
  });
  return { cache, client: new ApolloClient({ cache, link }) };
}

const fill = (cache, ...articles) => cache.writeQuery({ query: ARTICLES, data: { articles } });

test("the production runs use the build that freezes nothing", () => {
  const { cache } = bare();
  fill(cache, article("1"));
  expect(Object.isFrozen(cache.readQuery({ query: ARTICLES }).articles)).toBe(!production);
});

test("a link gets the client on 4, and the cache on 3", async () => {
  let seen;
  const { cache, client } = bare(
    (operation) => (seen = major === 4 ? operation.client : operation.getContext().cache),
  );
  await client.mutate({ mutation: SAVE });
  expect(seen).toBe(major === 4 ? client : cache);
});

test("a result is written through `write` and the store's `merge`, inside a batch that ends in a broadcast", async () => {
  const { cache, client } = bare();
  const calls = [];
  for (const [object, method] of [
    [cache, "write"],
    [cache, "broadcastWatches"],
    [cache.data, "merge"],
  ]) {
    const original = object[method].bind(object);
    object[method] = (first, ...rest) => {
      calls.push(
        `${method} ${first?.dataId ?? (method === "merge" ? first : "")} ${cache.txCount > 0}`,
      );
      return original(first, ...rest);
    };
  }
  await client.mutate({ mutation: SAVE });
  expect(calls).toContain("write ROOT_MUTATION true");
  expect(calls).toContain("merge Article:1 true");
  expect(calls.at(-1)).toBe("broadcastWatches  false");
});

test("an optimistic layer is made before the link runs, above one permanent layer, and can be replayed", async () => {
  const seen = {};
  const { cache, client } = bare(() => {
    const layer = cache.optimisticData;
    seen.root = layer.parent.parent === cache.data && !cache.data.parent;
    layer.data = {};
    seen.emptied = layer.lookup("Article:temp");
    layer.replay(layer);
    seen.replayed = layer.lookup("Article:temp");
  });
  await client.mutate({ mutation: SAVE, optimisticResponse: { save: article("temp") } });
  expect(seen).toEqual({ root: true, emptied: undefined, replayed: article("temp") });
  expect(cache.optimisticData.parent).toBe(cache.data);
});

test("a layer's `removeLayer` invalidates its reads, and leaves the cache's stack alone", () => {
  const { cache } = bare();
  cache.recordOptimisticTransaction(() => fill(cache, article("1")), "layer");
  const layer = cache.optimisticData;
  expect(cache.readQuery({ query: ARTICLES }, true).articles).toHaveLength(1);
  layer.removeLayer("layer");
  layer.data = {};
  expect(cache.optimisticData).toBe(layer);
  expect(cache.readQuery({ query: ARTICLES }, true)).toBeNull();
});

test("the cache can be collected and can prepare a document, and the manager fetches by policy", () => {
  const client = new ApolloClient({
    cache: new InMemoryCache(),
    link: ApolloLink.empty(),
    ssrMode: true,
  });
  const { cache, queryManager } = client;
  expect(
    [cache.gc, cache.transformForLink, queryManager.fetchQueryByPolicy].map((each) => typeof each),
  ).toEqual(["function", "function", "function"]);
  expect(client.disableNetworkFetches ?? client.prioritizeCacheValues).toBe(true);
});

test("`txCount` holds broadcasts back", () => {
  const { cache } = bare();
  const callback = vi.fn();
  cache.watch({ query: ARTICLES, optimistic: true, callback });
  cache.txCount++;
  fill(cache, article("1"));
  expect(callback).not.toHaveBeenCalled();
  cache.txCount--;
  cache.broadcastWatches();
  expect(callback).toHaveBeenCalledOnce();
  expect([...cache.watches]).toMatchObject([{ query: ARTICLES }]);
});

test("a broadcast reaches the watchers through `watches.forEach`", () => {
  const { cache } = bare();
  const forEach = vi.spyOn(cache.watches, "forEach");
  cache.broadcastWatches();
  expect(forEach).toHaveBeenCalledOnce();
});

test("`reset` and `restore` replace the root store", async () => {
  const { cache } = bare();
  const stores = new Set([cache.data]);
  await cache.reset();
  stores.add(cache.data).add(cache.restore({}).data);
  expect(stores.size).toBe(3);
});

test("the policies give keys, merge functions, identities and supertypes", () => {
  const merge = () => [];
  const { policies } = new InMemoryCache({
    possibleTypes: { Node: ["Article"] },
    typePolicies: { Query: { fields: { list: { keyArgs: ["a"], merge } } } },
  });
  const [field] = gql`{ list(a: 1, b: 2) }`.definitions[0].selectionSet.selections;
  expect(policies.getStoreFieldName({ typename: "Query", fieldName: "list", field })).toBe(
    'list:{"a":1}',
  );
  expect([policies.hasKeyArgs("Query", "list"), policies.hasKeyArgs("Query", "other")]).toEqual([
    true,
    false,
  ]);
  expect(policies.getMergeFunction("Query", "list")).toBe(merge);
  expect(policies.identify(article("1"))[0]).toBe("Article:1");
  expect([...policies.supertypeMap.get("Article")]).toEqual(["Node"]);
  expect(policies.rootTypenamesById.ROOT_QUERY).toBe("Query");
});

test("the client's queries and mutations go through its manager, with their options", async () => {
  const { cache, client } = bare();
  fill(cache, article("1"));
  const calls = ["query", "mutate"].map((name) => vi.spyOn(client.queryManager, name));
  await client.query({ query: ARTICLES, fetchPolicy: "cache-first" });
  await client.mutate({ mutation: SAVE, awaitRefetchQueries: true });
  expect(calls.map(({ mock }) => mock.calls[0][0])).toMatchObject([
    { fetchPolicy: "cache-first" },
    { awaitRefetchQueries: true },
  ]);
});
