import { fileURLToPath } from "node:url";
import { defineConfig, type TestProjectInlineConfiguration } from "vitest/config";

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

const MAIN_CASES = [
  "test/core/{apollo,directive,engine,link}/*.test.ts",
  "test/{development,rules/engine}/*.test.ts",
];
const REAL_SERVERS = [
  "test/rules/dialects/postgres.test.ts",
  "test/servers/{generated,github,jsonGraphqlServer,learned,postgraphile}.test.ts",
];
const HEAVY_SERVERS = ["test/servers/{features,heavy,learnedNestjs}.test.ts"];
const RANDOM = ["test/properties/*.test.ts", "test/commands/learn/{madeUp,walks}.test.ts"];
/** The command-line tools do not load Apollo Client, so one major is enough for them. */
const COMMANDS = ["test/commands/*/{command,http,readings}.test.ts"];
const LIBRARY = [
  ...MAIN_CASES,
  "test/core/{react,sync}/*.test.ts",
  "test/schema/*.test.ts",
  "test/rules/dialects/!(postgres).test.ts",
];
const QUICK = [
  ...LIBRARY,
  "test/{docs,core/timeline,commands/*}/*.test.ts",
  "test/servers/graphqlWs.test.ts",
];
const CORE = ["test/core/{directive,engine,link,react,sync}/*.test.ts"];

/** The files that the package's entries stand for: its source, the core in place of the main entry, or its build. */
const ENTRIES = {
  source: {
    "": "src/index.ts",
    "/core": "src/core/index.ts",
    "/dialects": "src/rules/dialects/index.ts",
    "/schema": "src/schema/index.ts",
    "/lazy": "src/core/lazy/index.ts",
    "/codegen": "src/commands/generate/codegen.ts",
  },
  core: { "": "test/support/coreEntry.ts" },
  built: Object.fromEntries(
    ["", "/core", "/dialects", "/schema", "/lazy"].map((entry) => [
      entry,
      `dist${entry || "/index"}.mjs`,
    ]),
  ),
};

interface Variation {
  entries?: keyof typeof ENTRIES;
  production?: boolean;
}

/** Runs tests with `@apollo/client` standing for one installed version. */
export function project(
  name: string,
  apollo: string,
  include: string[],
  { entries = "source", production }: Variation = {},
): TestProjectInlineConfiguration {
  return {
    resolve: {
      alias: [
        { find: /^@apollo\/client(?=\/|$)/, replacement: apollo },
        ...Object.entries({ ...ENTRIES.source, ...ENTRIES[entries] }).map(([entry, file]) => ({
          find: new RegExp(`^apollo-link-cache-updater${entry}$`),
          replacement: path(file),
        })),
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
      server: { deps: { inline: [/@graphql-(codegen|tools)/, path("dist")] } },
      // Loading Apollo again for each file would take a third of these tests' time.
      isolate: ![QUICK, MAIN_CASES, LIBRARY, CORE].includes(include),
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
      project("v4-others", "@apollo/client", ["test/servers/learnedOthers.test.ts"]),
      project("v4-production", "@apollo/client", MAIN_CASES, { production: true }),
      project("v3-production", "apollo-client-3", MAIN_CASES, { production: true }),
      project("v4-core", "@apollo/client", CORE, { entries: "core" }),
      project("v3-core", "apollo-client-3", CORE, { entries: "core" }),
      project("v4-built", "@apollo/client", LIBRARY, { entries: "built" }),
      project("v3-built", "apollo-client-3", LIBRARY, { entries: "built" }),
      project("v4-newest", "apollo-client-newest", MAIN_CASES),
      project("v4-lowest", "apollo-client-4-lowest", MAIN_CASES),
      project("v3-lowest", "apollo-client-3-lowest", MAIN_CASES),
    ],
  },
});
