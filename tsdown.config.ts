import license from "rollup-plugin-license";
import { defineConfig, type UserConfig } from "tsdown";

import { arrowFunctions } from "./scripts/build/arrowFunctions.js";
import { compress } from "./scripts/build/compress.js";
import { inlinePatterns } from "./scripts/build/inlinePatterns.js";
import { shortenNames } from "./scripts/build/shortenNames.js";

const browserEntries = {
  index: "src/index.ts",
  core: "src/core/index.ts",
  dialects: "src/rules/dialects/index.ts",
  schema: "src/schema/index.ts",
  lazy: "src/core/lazy/index.ts",
};

const common: UserConfig = { fixedExtension: true, checks: { pluginTimings: false } };

export default defineConfig([
  {
    ...common,
    entry: browserEntries,
    plugins: [
      inlinePatterns(),
      shortenNames(Object.values(browserEntries)),
      arrowFunctions(),
      compress(),
    ],
    sourcemap: true,
    format: ["esm", "cjs"],
    platform: "neutral",
    target: "es2021",
    dts: true,
    // One file for each module, so that an app's bundler can drop whole modules.
    unbundle: true,
    inputOptions: { optimization: { inlineConst: false } },
    outputOptions: (options, format) => ({
      ...options,
      exports: "named",
      // Apollo Client 3 has no export map, so ESM must name the file. CommonJS must not, or it would
      // load a second ApolloLink.
      paths: format === "es" ? { "@apollo/client/core": "@apollo/client/core/index.js" } : {},
    }),
  },
  // Built apart, so that none of the generator is in a file that a browser loads.
  {
    ...common,
    entry: { codegen: "src/commands/generate/codegen.ts" },
    format: ["esm", "cjs"],
    dts: true,
  },
  // The command's libraries are bundled into it, so that no app installs them. Their licences go with them.
  {
    ...common,
    entry: { cli: "src/commands/cli.ts" },
    format: "esm",
    dts: false,
    deps: { onlyBundle: false },
    plugins: [license({ thirdParty: { output: "dist/cli.licenses.txt" } })],
  },
]);
