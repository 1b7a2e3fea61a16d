// Production bundles, minified and gzipped, without the peers.
const LINK_KB = 69;
const DIALECT_KB = 2.5;

const check = (name, imports, kB) => ({
  name,
  import: { "dist/index.mjs": "{ CacheUpdateLink }", ...imports },
  ...(kB && { limit: `${kB} kB` }),
  gzip: true,
  // Apollo Client has it already.
  ignore: ["@wry/equality"],
  modifyEsbuildConfig: (config) => ({
    ...config,
    define: { "process.env.NODE_ENV": '"production"' },
  }),
});

export default [
  // The core is a part of the link, so the link's limit bounds it. It is listed for its figure.
  { ...check("the core", {}), import: { "dist/core.mjs": "{ CacheUpdateLink }" } },
  check("CacheUpdateLink", {}, LINK_KB),
  { ...check("lazyLink", {}, 1.5), import: { "dist/lazy.mjs": "{ lazyLink }" } },
  check("the default export", { "dist/index.mjs": "update" }, 14),
  check("with a schema", { "dist/schema.mjs": "{ defineSchema }" }, LINK_KB + 14),
  ...["hasura", "jsonGraphqlServer", "payload", "postgraphile", "prisma", "strapi"].map((dialect) =>
    check(`with ${dialect}`, { "dist/dialects.mjs": `{ ${dialect} }` }, LINK_KB + DIALECT_KB),
  ),
];
