// Strapi 5 with its GraphQL plugin, on loopback. With the argument "drafts", todos have Draft & Publish.
// With "features" there are also articles with drafts, recipes with locales, a component and a one-to-one.
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { startCluster } from "../cluster.mjs";

process.on("disconnect", () => process.exit());
for (const name of ["TELEMETRY_DISABLED", "DISABLE_EE", "DISABLE_LICENSE_PING"])
  process.env[`STRAPI_${name}`] = "true";

const relation = (kind, target, side) => ({
  type: "relation",
  relation: kind,
  target: `api::${target}.${target}`,
  ...side,
});
const MODELS = {
  member: { name: { type: "string" }, todos: relation("oneToMany", "todo", { mappedBy: "owner" }) },
  tag: { name: { type: "string" }, todos: relation("manyToMany", "todo", { mappedBy: "tags" }) },
  todo: {
    title: { type: "string" },
    done: { type: "boolean" },
    rank: { type: "integer" },
    score: { type: "integer" },
    stage: { type: "enumeration", enum: ["OPEN", "DOING", "BLOCKED", "CLOSED"] },
    owner: relation("manyToOne", "member", { inversedBy: "todos" }),
    tags: relation("manyToMany", "tag", { inversedBy: "todos" }),
  },
};
const localized = { i18n: { localized: true } };
const title = { type: "string" };
const hasFeatures = process.argv[2] === "features";
if (hasFeatures)
  Object.assign(MODELS, {
    article: { title },
    recipe: { title: { ...title, pluginOptions: localized } },
    author: {
      title,
      steps: { type: "component", repeatable: true, component: "parts.step" },
      badge: relation("oneToOne", "badge", { inversedBy: "holder" }),
    },
    badge: { title, holder: relation("oneToOne", "author", { mappedBy: "badge" }) },
  });
const secret = "for-tests";
const CONFIG = {
  database: {
    connection: { client: "postgres", connection: { connectionString: await startCluster() } },
  },
  server: {
    host: "127.0.0.1",
    port: 1337,
    app: { keys: [secret] },
    logger: { updates: { enabled: false }, startup: { enabled: false } },
  },
  admin: {
    serveAdminPanel: false,
    auth: { secret },
    apiToken: { salt: secret },
    transfer: { token: { salt: secret } },
    secrets: { encryptionKey: secret },
    ai: { enabled: false },
    flags: { nps: false, promoteEE: false },
  },
  logger: { level: "error" },
  middlewares: "errors security cors query body public favicon"
    .split(" ")
    .map((name) => `strapi::${name}`),
  plugins: { graphql: { config: { landingPage: false, apolloServer: { introspection: true } } } },
};

// Strapi reads its project from files, so they are written afresh for each run.
const appDir = fileURLToPath(new URL(".app", import.meta.url));
rmSync(appDir, { recursive: true, force: true });
mkdirSync(`${appDir}/public/uploads`, { recursive: true });
process.chdir(appDir);
copyFileSync("../package.json", "package.json");
function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}
for (const [name, value] of Object.entries(CONFIG))
  write(`config/${name}.js`, `module.exports = ${JSON.stringify(value)};`);
for (const [name, attributes] of Object.entries(MODELS)) {
  const info = { singularName: name, pluralName: `${name}s`, displayName: name };
  const options = { draftAndPublish: name === (process.argv[2] === "drafts" ? "todo" : "article") };
  const model = {
    kind: "collectionType",
    collectionName: info.pluralName,
    info,
    options,
    pluginOptions: name === "recipe" ? localized : {},
    attributes,
  };
  write(`src/api/${name}/content-types/${name}/schema.json`, JSON.stringify(model));
}
write(
  "src/components/parts/step.json",
  JSON.stringify({ collectionName: "steps", info: { displayName: "step" }, attributes: { title } }),
);
write(
  "src/index.js",
  `exports.register = ({ strapi }) =>
    strapi.get("auth").register("content-api", { name: "open", authenticate: () => ({ authenticated: true }), verify() {} });`,
);

const { createStrapi } = createRequire(import.meta.url)("@strapi/strapi");
const strapi = await createStrapi({ appDir, distDir: appDir }).load();
for (const model of ["member", "tag"])
  for (const name of ["one", "two"])
    await strapi.documents(`api::${model}.${model}`).create({ data: { name } });
if (hasFeatures)
  await strapi.plugin("i18n").service("locales").create({ code: "de", name: "German" });
const server = strapi.server.listen(0, "127.0.0.1", () => process.send(server.address().port));
