import { GraphQLWsLink } from "@apollo/client/link/subscriptions";
import { EventEmitter, on, once } from "node:events";
import { execute, parse, subscribe } from "graphql";
import { createClient } from "graphql-ws";
import { useServer } from "graphql-ws/use/ws";
import { expect, onTestFinished, test } from "vitest";
import WebSocket, { WebSocketServer } from "ws";
import { createApp } from "../support/app";
import { createServer } from "../support/schema";
import {
  BOARD,
  CREATE,
  CREATED,
  DECLARED,
  DELETE,
  DELETED,
  draft,
  listAndCount,
  UPDATE,
  UPDATED,
} from "../support/todos";

test("over graphql-ws, two clients follow each other, and neither doubles its own echo", async () => {
  const server = createServer();
  const events = new EventEmitter();
  server.listeners.add((field, row) => events.emit(field, { [field]: row }));
  const fields = ["todoCreated", "todoUpdated", "todoDeleted"];
  const stream = (field) =>
    async function* () {
      for await (const [event] of on(events, field)) yield event;
    };
  const rootValue = {
    ...server.root,
    ...Object.fromEntries(fields.map((field) => [field, stream(field)])),
  };
  // Vitest gives graphql-ws its own copy of graphql, so parsing and executing are done with this one.
  const onSubscribe = (_context, _id, { query, variables }) => ({
    schema: server.schema,
    rootValue,
    document: parse(query),
    variableValues: variables,
  });
  const sockets = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  await once(sockets, "listening");
  const serving = useServer({ onSubscribe, execute, subscribe }, sockets);
  const url = `ws://127.0.0.1:${sockets.address().port}`;
  const clients = [1, 2].map(() =>
    createClient({ url, webSocketImpl: WebSocket, retryAttempts: 0 }),
  );
  onTestFinished(async () => {
    for (const client of clients) await client.dispose();
    await serving.dispose();
  });

  const apps = clients.map((client) =>
    createApp(DECLARED, { server, terminating: new GraphQLWsLink(client), clock: "real" }),
  );
  for (const app of apps) {
    for (const subscription of [CREATED, UPDATED, DELETED]) app.subscribe(subscription);
    for (const done of [true, false]) await app.load(BOARD, { done });
  }
  await expect.poll(() => fields.map((field) => events.listenerCount(field))).toEqual([2, 2, 2]);
  const frames = apps[0].record(BOARD, { done: false }, listAndCount);

  for (const change of [
    () => apps[0].mutate(CREATE, {}, undefined, { optimisticResponse: { createTodo: draft() } }),
    () => apps[1].mutate(UPDATE, { id: "1", done: true }),
    () => apps[1].mutate(DELETE, { id: "101" }),
  ]) {
    const heard = apps.map(
      ({ reports }) => reports.filter(({ operationName }) => /ed$/.test(operationName)).length,
    );
    await change();
    await expect
      .poll(() =>
        apps.map(
          ({ reports }) => reports.filter(({ operationName }) => /ed$/.test(operationName)).length,
        ),
      )
      .toEqual(heard.map((count) => count + 1));
    for (const app of apps) app.expectFresh();
  }
  expect([...new Set(frames)]).toEqual([
    "1 3 5 = 3",
    "temp 1 3 5 = 4",
    "101 1 3 5 = 4",
    "101 3 5 = 3",
    "3 5 = 2",
  ]);
});
