// A PostgreSQL cluster from Debian's package, on loopback, for as long as this process lasts.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";

const VERSIONS = "/usr/lib/postgresql";
const NOBODY = 65534;

export async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

export async function startCluster() {
  const cwd = mkdtempSync(join(tmpdir(), "cluster-"));
  chmodSync(cwd, 0o777);
  // PostgreSQL refuses to run as root.
  const user = process.getuid() ? {} : { uid: NOBODY, gid: NOBODY };
  const run = (program, ...args) =>
    execFileSync(
      join(VERSIONS, readdirSync(VERSIONS).at(-1), "bin", program),
      ["-D", "data", ...args],
      { cwd, stdio: "ignore", ...user },
    );

  const port = await freePort();
  run(
    "initdb",
    "--username=postgres",
    "--auth=trust",
    "--locale=C",
    "--encoding=UTF8",
    "--no-sync",
  );
  run("pg_ctl", "--wait", "--options", `-F -h 127.0.0.1 -p ${port} -k ${cwd}`, "start");
  process.on("exit", () => {
    run("pg_ctl", "--mode=immediate", "stop");
    rmSync(cwd, { recursive: true });
  });
  return `postgres://postgres@127.0.0.1:${port}/postgres`;
}
