// One contender's client, with a cache of `variants` lists of `rows` rows. Half are published.
import { ApolloClient, ApolloLink, gql, InMemoryCache, Observable } from "@apollo/client/core";

export const OPERATIONS = ["ADD", "MOVE", "REMOVE"];

const ROW = "id title published rank authorId";
const FIELDS = {
  ADD: "insert_Article_one",
  MOVE: "update_Article_by_pk",
  REMOVE: "delete_Article_by_pk",
};
const MUTATIONS = Object.fromEntries(
  OPERATIONS.map((each) => [each, gql(`mutation Save { ${FIELDS[each]} { ${ROW} } }`)]),
);

const range = (length) => Array.from({ length }, (_, index) => index);

/** Every published row is by author 0, and every draft by author 1. */
const article = (id, published, rank) => ({
  __typename: "Article",
  id,
  title: `Article ${id}`,
  published,
  rank,
  authorId: published ? "0" : "1",
});

export function createStage(contender, { kind, variants, rows, optimistic, unrelated = 0, batch }) {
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
  const link = contender.link?.(kind);
  const client = new ApolloClient({ cache, link: link ? ApolloLink.from([link, server]) : server });
  link?.attach(client);

  const query = gql(kind.query(ROW));
  const all = range(variants).map((view) => ({
    published: view % 2 === 0,
    variables: kind.variables(view % 2 === 0, view),
  }));
  const initial = (published) =>
    range(rows).map((rank) => article(`${published}-${rank}`, published, rank));
  const dataOf = (published) => kind.wrap(initial(published), published);
  cache.restore(
    Object.fromEntries(range(unrelated).map((id) => [`Other:${id}`, { __typename: "Other", id }])),
  );
  for (const { published, variables } of all)
    cache.writeQuery({ query, variables, data: dataOf(published) });
  const watchers = all
    .slice(0, 2)
    .map(({ variables }) => client.watchQuery({ query, variables }).subscribe(() => {}));

  let serial = 0;
  let saved = [];
  return {
    contender,
    cache,
    client,
    query,
    all,

    /** Runs one whole mutation, and returns how many milliseconds it took. */
    async mutate(operation, sender = contender) {
      if (operation === "ADD" || !saved.length) {
        // Ranks are spread over the list, each between two others, unless the kind puts new rows on top.
        const rankOf = (index) => (kind.onTop ? -1 : (serial * 37) % rows) + (index + 1) / 20_000;
        saved = range(batch ?? 1).map((index) => article(`new-${++serial}`, true, rankOf(index)));
      } else saved = saved.map(({ id, rank }) => article(id, false, rank));
      data = { [FIELDS[operation]]: batch ? saved : saved[0] };
      const options = {
        mutation: MUTATIONS[operation],
        ...sender.options(operation, kind, query, all),
      };
      if (optimistic)
        options.optimisticResponse = {
          [FIELDS[operation]]: { ...saved[0], ...(operation === "ADD" && { id: "temp" }) },
        };
      const start = performance.now();
      await client.mutate(options);
      return performance.now() - start;
    },

    /** Fetches a variant with other rows than it had, so that it is written, and has to be checked, again. */
    async fetch() {
      const changed = initial(true).map((row) => ({ ...row, id: `${serial % 2}-${row.id}` }));
      serial++;
      data = kind.wrap(changed, true);
      const start = performance.now();
      await client.query({ query, variables: all[0].variables, fetchPolicy: "network-only" });
      return performance.now() - start;
    },

    /** Whether the store itself holds the right lists after `operation`. */
    isRight(operation) {
      const stored = new InMemoryCache().restore(cache.extract());
      return all.every(({ published, variables }) => {
        const gains = operation !== "REMOVE" && published === (operation === "ADD");
        const expected = [...(gains ? saved : []), ...initial(published)];
        if (contender.sorted) expected.sort((a, b) => a.rank - b.rank);
        const found = stored.readQuery({ query, variables });
        return (
          `${(found?.author ?? found)?.articles.map(({ id }) => id)}` ===
          `${expected.map(({ id }) => id)}`
        );
      });
    },

    stop: () => watchers.forEach((watcher) => watcher.unsubscribe()),
  };
}
