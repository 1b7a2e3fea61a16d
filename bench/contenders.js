// Each way of keeping the lists up to date. `options` gives what it adds to a call of `mutate`.
import oldPackage from "apollo-cache-updater";
import { CacheUpdateLink } from "apollo-link-cache-updater";

const oldUpdater = oldPackage.default ?? oldPackage;

/** A row is added to the published lists, moved to the drafts, and removed from those. */
const SIDES = { ADD: { to: true }, MOVE: { from: true, to: false }, REMOVE: { from: false } };

function namedDirective(operation, kind, query) {
  const { from, to } = SIDES[operation];
  if (!kind.search) {
    const step = (type, side) =>
      side === undefined
        ? []
        : { operation: type, queriesToUpdate: ["Author.articles"], parent: kind.ownerOf(side) };
    return [step("REMOVE", from), step("ADD", to)].flat();
  }
  return {
    operation,
    queriesToUpdate: [query],
    searchVariables: kind.search(from ?? to),
    ...(operation === "MOVE" && { switchVars: kind.search(to) }),
  };
}

export const modify = {
  name: "cache.modify",
  options: (operation, { ownerOf, isPublished }) => ({
    update(cache, { data }) {
      const { from, to } = SIDES[operation];
      const id = cache.identify(Object.values(data)[0]);
      const sides = [from, to].filter((side) => side !== undefined);
      for (const side of isPublished ? sides.slice(0, 1) : sides) {
        cache.modify({
          id: ownerOf(side),
          fields: {
            articles(list, { storeFieldName }) {
              const args = JSON.parse(storeFieldName.slice("articles(".length, -1));
              const published = isPublished ? isPublished(args) : side;
              if (published === from) return list.filter((row) => row.__ref !== id);
              if (published !== to || list.some((row) => row.__ref === id)) return list;
              return [{ __ref: id }, ...list];
            },
          },
        });
      }
    },
  }),
};

export const updateQuery = {
  name: "updateQuery",
  slow: true,
  options: (operation, _, query, variants) => ({
    update(cache, { data }) {
      const { from, to } = SIDES[operation];
      const [saved] = Object.values(data);
      for (const { published, variables } of variants) {
        if (published !== from && published !== to) continue;
        cache.updateQuery({ query, variables }, ({ articles }) => {
          const others = articles.filter(({ id }) => id !== saved.id);
          return { articles: published === to ? [saved, ...others] : others };
        });
      }
    },
  }),
};

export const old = {
  name: "apollo-cache-updater",
  slow: true,
  options: (operation, kind, query) => ({
    update: (proxy, { data }) =>
      oldUpdater({
        ...namedDirective(operation, kind, query),
        proxy,
        mutationResult: Object.values(data)[0],
      }),
  }),
};

export const named = {
  name: "named",
  link: () => new CacheUpdateLink(),
  options: (operation, kind, query) => ({
    context: { cacheUpdate: namedDirective(operation, kind, query) },
  }),
};

export const declared = {
  name: "declared",
  sorted: true,
  link: ({ options }) => new CacheUpdateLink(options),
  options: (operation, { options }) =>
    options.schema ? {} : { context: { cacheUpdate: operation } },
};

export const withoutLink = { name: "no link", options: () => ({}) };
export const idleLink = { ...withoutLink, name: "idle link", link: declared.link };
