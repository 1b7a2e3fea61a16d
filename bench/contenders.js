// Each way of keeping the lists up to date. `options` gives what it adds to a call of `mutate`.
import oldPackage from "apollo-cache-updater";
import { CacheUpdateLink } from "apollo-link-cache-updater";
import { ARTICLES } from "./stage.js";

const oldUpdater = oldPackage.default ?? oldPackage;

/** A row is added to the published lists, moved to the drafts, and removed from those. */
const SIDES = { ADD: { to: true }, MOVE: { from: true, to: false }, REMOVE: { from: false } };

const DIRECTIVES = Object.fromEntries(
  Object.entries(SIDES).map(([operation, { from, to }]) => [
    operation,
    {
      operation,
      queriesToUpdate: [ARTICLES],
      searchVariables: { published: from ?? to },
      ...(operation === "MOVE" && { switchVars: { published: to } }),
    },
  ]),
);

export const modify = {
  name: "cache.modify",
  options: (operation) => ({
    update(cache, { data }) {
      const { from, to } = SIDES[operation];
      const id = cache.identify(data.save);
      cache.modify({
        fields: {
          articles(list, { storeFieldName }) {
            const { published } = JSON.parse(storeFieldName.slice("articles(".length, -1));
            if (published === from) return list.filter((row) => row.__ref !== id);
            if (published !== to || list.some((row) => row.__ref === id)) return list;
            return [{ __ref: id }, ...list];
          },
        },
      });
    },
  }),
};

export const updateQuery = {
  name: "updateQuery",
  slow: true,
  options: (operation, variants) => ({
    update(cache, { data: { save } }) {
      const { from, to } = SIDES[operation];
      for (const variables of variants) {
        const { published } = variables;
        if (published !== from && published !== to) continue;
        cache.updateQuery({ query: ARTICLES, variables }, ({ articles }) => {
          const others = articles.filter(({ id }) => id !== save.id);
          return { articles: published === to ? [save, ...others] : others };
        });
      }
    },
  }),
};

export const old = {
  name: "apollo-cache-updater",
  slow: true,
  options: (operation) => ({
    update: (proxy, { data }) =>
      oldUpdater({ ...DIRECTIVES[operation], proxy, mutationResult: data.save }),
  }),
};

export const named = {
  name: "named",
  link: () => new CacheUpdateLink(),
  options: (operation) => ({ context: { cacheUpdate: DIRECTIVES[operation] } }),
};

export const declared = {
  name: "declared",
  sorted: true,
  link: () =>
    new CacheUpdateLink({
      lists: {
        "Query.articles": {
          of: "Article",
          filter: (row, args) => row.published === args.published,
          sort: [{ field: "rank" }],
        },
      },
    }),
  options: (operation) => ({ context: { cacheUpdate: operation } }),
};

export const withoutLink = { name: "no link", options: () => ({}) };
export const idleLink = { ...withoutLink, name: "idle link", link: declared.link };
