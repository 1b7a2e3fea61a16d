// PostGraphile 5 on PGlite, on loopback. With the argument "relay" it has that preset, and with "v4" the other.
// With "features" it also has a view, computed columns, functions, a one-to-one and a composite key.
import { createServer } from "node:http";
import { PGlite } from "@electric-sql/pglite";
import { PGLiteSocketServer } from "@electric-sql/pglite-socket";
import pg from "pg";
import { postgraphile } from "postgraphile";
import { PostGraphileConnectionFilterPreset } from "postgraphile-plugin-connection-filter";
import { makePgService } from "postgraphile/adaptors/pg";
import { grafserv } from "postgraphile/grafserv/node";
import { PostGraphileAmberPreset } from "postgraphile/presets/amber";
import { PostGraphileRelayPreset } from "postgraphile/presets/relay";
import { makeV4Preset } from "postgraphile/presets/v4";

process.on("disconnect", () => process.exit());

// Node 20 lacks this.
Promise.withResolvers ??= () => {
  const settlers = {};
  const promise = new Promise((resolve, reject) => Object.assign(settlers, { resolve, reject }));
  return { promise, ...settlers };
};

const db = await PGlite.create();
await db.exec(`
  create type stage as enum ('OPEN', 'DOING', 'BLOCKED', 'CLOSED');
  create table users (id serial primary key, name text not null);
  create table tags (id serial primary key, name text not null);
  create table todos (
    id serial primary key, title text not null, done boolean not null, rank int not null, score int,
    stage stage not null, owner_id int not null references users
  );
  create table todo_tags (
    todo_id int references todos on delete cascade, tag_id int references tags on delete cascade,
    primary key (todo_id, tag_id)
  );
  insert into users (name) values ('one'), ('two');
  insert into tags (name) values ('red'), ('blue');
  create index on todo_tags (tag_id);
  create index on users (name);
`);
// PostGraphile 5 filters and sorts only by indexed columns.
for (const column of ["title", "done", "rank", "score", "stage", "owner_id"])
  await db.exec(`create index on todos (${column})`);

if (process.argv[2] === "features")
  await db.exec(`
    create table comments (id serial primary key, todo_id int not null references todos on delete cascade);
    create table profiles (id serial primary key, user_id int unique references users, bio text);
    create table pages (id serial primary key, slug text unique, title text);
    insert into pages (slug, title) values ('a', 'First'), ('d', 'Second');
    create table docs (org int, id int, title text not null, primary key (org, id));
    create index on comments (todo_id);
    create view open_todos as select id, title from todos where not done;
    comment on view open_todos is E'@primaryKey id\\n@behavior -insert -update -delete';
    create function todos_comment_count(todo todos) returns int stable language sql
      as 'select count(*)::int from comments where todo_id = todo.id';
    comment on function todos_comment_count is E'@behavior +orderBy +filterBy';
    create function users_open_count(owner users) returns int stable language sql
      as 'select count(*)::int from todos where owner_id = owner.id and not done';
    create function add_tag(todo_id int, tag_id int) returns tags language sql as
      'insert into todo_tags values ($1, $2) on conflict do nothing; select * from tags where id = $2';
    create function remove_tag(todo_id int, tag_id int) returns tags language sql as
      'delete from todo_tags t where t.todo_id = $1 and t.tag_id = $2; select * from tags where id = $2';
  `);

const socket = new PGLiteSocketServer({ db, host: "127.0.0.1", port: 0 });
await socket.start();
const port = Number(socket.getServerConn().split(":").at(-1));
const pool = new pg.Pool({
  host: "127.0.0.1",
  port,
  user: "postgres",
  max: 1,
  idleTimeoutMillis: 0,
});

const more = { relay: [PostGraphileRelayPreset], v4: [makeV4Preset()] }[process.argv[2]] ?? [];
const graphile = postgraphile({
  extends: [PostGraphileAmberPreset, PostGraphileConnectionFilterPreset, ...more],
  pgServices: [makePgService({ pool, schemas: ["public"], pubsub: false })],
  grafserv: { graphiql: false, websockets: false, maskError: (error) => error },
});
await graphile.getSchema();
const server = createServer();
await graphile.createServ(grafserv).addTo(server);
server.listen(0, "127.0.0.1", () => process.send(server.address().port));
