import { CacheUpdateLink } from "apollo-link-cache-updater";
import lists from "./cacheRules.ts";
import schema from "./cacheSchema.ts";
import { addReport } from "./demo.ts";

/** The starred list has no rule, so a delete names it. */
const DELETE = [
  { operation: "REMOVE", typename: "Article" },
  { operation: "REMOVE", typename: "Article", queriesToUpdate: ["starred"] },
] as const;

export const cacheLink = new CacheUpdateLink({
  schema,
  lists: { ...lists, "Query.starred": false },
  mutations: {
    createArticle: "ADD",
    updateArticle: { operation: "SET", typename: "Article" },
    deleteArticle: DELETE,
  },
  subscriptions: { articleCreated: "ADD", articleUpdated: "MOVE", articleDeleted: DELETE },
  mergeRefetches: true,
  temporaryIds: true,
  onUpdate: addReport,
  verify: true,
});
