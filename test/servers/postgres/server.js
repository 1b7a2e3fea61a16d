// PostgreSQL (PGlite) on loopback, behind PostGraphile, Prisma and plain SQL. PostGraphile 4 needs
// graphql 15, hence a package and a process of its own. It ends when its parent does.
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { json } from "node:stream/consumers";
import { PGlite } from "@electric-sql/pglite";
import { PGLiteSocketServer } from "@electric-sql/pglite-socket";
import { PrismaPg } from "@prisma/adapter-pg";
import pg from "pg";

const require = createRequire(import.meta.url);
const { postgraphile } = require("postgraphile");
process.on("disconnect", () => process.exit());

const db = await PGlite.create();
await db.exec(`
  create table users (id serial primary key, name text not null, team text);
  create table todos (
    id serial primary key, title text not null, note text, done boolean not null, rank int,
    tags text[] not null default '{}', user_id int references users
  );
  create table seats (hall int, id int, slug text unique, primary key (hall, id));
  create table members (org int, id int, primary key (org, id));
  comment on table members is '@omit update,delete';
  create table tickets (hall int, id int unique, slug text, primary key (hall, id));
`);
const socket = new PGLiteSocketServer({ db, host: "127.0.0.1", port: 0 });
await socket.start();
const pool = new pg.Pool({
  host: "127.0.0.1",
  port: Number(socket.getServerConn().split(":").at(-1)),
  user: "postgres",
  max: 1,
  idleTimeoutMillis: 0,
});

const graphql = postgraphile(pool, "public", {
  appendPlugins: [require("postgraphile-plugin-connection-filter")],
  graphileBuildOptions: { connectionFilterRelations: true },
  disableQueryLog: true,
  enableQueryBatching: true,
  bodySizeLimit: "2mb",
});

const { PrismaClient } = require("@prisma/client");
const prisma = new PrismaClient({ adapter: new PrismaPg(pool) });

const routes = {
  "/sql": async ({ text, values }) => (await pool.query(text, values)).rows,
  "/prisma": (args) => prisma.todo.findMany({ ...args, include: { user: true } }),
};

const server = createServer(async (request, response) => {
  const route = routes[request.url];
  if (!route) return graphql(request, response);
  try {
    response.end(JSON.stringify(await route(await json(request))));
  } catch (error) {
    response.writeHead(500).end(error.message);
  }
});
server.listen(0, "127.0.0.1", () => process.send(server.address().port));
