import { readdirSync, readFileSync } from "node:fs";

const PAGES = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const IMPORT = 'import { CacheUpdateLink } from "apollo-link-cache-updater";\n';

const withImport = (code) => (/^\s*import /.test(code) ? code : IMPORT + code);

export const blocksOf = (text, language) =>
  [...text.matchAll(new RegExp(`\`\`\`${language}\\n([^]*?)\`\`\``, "g"))].map(([, code]) => code);

/** A sample of `entries` is a part of the link's `mutations`. */
const asRegistry = (entries) =>
  `export const link = new CacheUpdateLink({ mutations: {\n${entries}} });`;

/** Each TypeScript sample in a text, as a module. */
export const modulesOf = (text, language = "ts") =>
  [...blocksOf(text, language), ...blocksOf(text, "ts entries").map(asRegistry)].map(withImport);

/** Each TypeScript example in the docs that is meant for this Apollo major, as `[file name, module]`. */
export const examplesFor = (major) =>
  PAGES.flatMap((page) =>
    modulesOf(readFileSync(page, "utf8"), `ts(?: apollo-${major})?`).map((code, index) => [
      `${page.replace(/\W/g, "-")}-${index + 1}.ts`,
      code,
    ]),
  );

export const quickStart = readFileSync("README.md", "utf8").split("## Quick start")[1];
