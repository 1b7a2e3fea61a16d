import { fileURLToPath } from "node:url";
import { defineConfig, type TestProjectInlineConfiguration } from "vitest/config";

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url));

const MAIN_CASES = ["test/{apollo,directive,engine,link}/*.test.ts"];
const REAL_SERVERS = [
  "test/dialects/postgres.test.ts",
  "test/servers/{generated,github,jsonGraphqlServer,learned,postgraphile}.test.ts",
];
const HEAVY_SERVERS = ["test/servers/{features,heavy,learnedNestjs}.test.ts"];
const RANDOM = ["test/properties/*.test.ts", "test/learn/{madeUp,walks}.test.ts"];
/** The command-line tools do not load Apollo Client, so one major is enough for them. */
const COMMANDS = ["test/{learn,schema}/command.test.ts"];
const QUICK = [
  ...MAIN_CASES,
  "test/{docs,learn,react,schema,sync,timeline}/*.test.ts",
  "test/dialects/!(postgres).test.ts",
  "test/servers/graphqlWs.test.ts",
];

/** Runs tests with `@apollo/client` standing for one installed version. */
export function project(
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
        {
          find: /^apollo-link-cache-updater\/(dialects|schema|lazy)$/,
          replacement: source("$1/index.ts"),
        },
        {
          find: /^apollo-link-cache-updater\/codegen$/,
          replacement: source("generate/codegen.ts"),
        },
      ],
    },
    test: {
      name,
      include,
      exclude: [
        ...(name.startsWith("v3") ? COMMANDS : ["**/*.v3.test.ts"]),
        ...(include === QUICK ? RANDOM : []),
      ],
      env: { APOLLO_PROJECT: name },
      execArgv: production ? ["--conditions=production"] : [],
      // Otherwise these would load graphql's CommonJS build, and the source its ES modules.
      server: { deps: { inline: [/@graphql-(codegen|tools)/] } },
      // Loading Apollo again for each file would take a third of these tests' time.
      isolate: include !== QUICK && include !== MAIN_CASES,
      setupFiles: ["test/support/setup.ts"],
      testTimeout: 120_000,
      hookTimeout: 60_000,
    },
  };
}

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      project("v4", "@apollo/client", QUICK),
      project("v3", "apollo-client-3", QUICK),
      project("v4-random", "@apollo/client", RANDOM),
      project("v3-random", "apollo-client-3", RANDOM),
      project("v4-servers", "@apollo/client", REAL_SERVERS),
      project("v3-servers", "apollo-client-3", REAL_SERVERS),
      project("v4-heavy", "@apollo/client", HEAVY_SERVERS),
      project("v3-heavy", "apollo-client-3", HEAVY_SERVERS),
      project("v4-production", "@apollo/client", MAIN_CASES, true),
      project("v3-production", "apollo-client-3", MAIN_CASES, true),
      project("v4-newest", "apollo-client-newest", MAIN_CASES),
      project("v4-lowest", "apollo-client-4-lowest", MAIN_CASES),
      project("v3-lowest", "apollo-client-3-lowest", MAIN_CASES),
    ],
  },
});
