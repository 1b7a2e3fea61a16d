// Reads a schema from a server, from SDL files or from introspection JSON.
import {
  buildClientSchema,
  getIntrospectionQuery,
  type GraphQLSchema,
  type IntrospectionQuery,
} from "graphql";
import { Endpoint, isUrl, parseReply, type Reply } from "./Endpoint.js";
import { findFiles, MAX_SIZE, readPart, type Part } from "./files.js";
import { GenerateError, reasonOf } from "./GenerateError.js";
import { schemaFromSdl } from "./sdl.js";
import { graphqlIn } from "./templates.js";

const USE_A_FILE = "or save the schema to a file and give that to `generate`.";

function fromIntrospection(reply: Reply, source: string, fix: string): GraphQLSchema {
  const { __schema } = (reply.data ?? reply) as Partial<IntrospectionQuery>;
  const said = Array.isArray(reply.errors) ? `: ${reasonOf(reply.errors[0] ?? "")}` : "";
  if (!__schema) throw new GenerateError(`${source} has no introspection result${said}.`, fix);
  try {
    return buildClientSchema({ __schema }, { assumeValid: true });
  } catch (error) {
    throw new GenerateError(
      `${source} has an incomplete introspection result: ${reasonOf(error)}.`,
      fix,
    );
  }
}

export async function introspect(endpoint: Endpoint): Promise<GraphQLSchema> {
  const ask = (inputValueDeprecation: boolean): Promise<Reply> =>
    endpoint.post(getIntrospectionQuery({ descriptions: false, inputValueDeprecation }));
  // Deprecated arguments are left out unless they are asked for, and older servers refuse that question.
  const first = await ask(true);
  if (first.isTooLong)
    throw new GenerateError(
      `The answer of ${endpoint.shown} is over ${MAX_SIZE}, which is the most that is read.`,
      "Check that the URL is that of a GraphQL endpoint.",
    );
  const reply = first.data?.__schema ? first : await ask(false);
  return fromIntrospection(
    reply,
    `The answer of ${endpoint.shown}`,
    `Turn introspection on, ${USE_A_FILE}`,
  );
}

/** A name that matches no file is kept, so that reading it says what is wrong. */
async function readParts(sources: string[]): Promise<Part[]> {
  const found = await Promise.all(sources.map((source) => findFiles([source])));
  const paths = found.flatMap((files, index) => (files.length ? files : (sources[index] ?? [])));
  const fix = "Name a schema file, or a URL that starts with http:// or https://.";
  return Promise.all(paths.map((path) => readPart(path, fix)));
}

export async function loadSchema(sources: string[], headers: string[]): Promise<GraphQLSchema> {
  const [first = "", ...others] = sources;
  if (isUrl(first) && !others.length) return introspect(new Endpoint(first, headers));
  const parts = sources.some(isUrl) ? [] : await readParts(sources);
  const json = parts.find(({ text }) => /^\s*\{\s*("|\}|$)/.test(text));
  if (!parts.length || (json && parts.length > 1))
    throw new GenerateError(
      "Only SDL files can be combined.",
      "Give one URL, one JSON file, or any number of SDL files.",
    );
  if (!json)
    return schemaFromSdl(
      parts.flatMap((file) => graphqlIn(file).parts),
      parts,
    );
  const fix = "Save the result of the introspection query again.";
  const reply = parseReply(json.text);
  if (!reply) throw new GenerateError(`${json.path} is not valid JSON.`, fix);
  return fromIntrospection(reply, json.path, fix);
}
