import { fileURLToPath } from "node:url";
import { defineConfig, type TestProjectInlineConfiguration } from "vitest/config";

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url));

const MAIN_CASES = ["test/{directive,engine,link,store}/*.test.ts"];

/** Runs tests with `@apollo/client` standing for one installed version. */
function project(
  name: string,
  apollo: string,
  include: string[],
  production = false,
): TestProjectInlineConfiguration {
  return {
    resolve: {
      alias: [
        { find: /^@apollo\/client(?=\/|$)/, replacement: apollo },
        { find: /^apollo-link-cache-updater$/, replacement: source("index.ts") },
        { find: /^apollo-link-cache-updater\/dialects$/, replacement: source("dialects/index.ts") },
      ],
    },
    test: {
      name,
      include,
      exclude: name.startsWith("v3") ? [] : ["**/*.v3.test.ts"],
      env: { APOLLO_PROJECT: name },
      execArgv: production ? ["--conditions=production"] : [],
      setupFiles: ["test/support/setup.ts"],
      testTimeout: 30_000,
      hookTimeout: 60_000,
    },
  };
}

const EVERYTHING = [...MAIN_CASES, "test/{dialects,properties,servers}/*.test.ts"];

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      project("v4", "@apollo/client", EVERYTHING),
      project("v3", "apollo-client-3", EVERYTHING),
      project("v4-production", "@apollo/client", MAIN_CASES, true),
      project("v3-production", "apollo-client-3", MAIN_CASES, true),
      project("v4-lowest", "apollo-client-4-lowest", MAIN_CASES),
      project("v3-lowest", "apollo-client-3-lowest", MAIN_CASES),
    ],
  },
});
