// Bundles the benchmark as an app's production build would be, once for each Apollo major, and runs it.
// Usage: npm run bench -- [speed] [growth] [memory] [v3] [v4]
import { execFileSync } from "node:child_process";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const words = process.argv.slice(2);
const chosen = (all) =>
  all.some((each) => words.includes(each)) ? all.filter((each) => words.includes(each)) : all;

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
for (const major of chosen(["v4", "v3"])) {
  const apollo = major === "v4" ? "@apollo/client" : "apollo-client-3";
  const outfile = path(`../node_modules/.cache/bench/${major}.cjs`);
  buildSync({
    entryPoints: [path("main.js")],
    outfile,
    bundle: true,
    platform: "node",
    mainFields: ["module", "main"],
    conditions: ["production", "module"],
    define: { "process.env.NODE_ENV": '"production"', "globalThis.__DEV__": "false" },
    alias: { "@apollo/client": apollo, "apollo-link-cache-updater": path("../src/index.ts") },
  });
  for (const part of chosen(["speed", "growth", "memory"])) {
    execFileSync(process.execPath, ["--expose-gc", ...process.execArgv, outfile, part], {
      stdio: "inherit",
    });
  }
}
