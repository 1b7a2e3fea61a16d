// One contender's client, with a cache of `variants` lists of `rows` rows. Half are published.
import { ApolloClient, ApolloLink, gql, InMemoryCache, Observable } from "@apollo/client/core";

export const ARTICLES = gql`
  query Articles($published: Boolean, $view: Int) {
    articles(published: $published, view: $view) { id title published rank }
  }`;
const SAVE = gql`mutation Save { save { id title published rank } }`;

export const OPERATIONS = ["ADD", "MOVE", "REMOVE"];

const article = (id, published, rank) => ({
  __typename: "Article",
  id,
  title: `Article ${id}`,
  published,
  rank,
});
const range = (length) => Array.from({ length }, (_, index) => index);

export function createStage(contender, { variants, rows, optimistic, unrelated = 0, batch }) {
  let data;
  const server = new ApolloLink(
    () =>
      new Observable((observer) => {
        void Promise.resolve().then(() => {
          observer.next({ data });
          observer.complete();
        });
      }),
  );
  const cache = new InMemoryCache();
  const link = contender.link?.();
  const client = new ApolloClient({ cache, link: link ? ApolloLink.from([link, server]) : server });
  link?.attach(client);

  const all = range(variants).map((view) => ({ published: view % 2 === 0, view }));
  const initial = (published) =>
    range(rows).map((rank) => article(`${published}-${rank}`, published, rank));
  cache.restore(
    Object.fromEntries(range(unrelated).map((id) => [`Other:${id}`, { __typename: "Other", id }])),
  );
  for (const variables of all)
    cache.writeQuery({
      query: ARTICLES,
      variables,
      data: { articles: initial(variables.published) },
    });
  const watchers = all
    .slice(0, 2)
    .map((variables) => client.watchQuery({ query: ARTICLES, variables }).subscribe(() => {}));

  let serial = 0;
  let saved = [];
  return {
    contender,
    cache,
    client,

    /** Runs one whole mutation, and returns how many milliseconds it took. */
    async mutate(operation) {
      if (operation === "ADD") {
        // Ranks are spread over the list, each between two others.
        saved = range(batch ?? 1).map((index) =>
          article(`new-${++serial}`, true, ((serial * 37) % rows) + (index + 1) / 20_000),
        );
      } else saved = saved.map((row) => ({ ...row, published: false }));
      data = { save: batch ? saved : saved[0] };
      const options = { mutation: SAVE, ...contender.options(operation, all) };
      if (optimistic)
        options.optimisticResponse = {
          save: { ...saved[0], ...(operation === "ADD" && { id: "temp" }) },
        };
      const start = performance.now();
      await client.mutate(options);
      return performance.now() - start;
    },

    async query() {
      data = { articles: initial(true) };
      const start = performance.now();
      await client.query({ query: ARTICLES, variables: all[0], fetchPolicy: "network-only" });
      return performance.now() - start;
    },

    /** Whether the store itself holds the right lists after `operation`. */
    isRight(operation) {
      const root = cache.extract().ROOT_QUERY;
      return all.every((variables) => {
        const gains = operation !== "REMOVE" && variables.published === (operation === "ADD");
        const expected = [...(gains ? saved : []), ...initial(variables.published)];
        if (contender.sorted) expected.sort((a, b) => a.rank - b.rank);
        const stored = root[`articles(${JSON.stringify(variables)})`];
        return (
          JSON.stringify(stored) ===
          JSON.stringify(expected.map(({ id }) => ({ __ref: `Article:${id}` })))
        );
      });
    },

    stop: () => watchers.forEach((watcher) => watcher.unsubscribe()),
  };
}
