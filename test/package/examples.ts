import { readdirSync, readFileSync } from "node:fs";

const PAGES = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const IMPORT = 'import { CacheUpdateLink } from "apollo-link-cache-updater";\n';

export const withImport = (code) => (/^\s*import /.test(code) ? code : IMPORT + code);

export const blocksOf = (text, language) =>
  [...text.matchAll(new RegExp(`\`\`\`${language}\\n([^]*?)\`\`\``, "g"))].map(([, code]) => code);

/** Each TypeScript example in the docs that is meant for this Apollo major, as `[file name, module]`. */
export const examplesFor = (major) =>
  PAGES.flatMap((page) =>
    blocksOf(readFileSync(page, "utf8"), `ts(?: apollo-${major})?`).map((code, index) => [
      `${page.replace(/\W/g, "-")}-${index + 1}.ts`,
      withImport(code),
    ]),
  );

export const quickStart = readFileSync("README.md", "utf8").split("## Quick start")[1];
