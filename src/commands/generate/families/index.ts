import type { Family } from "./family.js";
import { hasura } from "./hasura.js";
import { jsonGraphqlServer } from "./jsonGraphqlServer.js";
import { payload } from "./payload.js";
import { postgraphile } from "./postgraphile.js";
import { prisma } from "./prisma.js";
import { strapi } from "./strapi.js";

export const FAMILIES: Family[] = [
  ...postgraphile,
  hasura,
  prisma,
  strapi,
  payload,
  jsonGraphqlServer,
];

export const DIALECT_NAMES: string[] = [...FAMILIES.map(({ name }) => name), "none"];
