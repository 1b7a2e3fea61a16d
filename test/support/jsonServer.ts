import { createServer } from "node:http";
import { createRequire } from "node:module";
import express from "express";

// Its CommonJS build, which shares one copy of graphql with the tests.
const { jsonGraphqlExpress } = createRequire(import.meta.url)("json-graphql-server/node");

/** Serves `data` from json-graphql-server on loopback. The server changes `data` in place. */
export async function startJsonServer(data) {
  const server = createServer(express().use(express.json(), jsonGraphqlExpress(data)));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    url: `http://127.0.0.1:${server.address().port}/`,
    stop() {
      server.closeAllConnections();
      server.close();
    },
  };
}
