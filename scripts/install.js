// Runs `npm ci` in each folder given, unless it already matches its lockfile.
import { execSync } from "node:child_process";
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";

for (const folder of process.argv.slice(2)) {
  const installed = join(folder, "node_modules", ".package-lock.json");
  const wanted = statSync(join(folder, "package-lock.json")).mtimeMs;
  if (!existsSync(installed) || statSync(installed).mtimeMs < wanted) {
    console.log(`Installing the dependencies of ${folder}`);
    execSync("npm ci --ignore-scripts --include=dev --loglevel=error", {
      cwd: folder,
      stdio: "inherit",
    });
  }
}
