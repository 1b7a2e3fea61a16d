// The commands' requests, against servers on loopback.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, truncateSync } from "node:fs";
import { createServer } from "node:https";
import { json } from "node:stream/consumers";
import { buildSchema, introspectionFromSchema } from "graphql";
import { expect, onTestFinished, test, vi } from "vitest";
import { run, scratch } from "../../support/generate";
import { listen } from "../../support/listen";

const ANSWER = JSON.stringify({
  data: introspectionFromSchema(buildSchema("type Note { id: ID! } type Query { notes: [Note] }")),
});
const generateFrom = (source) => run(["generate", source, "--out", scratch()("out.ts")]);

test("a request follows GraphQL over HTTP", async () => {
  const { url } = await listen(async (request, response) => {
    const { operationName } = await json(request);
    const isProper =
      operationName === "IntrospectionQuery" &&
      request.headers.accept.startsWith("application/graphql-response+json");
    response.writeHead(isProper ? 200 : 406, {
      "content-type": "application/graphql-response+json",
    });
    response.end(isProper ? ANSWER : "");
  });
  await expect(generateFrom(url)).resolves.toMatch(/Wrote/);
});

test("HTTP_PROXY is used, unless NO_PROXY says otherwise", async () => {
  const asked = [];
  const server = await listen((_, response) => response.end(ANSWER));
  const proxy = await listen(
    (request, response) => asked.push(request.url) && response.end(ANSWER),
  );
  onTestFinished(() => vi.unstubAllEnvs());
  for (const name of ["http_proxy", "no_proxy", "NO_PROXY"]) vi.stubEnv(name, undefined);
  vi.stubEnv("HTTP_PROXY", new URL(proxy.url).origin);
  await generateFrom(server.url);
  vi.stubEnv("NO_PROXY", "127.0.0.1");
  await generateFrom(server.url);
  expect(asked).toEqual([new URL(server.url).href]);
});

test("a 403 with Retry-After is waited for", async () => {
  let count = 0;
  const { url } = await listen((_, response) =>
    count++
      ? response.end(ANSWER)
      : response.writeHead(403, { "retry-after": "0" }).end("Slow down"),
  );
  await expect(generateFrom(url)).resolves.toMatch(/Wrote/);
  expect(count).toBe(2);
});

test("a self-signed certificate is named, with its setting", async () => {
  const file = scratch();
  const options =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=127.0.0.1";
  execFileSync("openssl", [...options.split(" "), "-keyout", file("key"), "-out", file("cert")], {
    stdio: "ignore",
  });
  const server = createServer({ key: readFileSync(file("key")), cert: readFileSync(file("cert")) });
  onTestFinished(() => void server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  await expect(generateFrom(`https://127.0.0.1:${server.address().port}`)).rejects.toThrow(
    /self.signed certificate.*NODE_EXTRA_CA_CERTS/,
  );
});

test("an answer with no end is refused at the stated size", async () => {
  const chunk = Buffer.alloc(1e6, " ");
  const { url } = await listen((_, response) => {
    response.on("drain", () => response.write(chunk));
    response.write(chunk);
  });
  await expect(generateFrom(url)).rejects.toThrow(/over 64 MB/);
});

test("so is a file", async () => {
  const path = scratch()("schema.graphql", "");
  truncateSync(path, 1e9);
  await expect(generateFrom(path)).rejects.toThrow(/over 64 MB/);
});
