// Payload 3 on SQLite, on loopback: its own schema and resolvers, with no Next.js in front.
// With the argument "features" it also has drafts, locales, an array field, a manual order and a one-to-one.
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { sqliteAdapter } from "@payloadcms/db-sqlite";
import { configToSchema } from "@payloadcms/graphql";
import { graphql } from "graphql";
import { buildConfig, createLocalReq, getPayload } from "payload";

const folder = mkdtempSync(join(tmpdir(), "payload-"));
process.on("disconnect", () => process.exit());
process.on("exit", () => rmSync(folder, { recursive: true }));

const access = Object.fromEntries(
  ["create", "read", "update", "delete"].map((action) => [action, () => true]),
);
const owning = (slug, on) => ({
  slug,
  access,
  fields: [
    { name: "name", type: "text" },
    { name: "todos", type: "join", collection: "todos", on },
  ],
});
const todos = {
  slug: "todos",
  access,
  fields: [
    { name: "title", type: "text", required: true },
    { name: "done", type: "checkbox" },
    { name: "rank", type: "number" },
    { name: "score", type: "number" },
    { name: "stage", type: "select", options: ["OPEN", "DOING", "BLOCKED", "CLOSED"] },
    { name: "owner", type: "relationship", relationTo: "users" },
    { name: "tags", type: "relationship", relationTo: "tags", hasMany: true },
  ],
};

const hasFeatures = process.argv[2] === "features";
const title = { name: "title", type: "text" };
const FEATURES = [
  { slug: "articles", access, versions: { drafts: true }, fields: [title] },
  {
    slug: "recipes",
    access,
    fields: [
      { ...title, localized: true },
      { name: "rank", type: "number" },
      { name: "steps", type: "array", fields: [title] },
    ],
  },
  {
    slug: "notes",
    access,
    fields: [{ name: "links", type: "relationship", relationTo: ["tags", "users"], hasMany: true }],
  },
  { slug: "cards", access, orderable: true, fields: [title] },
  {
    slug: "authors",
    access,
    fields: [title, { name: "badge", type: "relationship", relationTo: "badges" }],
  },
  {
    slug: "badges",
    access,
    fields: [title, { name: "holder", type: "join", collection: "authors", on: "badge" }],
  },
];

const config = await buildConfig({
  secret: "for-tests",
  telemetry: false,
  logger: { options: { level: "error" } },
  typescript: { autoGenerate: false },
  admin: { disable: true, user: "admins", importMap: { autoGenerate: false } },
  db: sqliteAdapter({ client: { url: `file:${join(folder, "data.sqlite")}` }, push: true }),
  collections: [
    { slug: "admins", auth: true, fields: [] },
    owning("users", "owner"),
    owning("tags", "tags"),
    todos,
    ...(hasFeatures ? FEATURES : []),
  ],
  localization: hasFeatures && { locales: ["en", "de"], defaultLocale: "en" },
});
const payload = await getPayload({ config });
for (const collection of ["users", "tags"])
  for (const name of ["one", "two"]) await payload.create({ collection, data: { name } });

const { schema } = configToSchema(config);
const server = createServer(async (request, response) => {
  const { query: source, variables: variableValues } = await json(request);
  const req = await createLocalReq({ req: { payloadAPI: "GraphQL" } }, payload);
  const result = await graphql({
    schema,
    source,
    variableValues,
    contextValue: { req, headers: {} },
  });
  response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify(result));
});
server.listen(0, "127.0.0.1", () => process.send(server.address().port));
