import { fork } from "node:child_process";
import { afterAll, beforeAll } from "vitest";

/** Runs PostgreSQL, PostGraphile and Prisma for the tests of one file. */
export function usePostgres() {
  let child;
  const postgres = {
    url: "",
    async post(path, body) {
      const response = await fetch(postgres.url + path, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify(body),
      });
      if (!response.ok) throw new Error(await response.text());
      return response.json();
    },
    sql: (text, values) => postgres.post("/sql", { text, values }),

    /** Replaces all data. Users 1 and 2 are in a team, and user 3 is in none. */
    async fill(todos) {
      await postgres.sql("truncate todos, users restart identity");
      await postgres.sql(
        "insert into users (name, team) values ('one', 'red'), ('two', 'blue'), ('three', null)",
      );
      await postgres.sql(
        `insert into todos (title, note, done, rank, tags, user_id)
         select title, note, done, rank, coalesce(tags, '{}'), "userId" from json_to_recordset($1)
         as given(title text, note text, done boolean, rank int, tags text[], "userId" int)`,
        [JSON.stringify(todos)],
      );
    },
  };

  beforeAll(async () => {
    child = fork(new URL("../servers/postgres/server.js", import.meta.url), { execArgv: [] });
    const port = await new Promise((resolve, reject) => {
      child
        .once("message", resolve)
        .once("exit", () => reject(new Error("PostgreSQL did not start.")));
    });
    postgres.url = `http://127.0.0.1:${port}`;
  });
  afterAll(() => void child.kill());
  return postgres;
}
