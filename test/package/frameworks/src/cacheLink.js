import { CacheUpdateLink } from "apollo-link-cache-updater";
import schema from "./cacheSchema.js";

export default new CacheUpdateLink({
  schema,
  lists: { "Query.todos": { of: "Todo", row: "BOTTOM" } },
  mutations: { createTodo: "ADD" },
});
