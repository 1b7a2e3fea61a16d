import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import { createTypeScriptImportResolver } from "eslint-import-resolver-typescript";
import importX from "eslint-plugin-import-x";
import globals from "globals";
import tseslint from "typescript-eslint";

/** The parts of the product, and the folders of the core, from the top down. Each imports only those after it. */
const PARTS = ["commands", "schema", "rules", "core"];
const CORE = "lazy link sync patch directive apollo timeline engine conventions errors model".split(
  " ",
);

const inOrder = (folders, root) =>
  folders.slice(1).map((folder, index) => ({
    target: `${root}/${folder}`,
    from: folders.slice(0, index + 1).map((above) => `${root}/${above}`),
  }));

const zones = [
  ...inOrder(PARTS, "src"),
  ...inOrder(CORE, "src/core"),
  { target: "src/development", from: PARTS.slice(0, -1).map((part) => `src/${part}`) },
  { target: "src/*/**", from: "src/index.ts" },
];

export default defineConfig(
  { ignores: ["**/dist", "test/servers/*/.app"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: {
      eqeqeq: ["error", "always", { null: "ignore" }],
      "@typescript-eslint/no-unused-vars": ["error", { ignoreRestSiblings: true }],
      // Apollo's conventions for links: options in a namespace, added to the context by `extends`.
      "@typescript-eslint/no-namespace": ["error", { allowDeclarations: true }],
      "@typescript-eslint/no-empty-object-type": [
        "error",
        { allowInterfaces: "with-single-extends" },
      ],
    },
  },
  {
    files: ["src/**", "example-app/{src,server}/**"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  {
    files: ["src/**"],
    extends: [tseslint.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { "import-x": importX },
    settings: {
      "import-x/extensions": [".ts"],
      "import-x/parsers": { "@typescript-eslint/parser": [".ts"] },
      "import-x/resolver-next": [createTypeScriptImportResolver()],
    },
    rules: {
      "import-x/no-restricted-paths": ["error", { zones }],
      "import-x/no-cycle": ["error", { ignoreExternal: true }],
      "@typescript-eslint/no-non-null-assertion": "error",
      complexity: ["error", 20],
      "max-lines-per-function": ["error", { max: 70, skipComments: true, skipBlankLines: true }],
    },
  },
  {
    files: ["src/**"],
    ignores: ["src/commands/**"],
    rules: { "no-restricted-imports": ["error", { patterns: ["node:*"] }] },
  },
  {
    files: ["src/**"],
    ignores: ["src/core/apollo/**"],
    rules: {
      "no-restricted-properties": [
        "error",
        ..."lookup toObject policies broadcastWatches txCount optimisticData watches queryManager replay"
          .split(" ")
          .map((property) => ({
            property,
            message: "Apollo's internals belong in src/core/apollo.",
          })),
      ],
    },
  },
  { files: ["**/*.cjs"], rules: { "@typescript-eslint/no-require-imports": "off" } },
);
