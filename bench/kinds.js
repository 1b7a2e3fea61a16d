// The kinds of list that are measured. Each has many variants, told apart by an argument that tests nothing.
import { hasura } from "apollo-link-cache-updater/dialects";
import schema from "generated-schema";
import largeSchema from "large-schema";

const sort = [{ field: "rank" }];
const onQuery = (rule) => ({ lists: { "Query.articles": { of: "Article", ...rule } } });

/** Pages have room for the new row, so that its removal leaves no gap and nothing is refetched. */
const limitOf = (view) => 1000 + view;

const plain = {
  wrap: (articles) => ({ articles }),
  /** Where a hand-written `cache.modify` finds the variants that gain or lose a row. */
  ownerOf: () => "ROOT_QUERY",
  isPublished: ({ published }) => published,
  search: (published) => ({ published }),
};

export const whole = {
  ...plain,
  name: "own filter",
  query: (row) =>
    `query Articles($published: Boolean, $view: Int) { articles(published: $published, view: $view) { ${row} } }`,
  variables: (published, view) => ({ published, view }),
  options: onQuery({ filter: (row, args) => row.published === args.published, sort }),
};

export const paged = {
  ...plain,
  name: "paged",
  onTop: true,
  query: (row) =>
    `query Articles($published: Boolean, $limit: Int) { articles(published: $published, limit: $limit) { ${row} } }`,
  variables: (published, view) => ({ published, limit: limitOf(view) }),
  options: onQuery({ sort }),
};

export const dialect = {
  ...plain,
  name: "dialect",
  onTop: true,
  query: (row) =>
    `query Articles($where: Article_bool_exp, $limit: Int) { articles(where: $where, order_by: { rank: asc }, limit: $limit) { ${row} } }`,
  variables: (published, view) => ({
    where: { published: { _eq: published } },
    limit: limitOf(view),
  }),
  isPublished: ({ where }) => where.published._eq,
  search: (published) => ({ where: { published: { _eq: published } } }),
  options: onQuery(hasura()),
};

export const generated = { ...dialect, name: "schema", options: { schema } };

export const large = { ...dialect, name: "1,000 types", options: { schema: largeSchema } };

export const owned = {
  name: "under an owner",
  onTop: true,
  query: (row) =>
    `query Articles($id: ID, $limit: Int) { author(id: $id) { id articles(limit: $limit) { ${row} } } }`,
  variables: (published, view) => ({ id: published ? "0" : "1", limit: limitOf(view) }),
  wrap: (articles, published) => ({
    author: { __typename: "Author", id: published ? "0" : "1", articles },
  }),
  ownerOf: (published) => `Author:${published ? 0 : 1}`,
  options: { lists: { "Author.articles": { of: "Article", parent: "authorId", sort } } },
};
