// Reads an app's operations from .graphql files, and from the gql templates of its source files.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { parse, separateOperations, validate } from "graphql";

const GRAPHQL = /\.(graphqls?|gql)$/;
const SOURCE = /(?<!\.(test|spec))\.[jt]sx?$/;

export const filesUnder = (paths, pattern = GRAPHQL) =>
  paths.flatMap((path) =>
    statSync(path).isDirectory()
      ? readdirSync(path, { recursive: true })
          .map((name) => join(path, name))
          .filter((file) => pattern.test(file) && statSync(file).isFile())
      : path,
  );

function textsIn(file) {
  const text = readFileSync(file, "utf8");
  if (GRAPHQL.test(file)) return [text];
  return [...text.matchAll(/gql`([^`]*)`/g)].map(([, body]) => body.replace(/\$\{[^}]*\}/g, ""));
}

/** Each operation that is valid for the schema, by name, with its fragments. `skipped` names the others. */
export function readOperations(paths, schema) {
  const files = filesUnder(paths, new RegExp(`${GRAPHQL.source}|${SOURCE.source}`));
  const definitions = files
    .flatMap(textsIn)
    .filter((text) => /\b(query|mutation|fragment)\s/.test(text))
    .flatMap((text) => parse(text, { noLocation: true }).definitions)
    .filter(({ selectionSet, name }) => selectionSet && name);
  const distinct = new Map(definitions.map((each) => [each.kind + each.name.value, each]));
  const all = Object.entries(
    separateOperations({ kind: "Document", definitions: [...distinct.values()] }),
  );
  const valid = new Map(all.filter(([, document]) => !validate(schema, document).length));
  return { valid, skipped: all.map(([name]) => name).filter((name) => !valid.has(name)) };
}
