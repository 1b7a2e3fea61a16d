// Keystone 8 with Prisma 7 on PostgreSQL, on loopback.
import { copyFileSync, mkdirSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { config, list } from "@keystone-6/core";
import * as artifacts from "@keystone-6/core/___internal-do-not-use-will-break-in-patch/artifacts";
import { allowAll } from "@keystone-6/core/access";
import { getContext } from "@keystone-6/core/context";
import { checkbox, integer, relationship, select, text } from "@keystone-6/core/fields";
import { PrismaPg } from "@prisma/adapter-pg";
import { build } from "esbuild";
import { startCluster } from "../cluster.mjs";

process.on("disconnect", () => process.exit());
for (const name of ["KEYSTONE_TELEMETRY_DISABLED", "NEXT_TELEMETRY_DISABLED", "CHECKPOINT_DISABLE"])
  process.env[name] = "1";
// Prisma would download its schema engine, which only migrations need. So the tables are written out below.
process.env.PRISMA_SCHEMA_ENGINE_BINARY = "/bin/false";

const TABLES = `
  create type "TodoStageType" as enum ('OPEN', 'DOING', 'BLOCKED', 'CLOSED');
  create table "User" (id serial primary key, name text not null);
  create table "Tag" (id serial primary key, name text not null);
  create table "Todo" (
    id serial primary key, title text not null, done boolean not null, rank int, score int,
    stage "TodoStageType", owner int references "User"
  );
  create table "_Tag_todos" (
    "A" int references "Tag" on delete cascade, "B" int references "Todo" on delete cascade,
    primary key ("A", "B")
  );
  insert into "User" (name) values ('one'), ('two');
  insert into "Tag" (name) values ('red'), ('blue')`;

const listOf = (fields) => list({ access: allowAll, fields });
const owning = (ref) => listOf({ name: text(), todos: relationship({ ref, many: true }) });
const connectionString = await startCluster();
const keystone = config({
  telemetry: false,
  ui: { isDisabled: true },
  db: {
    provider: "postgresql",
    idField: { kind: "autoincrement" },
    prismaClientOptions: () => ({ adapter: new PrismaPg({ connectionString }) }),
  },
  lists: {
    User: owning("Todo.owner"),
    Tag: owning("Todo.tags"),
    Todo: listOf({
      title: text(),
      done: checkbox(),
      rank: integer(),
      score: integer(),
      stage: select({ type: "enum", options: ["OPEN", "DOING", "BLOCKED", "CLOSED"] }),
      owner: relationship({ ref: "User.todos" }),
      tags: relationship({ ref: "Tag.todos", many: true }),
    }),
  },
});

const appDir = fileURLToPath(new URL(".app", import.meta.url));
rmSync(appDir, { recursive: true, force: true });
mkdirSync(appDir);
process.chdir(appDir);
copyFileSync("../package.json", "package.json");
const system = artifacts.createSystem(keystone);
await artifacts.generateArtifacts(appDir, system);
await artifacts.generatePrismaClient(appDir, system, "capture");
await build({
  entryPoints: [`${system.getPaths(appDir).prisma}.ts`],
  outfile: `${appDir}/client.mjs`,
  bundle: true,
  format: "esm",
  platform: "node",
  packages: "external",
});

const context = getContext(keystone, await import(`${appDir}/client.mjs`));
for (const statement of TABLES.split(";")) await context.prisma.$executeRawUnsafe(statement);

const server = createServer(async (request, response) => {
  const result = await context.graphql.raw(await json(request));
  response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify(result));
});
server.listen(0, "127.0.0.1", () => process.send(server.address().port));
