// Bundles the benchmark as an app's production build would be, once for each Apollo major, and runs it.
// Usage: npm run bench -- [speed] [growth] [memory] [others] [v3] [v4] [whole] [paged] [dialect] [owned] [generated]
import { execFileSync } from "node:child_process";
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
buildSync({ ...common, entryPoints: [path("../src/generate/cli.ts")], outfile: built("cli.cjs") });
execFileSync(process.execPath, [
  built("cli.cjs"),
  "generate",
  path("schema.graphql"),
  "--out",
  built("schema.js"),
]);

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
      "apollo-link-cache-updater/dialects": path("../src/dialects/index.ts"),
      "apollo-link-cache-updater/schema": path("../src/schema/index.ts"),
      "generated-schema": built("schema.js"),
    },
  });
  for (const part of chosen(["speed"], ["growth", "memory", "others"])) {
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
    for (const kind of chosen(["whole", "paged", "dialect", "owned", "generated"])) {
      node(outfile, part, kind);
      if (kind === "paged") node(outfile, part, kind, "optimistic");
    }
  }
}
