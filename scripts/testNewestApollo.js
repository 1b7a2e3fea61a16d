// Runs the contract tests, and the main cases, on Apollo Client's newest release and newest pre-release.
import { execSync, spawnSync } from "node:child_process";

const view = (field) => JSON.parse(execSync(`npm view @apollo/client ${field} --json`));
const inOrder = (a, b) => a.localeCompare(b, "en", { numeric: true });
const preRelease = view("versions")
  .filter((version) => /-(alpha|beta|rc)\./.test(version))
  .sort(inOrder)
  .at(-1);

for (const version of [view("version"), preRelease]) {
  console.log(`Apollo Client ${version}`);
  execSync(
    `npm install --no-save --ignore-scripts --loglevel=error apollo-client-newest@npm:@apollo/client@${version}`,
  );
  const { status } = spawnSync("npx", ["vitest", "run", "--project", "v4-newest"], {
    stdio: "inherit",
  });
  if (status) process.exitCode = 1;
}
