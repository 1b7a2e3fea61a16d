// Production bundles, minified and gzipped, without the peers.
const LINK_KB = 30;
const DIALECT_KB = 2;

const check = (name, imports, kB) => ({
  name,
  import: { "dist/index.mjs": "{ CacheUpdateLink }", ...imports },
  limit: `${kB} kB`,
  gzip: true,
  modifyEsbuildConfig: (config) => ({
    ...config,
    define: { "process.env.NODE_ENV": '"production"' },
  }),
});

export default [
  check("CacheUpdateLink", {}, LINK_KB),
  ...["hasura", "jsonGraphqlServer", "postgraphile", "prisma"].map((dialect) =>
    check(`with ${dialect}`, { "dist/dialects.mjs": `{ ${dialect} }` }, LINK_KB + DIALECT_KB),
  ),
];
