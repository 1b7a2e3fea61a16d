// All of this app's cache code.
import { InMemoryCache } from "@apollo/client";
import { offsetLimitPagination } from "@apollo/client/utilities";
import { CacheUpdateLink } from "apollo-link-cache-updater";
import type { Article, ListArguments } from "./operations.ts";

declare module "@apollo/client" {
  interface DefaultContext extends CacheUpdateLink.ContextOptions {}
}

const compare = (a: string, b: string): number => a.localeCompare(b, "en");

/** What the server means by a list of articles. */
const articles: CacheUpdateLink.Rule = {
  of: "Article",
  filter: (row: Article, { status, search }: ListArguments) =>
    (!status || row.status === status) &&
    (!search || row.title.toLowerCase().includes(search.toLowerCase())),
  sort: ({ order }: ListArguments) =>
    order === "TITLE"
      ? [{ field: "title", compare }, { field: "createdAt" }]
      : [{ field: "createdAt", direction: order === "NEWEST" ? "DESC" : "ASC" }],
};

export const createLink = (options: CacheUpdateLink.Options): CacheUpdateLink =>
  new CacheUpdateLink({
    lists: {
      "Query.articles": articles,
      "Query.articleCount": articles,
      "Query.archive": articles,
      "Query.feed": articles,
      // Many-to-many: an article is in the list of each tag that its `tags` field holds.
      "Tag.articles": { ...articles, parent: "tags" },
    },
    mutations: {
      createArticle: "ADD",
      updateArticle: "MOVE",
      // The server answers only `true`, so the link takes the id from the arguments.
      deleteArticle: { operation: "REMOVE", typename: "Article" },
    },
    subscriptions: { articleCreated: "ADD", articleUpdated: "MOVE", articleDeleted: "REMOVE" },
    ...options,
  });

export const createCache = (): InMemoryCache =>
  new InMemoryCache({
    typePolicies: {
      Query: { fields: { feed: offsetLimitPagination(["status", "order"]) } },
      Article: { fields: { tags: { merge: false } } },
    },
  });
