// Sends queries to a server, and says what to do about each way in which that can fail.
import { getOperationAST, parse } from "graphql";
import { isString, type Fields } from "../../core/model/values.js";
import { MAX_BYTES } from "./files.js";
import { GenerateError, reasonOf } from "./GenerateError.js";
import { post, TIMEOUT_S, type Received } from "./http.js";

export const RATE_LIMITED = "Try again later, or raise the server's rate limit.";
const CORRECT_URL = "Give the URL of the GraphQL endpoint, which often ends in /graphql.";

export interface Reply {
  data?: Fields | null;
  errors?: { message?: string; path?: (string | number)[]; extensions?: { code?: unknown } }[];
  /** The answer was longer than allowed, and was not read to its end. */
  isTooLong?: boolean;
}

/** The server has refused a whole request. With a 403, that may be for one of its fields. */
export class Refused extends GenerateError {}

export const isUrl = (source: string): boolean => /^https?:\/\//i.test(source);

export function parseReply(text: string): Reply | undefined {
  try {
    return (JSON.parse(text) as Reply | null) ?? {};
  } catch {
    // The caller says what was expected instead.
    return undefined;
  }
}

function readHeader(line: string): [name: string, value: string] {
  const [, name, value = ""] = /^([\w-]+):\s*([ -~]*)$/.exec(line) ?? [];
  if (name) return [name, value];
  // The line may hold a secret, so it is not repeated.
  throw new GenerateError("A --header is not valid.", 'Write it as --header "Name: value".');
}

/** Whether a redirect leads to the same endpoint under another scheme, host or trailing slash. */
function isMove(from: URL, { status, headers }: Received): boolean {
  const location = headers.location?.toString() ?? "";
  const path = URL.canParse(location, from.href) ? new URL(location, from).pathname : "";
  if (/log_?-?in|sign_?-?in|auth|sso/i.test(path)) return false;
  return (
    (status !== 302 && status !== 303) || /graphql/i.test(path) || path.startsWith(from.pathname)
  );
}

export class Endpoint {
  /** The URL without its query string, which may hold a secret. */
  readonly shown: string;
  requests = 0;
  private readonly url: URL;
  private readonly headers: [name: string, value: string][];

  constructor(
    address: string,
    headerLines: string[],
    private readonly onWait: (seconds: number) => void = () => {},
  ) {
    const url = URL.canParse(address) ? new URL(address) : undefined;
    if (!url || url.username || url.password)
      throw new GenerateError(
        "The URL is not valid, or has a password in it.",
        "Give a plain URL, and credentials with --header.",
      );
    this.url = url;
    this.shown = url.origin + url.pathname;
    this.headers = headerLines.map(readHeader);
  }

  /** Gives any GraphQL answer, with or without errors. Throws if there is none. */
  async post(query: string, variables?: Fields, maxBytes = MAX_BYTES): Promise<Reply> {
    const operationName = getOperationAST(parse(query))?.name?.value;
    return this.read(
      await this.send(JSON.stringify({ query, variables, operationName }), maxBytes),
    );
  }

  /** A server may repeat a header in what it says. */
  withoutSecrets(text: string): string {
    const values = [...this.headers.map(([, value]) => value), ...this.url.searchParams.values()];
    const secrets = values.flatMap((value) => [value, ...value.split(/[\s=;]+/).slice(1)]);
    return secrets
      .filter(({ length }) => length > 3)
      .reduce((rest, secret) => rest.split(secret).join("***"), text);
  }

  private async send(body: string, maxBytes: number): Promise<Received> {
    const headers = {
      "content-type": "application/json",
      accept: "application/graphql-response+json, application/json;q=0.9",
      "user-agent": "apollo-link-cache-updater",
      ...Object.fromEntries(this.headers.map(([name, value]) => [name.toLowerCase(), value])),
    };
    this.requests++;
    try {
      return await post(this.url, { headers, body, maxBytes, onWait: this.onWait });
    } catch (error) {
      throw this.explain(error);
    }
  }

  private explain(error: unknown): GenerateError {
    const code = String((error as { code?: unknown }).code);
    if (/TIMEOUT|ABORT/.test(code) && !code.includes("CONNECT"))
      return new GenerateError(
        `${this.shown} did not answer within ${TIMEOUT_S} seconds.`,
        "Restart the server, or find the resolver that hangs.",
      );
    const fix = /CERT|SIGNATURE/.test(code)
      ? "If you trust its certificate, set NODE_EXTRA_CA_CERTS to the file that has it."
      : "Start the server or correct the URL, or save the schema to a file and give that to `generate`.";
    return new GenerateError(`${this.shown} cannot be reached: ${reasonOf(error)}.`, fix);
  }

  private read(received: Received): Reply {
    const { status, text } = received;
    if (text === undefined) return { isTooLong: true };
    const reply = parseReply(text);
    const errors = Array.isArray(reply?.errors)
      ? reply.errors.map((error) => ({
          path: Array.isArray(error?.path) ? error.path : undefined,
          extensions: { code: error?.extensions?.code },
          message: this.withoutSecrets(String(error?.message)),
        }))
      : undefined;
    const { message, error } = (errors?.[0] ??
      reply ?? { message: /^\s*</.test(text) ? "" : text }) as Fields;
    const said = reasonOf(this.withoutSecrets([message, error].find(isString) ?? ""));
    const fix = this.adviceFor(received, said, !!(errors ?? reply?.data));
    const what = status >= 300 && status < 400 ? `redirects (${status})` : `answered ${status}`;
    if (fix)
      throw new (status === 403 && fix !== RATE_LIMITED ? Refused : GenerateError)(
        `${this.shown} ${what}${said && `: ${said}`}.`,
        fix,
      );
    if (reply) return { data: reply.data, errors };
    throw new GenerateError(
      `${this.shown} answered ${status} with ${/^\s*</.test(text) ? "HTML" : "text"}, not JSON.`,
      CORRECT_URL,
    );
  }

  /** The fix for a status that is no answer. Some servers give GraphQL errors with 400 or 500. */
  private adviceFor(received: Received, said: string, isGraphql: boolean): string | undefined {
    const { status } = received;
    const signIn = this.headers.length
      ? "Check the credentials in --header."
      : 'Give credentials, as in --header "Authorization: Bearer <token>".';
    if (status >= 300 && status < 400)
      return isMove(this.url, received)
        ? "Give the URL that it redirects to."
        : `That may be a sign-in page. ${signIn}`;
    if (status === 403 && received.headers["retry-after"]) return RATE_LIMITED;
    if (status === 401 || status === 403)
      return /introspection/i.test(said)
        ? "Turn introspection on, or save the schema to a file and give that to `generate`."
        : signIn;
    if (status === 404 || status === 405) return `The URL is wrong. ${CORRECT_URL}`;
    if (status === 407) return "Give the proxy its credentials, in HTTP_PROXY or HTTPS_PROXY.";
    if (status === 429) return RATE_LIMITED;
    return status >= 500 && !isGraphql ? "See the server's log, and try again." : undefined;
  }
}
