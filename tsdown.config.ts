import { defineConfig } from "tsdown";

export default defineConfig({
  entry: { index: "src/index.ts", dialects: "src/dialects/index.ts" },
  format: ["esm", "cjs"],
  platform: "neutral",
  target: "es2020",
  fixedExtension: true,
  dts: true,
  checks: { pluginTimings: false },
  outputOptions: (options, format) => ({
    ...options,
    exports: "named",
    // Apollo Client 3 has no export map, so ESM must name the file. CommonJS must not, or it would
    // load a second ApolloLink.
    paths: format === "es" ? { "@apollo/client/core": "@apollo/client/core/index.js" } : {},
  }),
});
