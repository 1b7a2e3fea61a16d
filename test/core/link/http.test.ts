import { HttpLink } from "@apollo/client/core";
import { BatchHttpLink } from "@apollo/client/link/batch-http";
import { parse } from "graphql";
import { http, HttpResponse } from "msw";
import { setupServer } from "msw/node";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { createApp, ids } from "../../support/app";
import { createServer } from "../../support/schema";
import { BOARD, BOTH_WAYS, CREATE, DELETE_ROW, draft, UPDATE } from "../../support/todos";

const uri = "http://127.0.0.1/graphql";
const mock = setupServer();
beforeAll(() => mock.listen({ onUnhandledRequest: "error" }));
afterEach(() => mock.resetHandlers());
afterAll(() => mock.close());

describe.for(BOTH_WAYS)("with %s", ([, options]) => {
  async function open(terminating = new HttpLink({ uri })) {
    const server = createServer();
    const bodies = [];
    const run = ({ query, variables }) => server.execute(parse(query), variables);
    mock.use(
      http.post(uri, async ({ request }) => {
        const body = await request.json();
        bodies.push(body);
        return HttpResponse.json(Array.isArray(body) ? body.map(run) : run(body));
      }),
    );
    const app = createApp(options, { server, terminating, clock: "real" });
    for (const done of [true, false]) await app.load(BOARD, { done });
    bodies.length = 0;
    return { ...app, bodies };
  }

  test("only the mutation is sent, with nothing of the directive in it", async () => {
    const app = await open();
    await app.mutate(CREATE, { rank: 35 }, options.mutations.createTodo);
    app.expectFresh();
    expect(app.bodies).toMatchObject([{ operationName: "Create", variables: { rank: 35 } }]);
    expect(JSON.stringify(app.bodies)).not.toMatch(/cacheUpdate|ADD/);
  });

  test.for([
    ["a 500", () => new HttpResponse("Down.", { status: 500 })],
    ["a dropped connection", () => HttpResponse.error()],
    [
      "GraphQL errors",
      () => HttpResponse.json({ data: { createTodo: null }, errors: [{ message: "No." }] }),
    ],
    ["GraphQL errors and no data", () => HttpResponse.json({ errors: [{ message: "No." }] })],
  ])("%s rejects the mutation and restores everything", async ([, respond]) => {
    const app = await open();
    const before = app.cache.extract();
    const frames = app.record(BOARD, { done: false }, (data) => ids(data.todos));
    mock.use(http.post(uri, respond));
    const saving = app.mutate(CREATE, {}, undefined, {
      optimisticResponse: { createTodo: draft() },
    });
    await expect(saving).rejects.toThrow();
    expect(frames).toEqual(["1 3 5", "temp 1 3 5", "1 3 5"]);
    expect(app.stored(true)).toEqual(before);
    expect(app.errors).toEqual([]);
  });

  test("each mutation in a batch gets its own directive", async () => {
    const app = await open(new BatchHttpLink({ uri }));
    await Promise.all([
      app.mutate(CREATE, { rank: 1 }, undefined, {
        optimisticResponse: { createTodo: draft({ rank: 1 }) },
      }),
      app.mutate(CREATE, { rank: 45, done: true }),
      app.mutate(UPDATE, { id: "1", done: true }),
      app.mutate(DELETE_ROW, { id: "2" }),
    ]);
    app.expectFresh();
    expect(app.bodies.map(({ length }) => length)).toEqual([4]);
  });
});
