// Reads a schema from a server, from SDL files or from introspection JSON.
import { readFile } from "node:fs/promises";
import {
  buildClientSchema,
  getIntrospectionQuery,
  type GraphQLSchema,
  type IntrospectionQuery,
} from "graphql";
import { GenerateError, reasonOf } from "./GenerateError.js";
import { schemaFromSdl, type Part } from "./sdl.js";

const TIMEOUT_MS = 30_000;
const USE_A_FILE = "or save the schema to a file and name that.";

interface Reply extends Partial<IntrospectionQuery> {
  data?: Partial<IntrospectionQuery> | null;
  errors?: { message?: string }[];
}

function parseJson(text: string): Reply | undefined {
  try {
    return (JSON.parse(text) as Reply | null) ?? {};
  } catch {
    // The caller says what was expected instead.
    return undefined;
  }
}

function fromIntrospection(reply: Reply, source: string, fix: string): GraphQLSchema {
  const { __schema } = reply.data ?? reply;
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

function readHeaders(lines: string[]): Headers {
  const headers = new Headers({ "content-type": "application/json", accept: "application/json" });
  for (const line of lines) {
    const [, name, value = ""] = /^([\w-]+):\s*([ -~]*)$/.exec(line) ?? [];
    // The line may hold a secret, so it is not repeated.
    if (!name)
      throw new GenerateError("A --header is not valid.", 'Write it as --header "Name: value".');
    headers.set(name, value);
  }
  return headers;
}

async function fromServer(address: string, headerLines: string[]): Promise<GraphQLSchema> {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || url.username || url.password)
    throw new GenerateError(
      "The URL is not valid, or has a password in it.",
      "Give a plain URL, and credentials with --header.",
    );
  // A query string may hold a secret.
  const shown = url.origin + url.pathname;
  const request = {
    method: "POST",
    headers: readHeaders(headerLines),
    body: JSON.stringify({ query: getIntrospectionQuery({ descriptions: false }) }),
    // A redirect would take the headers to a server that the user did not name.
    redirect: "manual",
    signal: AbortSignal.timeout(TIMEOUT_MS),
  } as const;
  const [status, text] = await fetch(url, request)
    .then(async (response) => [response.status, await response.text()] as const)
    .catch((error: unknown) => {
      throw new GenerateError(
        `${shown} cannot be reached: ${reasonOf(error)}.`,
        `Start the server or correct the URL, ${USE_A_FILE}`,
      );
    });
  if (status === 401 || status === 403)
    throw new GenerateError(
      `${shown} answered ${status}.`,
      'Give credentials, as in --header "Authorization: Bearer <token>".',
    );
  if (status >= 300 && status < 400)
    throw new GenerateError(
      `${shown} redirects (${status}).`,
      "Give the URL that it redirects to.",
    );
  const reply = parseJson(text);
  if (!reply)
    throw new GenerateError(
      `${shown} answered ${status} with ${/^\s*</.test(text) ? "HTML" : "text"}, not JSON.`,
      "Give the URL of the GraphQL endpoint, which often ends in /graphql.",
    );
  return fromIntrospection(reply, `The answer of ${shown}`, `Turn introspection on, ${USE_A_FILE}`);
}

/** PowerShell's `>` writes UTF-16. A decoder drops the byte-order mark. */
export function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff || (first && second === 0)) return new TextDecoder("utf-16le").decode(bytes);
  return new TextDecoder(first === 0xfe || (first === 0 && second) ? "utf-16be" : "utf-8").decode(
    bytes,
  );
}

async function readPart(path: string): Promise<Part> {
  try {
    return { path, text: decode(await readFile(path)) };
  } catch (error) {
    throw new GenerateError(
      `${path} cannot be read: ${reasonOf(error)}.`,
      "Name a schema file, or a URL that starts with http:// or https://.",
    );
  }
}

export async function loadSchema(sources: string[], headers: string[]): Promise<GraphQLSchema> {
  const [first = "", ...others] = sources;
  const isUrl = (source: string): boolean => /^https?:\/\//i.test(source);
  if (isUrl(first) && !others.length) return fromServer(first, headers);
  const parts = sources.some(isUrl) ? [] : await Promise.all(sources.map(readPart));
  const json = parts.find(({ text }) => /^\s*\{\s*("|\}|$)/.test(text));
  if (!parts.length || (json && others.length))
    throw new GenerateError(
      "Only SDL files can be combined.",
      "Give one URL, one JSON file, or any number of SDL files.",
    );
  if (!json) return schemaFromSdl(parts);
  const fix = "Save the result of the introspection query again.";
  const reply = parseJson(json.text);
  if (!reply) throw new GenerateError(`${json.path} is not valid JSON.`, fix);
  return fromIntrospection(reply, json.path, fix);
}
