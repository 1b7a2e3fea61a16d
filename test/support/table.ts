// A server of one table, whose schema and resolvers each test writes for itself.
import { gql } from "@apollo/client/core";
import { buildSchema, executeSync } from "graphql";
import { expect, vi, onTestFinished } from "vitest";
import { createApp, production, settle } from "./app";

export function serverOf(sdl, rootValue) {
  const schema = typeof sdl === "string" ? buildSchema(sdl) : sdl;
  const execute = (document, variableValues, root = rootValue) =>
    JSON.parse(JSON.stringify(executeSync({ schema, document, variableValues, rootValue: root })));
  return { schema, listeners: new Set(), execute };
}

export const byPos = { of: "Task", sort: [{ field: "pos" }, { field: "id" }] };

/** Rows 1, 2, 3… at positions 10, 20, 30… */
export const rowsOf = (length) =>
  Array.from({ length }, (_, index) => ({ id: index + 1, pos: (index + 1) * 10 }));

/**
 * `fields` is the SDL of Task's other fields, `query` that of Query's, and `resolvers` takes a function that
 * gives the rows in order. The app's `add`, `edit` and `remove` select every field of the row.
 */
export function tableApp({
  rows = rowsOf(3),
  fields = "",
  query,
  types = "",
  mutation = "",
  resolvers,
  order,
  options,
  ...config
}) {
  const all = () => [...rows].sort(order ?? ((a, b) => a.pos - b.pos || a.id - b.id));
  const root = {
    add: ({ row }) => rows[rows.push({ ...row }) - 1],
    edit: ({ row }) =>
      Object.assign(
        rows.find(({ id }) => id === row.id),
        row,
      ),
    remove: ({ row }) =>
      rows.splice(
        rows.findIndex(({ id }) => id === row.id),
        1,
      )[0],
    tasks: all,
    ...resolvers?.(all, rows),
  };
  const server = serverOf(
    `scalar JSON
     type Task { id: JSON, pos: Int ${fields} } ${types}
     type Query { ${query ?? "tasks: [Task]"} }
     type Mutation { add(row: JSON): Task, edit(row: JSON): Task, remove(row: JSON): Task ${mutation} }`,
    root,
  );
  const app = createApp({ lists: { "Query.tasks": byPos }, ...options }, { ...config, server });
  const selection = `id pos ${[...fields.matchAll(/(\w+): (String|Int|Boolean|JSON)/g)].map(([, name]) => name).join(" ")}`;
  const send =
    (name, directive) =>
    (row, cacheUpdate = directive) =>
      app.mutate(
        gql(`mutation Change($row: JSON) { ${name}(row: $row) { ${selection} } }`),
        { row },
        cacheUpdate,
      );
  return Object.assign(app, {
    rows,
    add: send("add", "ADD"),
    edit: send("edit", "MOVE"),
    remove: send("remove", "REMOVE"),
    show: (text, variables) => app.watch(gql(text), variables),
    run: (text, directive) => app.mutate(gql(text), undefined, directive),
    /** Asserts that every variant is the server's, after this many requests if that is given. */
    async expectRight(requests) {
      await settle();
      app.expectFresh();
      if (requests !== undefined) expect(app.network.queries).toHaveLength(requests);
      app.network.queries.length = 0;
    },
  });
}

/** Collects the link's own warnings for the rest of the test. Beside Apollo's production build, the link runs as in production too. */
export function captureWarnings() {
  if (production) vi.stubEnv("NODE_ENV", "production");
  onTestFinished(() => vi.unstubAllEnvs());
  const warnings = [];
  const spy = vi.spyOn(console, "warn").mockImplementation((text) => {
    if (String(text).startsWith("CacheUpdateLink")) warnings.push(text);
  });
  onTestFinished(() => spy.mockRestore());
  return warnings;
}
