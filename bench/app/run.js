// How many requests follow each of an app's mutations, with nothing but the generated module?
// Usage: npm run bench:app -- --schema <path>… --documents <path>… --screen <Query,Query…> [--reach related] [--verbose]
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { mock } from "node:test";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { ApolloClient, ApolloLink, InMemoryCache, Observable } from "@apollo/client/core";
import { CacheUpdateLink } from "apollo-link-cache-updater";
import { buildSchema, getOperationAST, isAbstractType } from "graphql";
import { filesUnder, readOperations } from "./documents.js";
import { createServer, variablesFor } from "./mock.js";

const { values: options } = parseArgs({
  options: {
    schema: { type: "string", multiple: true },
    documents: { type: "string", multiple: true },
    screen: { type: "string" },
    reach: { type: "string", default: "all" },
    verbose: { type: "boolean" },
  },
});
if (!options.schema || !options.documents || !options.screen)
  throw new Error("Give --schema, --documents and --screen. The top of this file has the usage.");

async function generate(files) {
  const folder = mkdtempSync(join(tmpdir(), "bench-"));
  const out = join(folder, "schema.js");
  const cli = fileURLToPath(new URL("../../dist/cli.mjs", import.meta.url));
  execFileSync(process.execPath, [cli, "generate", ...files, "--out", out]);
  const text = readFileSync(out, "utf8").replace(/(?<=from ").*(?=";)/g, (name) =>
    import.meta.resolve(name),
  );
  rmSync(folder, { recursive: true });
  return (await import(`data:text/javascript,${encodeURIComponent(text)}`)).default;
}

const files = filesUnder(options.schema);
const generated = await generate(files);
const schema = buildSchema(files.map((file) => readFileSync(file, "utf8")).join("\n"), {
  assumeValid: true,
});
const { valid, skipped } = readOperations(options.documents, schema);
const possibleTypes = Object.fromEntries(
  Object.values(schema.getTypeMap())
    .filter(isAbstractType)
    .map((type) => [type.name, schema.getPossibleTypes(type).map(({ name }) => name)]),
);
const screen = options.screen.split(",").map((name) => {
  if (!valid.has(name)) throw new Error(`The documents have no valid query called ${name}.`);
  return valid.get(name);
});

/** Lets three seconds pass on the mock clock. */
async function settle() {
  for (let turn = 0; turn < 30; turn++) {
    await new Promise(setImmediate);
    mock.timers.tick(100);
  }
}

/** Shows the screen in a fresh client, and sends one mutation. */
async function measure(mutation, links) {
  const queries = [];
  const errors = [];
  let rootFields = 0;
  const onError = (error) => errors.push(error);
  const execute = createServer(schema);
  const server = new ApolloLink(
    ({ query, variables, operationName }) =>
      new Observable((observer) => {
        const result = execute(query, variables);
        if (getOperationAST(query).operation === "query") {
          queries.push(operationName);
          rootFields += Object.keys(result.data ?? {}).filter((key) => key !== "__typename").length;
        }
        queueMicrotask(() => {
          observer.next(result);
          observer.complete();
        });
      }),
  );
  const link = ApolloLink.from([...links(onError), server]);
  const client = new ApolloClient({ cache: new InMemoryCache({ possibleTypes }), link });
  const watchers = screen.map((query) =>
    client
      .watchQuery({ query, variables: variablesFor(schema, query) })
      .subscribe(({ error }) => error && onError(error)),
  );
  await settle();
  queries.length = rootFields = 0;
  await client.mutate({ mutation, variables: variablesFor(schema, mutation) }).catch(onError);
  await settle();
  for (const watcher of watchers) watcher.unsubscribe();
  return { queries, rootFields, errors };
}

mock.timers.enable({ apis: ["setTimeout", "Date"] });
const mutations = [...valid].filter(
  ([, document]) => getOperationAST(document).operation === "mutation",
);

function printRefetched({ variants }) {
  const refetched = variants.filter(({ action }) => action === "refetched");
  const names = refetched.map(({ parent, field }) => `${parent.split(":")[0]}.${field}`);
  if (options.verbose) console.log(`    ${[...new Set(names)].join(" ")}`);
}
const withLink = (mergeRefetches) => (onError) => [
  new CacheUpdateLink({
    schema: generated,
    reach: options.reach,
    mergeRefetches,
    onError,
    onUpdate: printRefetched,
  }),
];
for (const [label, links] of [
  ["no link", () => []],
  ["one by one", withLink(false)],
  ["merged", withLink(true)],
]) {
  let [sent, fields, failed] = [0, 0, 0];
  for (const [name, mutation] of mutations) {
    const { queries, rootFields, errors } = await measure(mutation, links);
    sent += queries.length;
    fields += rootFields;
    failed += errors.length;
    if ((options.verbose && label !== "no link") || errors.length)
      console.log(`  ${name}: ${[...queries, ...errors].join(", ")}`);
  }
  console.log(
    `${label}: ${(sent / mutations.length).toFixed(2)} requests and ${(fields / mutations.length).toFixed(2)} root fields after each of ${mutations.length} mutations, ${failed} errors`,
  );
}
if (skipped.length) console.log(`Not valid for the schema, and left out: ${skipped.join(", ")}`);
