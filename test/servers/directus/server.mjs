// Directus on a PostgreSQL cluster of its own, with to-dos that anyone may edit. Prints its loopback URL.
import { execFileSync, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { freePort, startCluster } from "../cluster.mjs";

const [folder, token, port] = [
  mkdtempSync(join(tmpdir(), "directus-")),
  randomUUID(),
  await freePort(),
];
const url = `http://127.0.0.1:${port}`;
const env = {
  ...process.env,
  HOST: "127.0.0.1",
  PORT: port,
  PUBLIC_URL: url,
  TELEMETRY: "false",
  SERVE_APP: "false",
  PRESSURE_LIMITER_ENABLED: "false",
  LOG_LEVEL: "error",
  SECRET: randomUUID(),
  ADMIN_EMAIL: "admin@example.com",
  ADMIN_PASSWORD: randomUUID(),
  ADMIN_TOKEN: token,
  DB_CLIENT: "pg",
  DB_CONNECTION_STRING: await startCluster(),
  STORAGE_LOCAL_ROOT: folder,
  EXTENSIONS_PATH: folder,
};
// The `directus` command itself would ask the registry for a newer version.
const cli = fileURLToPath(new URL("node_modules/@directus/api/dist/cli/run.js", import.meta.url));
execFileSync(process.execPath, [cli, "bootstrap"], { env, stdio: "inherit" });
const directus = spawn(process.execPath, [cli, "start"], { env, stdio: "ignore" });
process.on("SIGTERM", () => process.exit());
process.on("exit", () => {
  directus.kill("SIGKILL");
  rmSync(folder, { recursive: true });
});
while (!(await fetch(`${url}/server/ping`).catch(() => undefined))) await sleep(200);

async function post(path, body) {
  const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
  const response = await fetch(url + path, { method: "POST", headers, body: JSON.stringify(body) });
  if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
}

const id = {
  field: "id",
  type: "integer",
  schema: { is_primary_key: true, has_auto_increment: true },
};
const TABLES = {
  people: { name: "string", resetToken: "string" },
  todos: {
    title: "string",
    done: "boolean",
    rank: "integer",
    score: "integer",
    status: "string",
    createdAt: "timestamp",
    owner: "integer",
  },
};
for (const [collection, types] of Object.entries(TABLES)) {
  const fields = Object.entries(types).map(([field, type]) => ({
    field,
    type,
    schema: {},
    meta: {},
  }));
  await post("/collections", { collection, schema: {}, meta: {}, fields: [id, ...fields] });
  for (const action of ["create", "read", "update", "delete"])
    await post("/permissions", { role: null, collection, action, fields: ["*"] });
}
await post("/fields/people", { field: "todos", type: "alias", meta: { special: ["o2m"] } });
await post("/relations", {
  collection: "todos",
  field: "owner",
  related_collection: "people",
  meta: { one_field: "todos" },
});
await post("/items/people", [{ name: "ann" }, { name: "bob" }]);
console.log(`${url}/graphql`);
