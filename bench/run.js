// Bundles the benchmark as an app's production build would be, once for each Apollo major, and runs it.
// Usage: npm run bench -- [speed] [set] [growth] [memory] [others] [watchers] [v3] [v4] [whole] [paged] [dialect] [owned] [generated] [large]
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const built = (name) => path(`../node_modules/.cache/bench/${name}`);
const node = (...args) =>
  execFileSync(process.execPath, ["--expose-gc", ...process.execArgv, ...args], {
    stdio: "inherit",
  });

const words = process.argv.slice(2);
function chosen(usual, more = []) {
  const named = [...usual, ...more].filter((each) => words.includes(each));
  return named.length ? named : usual;
}

const common = { bundle: true, platform: "node" };
buildSync({
  ...common,
  entryPoints: [path("../src/commands/cli.ts")],
  outfile: built("cli.mjs"),
  format: "esm",
  packages: "external",
});
const generate = (out, ...files) =>
  execFileSync(process.execPath, [built("cli.mjs"), "generate", ...files, "--out", built(out)]);

/** 999 more tables like Article. Each refers to the one before it, and owns a list of the next. */
function moreTables() {
  const nameOf = (index) => (index ? `Table${index}` : "Author");
  const table = (_, index) => {
    const [before, name] = [nameOf(index), nameOf(index + 1)];
    const list = `${name}(where: Article_bool_exp, limit: Int): [${name}!]!`;
    return `type ${name} { id: ID!, title: String, parent: ${before} }
      extend type ${before} { ${list} }
      extend type Query { ${list}, ${name}_by_pk(id: ID!): ${name} }
      extend type Mutation { insert_${name}_one(title: String): ${name} }`;
  };
  return Array.from({ length: 999 }, table).join("\n");
}

generate("schema.js", path("schema.graphql"));
writeFileSync(built("large.graphql"), readFileSync(path("schema.graphql")) + moreTables());
generate("large.js", built("large.graphql"));

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
for (const major of chosen(["v4", "v3"])) {
  const apollo = major === "v4" ? "@apollo/client" : "apollo-client-3";
  const outfile = built(`${major}.cjs`);
  buildSync({
    ...common,
    entryPoints: [path("main.js")],
    outfile,
    mainFields: ["module", "main"],
    conditions: ["production", "module"],
    define: { "process.env.NODE_ENV": '"production"', "globalThis.__DEV__": "false" },
    alias: {
      "@apollo/client": apollo,
      "apollo-link-cache-updater": path("../src/index.ts"),
      "apollo-link-cache-updater/dialects": path("../src/rules/dialects/index.ts"),
      "apollo-link-cache-updater/schema": path("../src/schema/index.ts"),
      "generated-schema": built("schema.js"),
      "large-schema": built("large.js"),
    },
  });
  for (const part of chosen(["speed", "set"], ["growth", "memory", "others", "watchers"])) {
    console.log(
      `\nApollo Client ${createRequire(import.meta.url)(`${apollo}/package.json`).version}: ${part}`,
    );
    if (part !== "speed") {
      node(outfile, part);
      continue;
    }
    console.log(
      "| Lists | variants × rows | cache.modify ADD | named ADD, MOVE, REMOVE | declared ADD, MOVE, REMOVE |",
    );
    console.log("| --- | --- | --- | --- | --- |");
    for (const kind of chosen(["whole", "paged", "dialect", "owned", "generated", "large"])) {
      node(outfile, part, kind);
      if (kind === "paged") node(outfile, part, kind, "optimistic");
    }
    node(outfile, "query");
  }
}
