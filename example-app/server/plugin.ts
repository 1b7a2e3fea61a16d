// Serves /graphql from Vite's own server: queries and mutations over HTTP, subscriptions over WebSocket.
import { setTimeout as sleep } from "node:timers/promises";
import { useServer } from "graphql-ws/use/ws";
import { createGraphQLError, createYoga, type Plugin as YogaPlugin } from "graphql-yoga";
import type { Plugin } from "vite";
import { WebSocketServer } from "ws";
import { schema } from "./schema.ts";

const MAX_LATENCY_MS = 5000;

/** Acts on the page's controls, which arrive as headers. */
const faults: YogaPlugin = {
  async onExecute({ args, setResultAndStopExecution }) {
    const { headers } = args.contextValue.request;
    await sleep(Math.min(Number(headers.get("x-latency")) || 0, MAX_LATENCY_MS));
    if (headers.has("x-fail"))
      setResultAndStopExecution({
        errors: [createGraphQLError("The server refused, as you asked.")],
      });
  },
};

export const graphqlServer = (): Plugin => ({
  name: "graphql-server",
  configureServer({ middlewares, httpServer }) {
    const yoga = createYoga({ schema, plugins: [faults], cors: false, graphiql: false });
    middlewares.use((request, response, next) =>
      request.url === yoga.graphqlEndpoint ? void yoga(request, response) : next(),
    );

    const sockets = new WebSocketServer({ noServer: true });
    useServer({ schema }, sockets);
    httpServer?.on("upgrade", (request, socket, head) => {
      if (request.url === yoga.graphqlEndpoint)
        sockets.handleUpgrade(request, socket, head, (client) =>
          sockets.emit("connection", client, request),
        );
    });
  },
});
