export type { Dialect } from "../model/rule.js";
export { hasura } from "./hasura.js";
export { jsonGraphqlServer } from "./jsonGraphqlServer.js";
export { postgraphile } from "./postgraphile.js";
export { prisma } from "./prisma.js";
