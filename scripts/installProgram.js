// Installs Debian packages, each unless the path or command beside it exists: installProgram.js name=probe …
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";

const isThere = (probe) =>
  probe.startsWith("/") ? existsSync(probe) : spawnSync("which", [probe]).status === 0;
const missing = process.argv
  .slice(2)
  .map((pair) => pair.split("="))
  .filter(([, probe]) => !isThere(probe))
  .map(([name]) => name);

function apt(...args) {
  const [program, ...rest] = [
    ...(process.getuid() ? ["sudo"] : []),
    "env",
    "DEBIAN_FRONTEND=noninteractive",
    "apt-get",
    "-qq",
    ...args,
  ];
  execFileSync(program, rest, { stdio: ["ignore", "ignore", "inherit"] });
}

if (missing.length) {
  console.log(`Installing ${missing.join(" and ")}`);
  apt("update");
  apt("install", "-y", ...missing);
}
