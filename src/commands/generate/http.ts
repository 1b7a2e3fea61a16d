// One POST, through the environment's proxy, and sent again when the server asks for a pause.
import { addAbortSignal } from "node:stream";
import { EnvHttpProxyAgent, request, RetryAgent, type RetryHandler } from "undici";
import { decode } from "./files.js";

const MAX_WAIT_S = 120;
const MAX_WAITS = 5;
export const TIMEOUT_S = 30;

type Headers = Record<string, string | string[] | undefined>;

export interface Received {
  status: number;
  headers: Headers;
  /** `undefined` if it was too long. */
  text: string | undefined;
}

export interface Post {
  headers: Record<string, string>;
  body: string;
  maxBytes: number;
  onWait(this: void, seconds: number): void;
}

/** `Retry-After` is a number of seconds or a date. GitHub sends it with a 403. */
function secondsToWait(error: Error, attempt: number): number {
  const { statusCode, headers } = error as { statusCode?: number; headers?: Headers };
  const asked = headers?.["retry-after"]?.toString();
  if (!asked) return statusCode === 429 ? 2 ** (attempt - 1) : NaN;
  return Math.max(
    0,
    /^[\d.]+$/.test(asked) ? Number(asked) : (Date.parse(asked) - Date.now()) / 1000,
  );
}

/** A pause that is too long to sit out is given to the caller as the answer. */
const waitingAsAsked =
  (onWait: Post["onWait"]): RetryHandler.RetryCallback =>
  (error, { state }, proceed) => {
    const seconds = secondsToWait(error, state.counter);
    if (!(seconds <= MAX_WAIT_S) || state.counter > MAX_WAITS) return void proceed(error);
    onWait(Math.ceil(seconds));
    setTimeout(() => proceed(null), seconds * 1000);
  };

/** It follows no redirect, which would take the headers to a server that the user did not name. */
export async function post(url: URL, { headers, body, maxBytes, onWait }: Post): Promise<Received> {
  const timeout = TIMEOUT_S * 1000;
  const agent = new EnvHttpProxyAgent({ proxyTunnel: false });
  const dispatcher = new RetryAgent(agent, {
    statusCodes: [403, 429, 503],
    throwOnError: false,
    retry: waitingAsAsked(onWait),
  });
  try {
    const response = await request(url, {
      method: "POST",
      headers,
      body,
      dispatcher,
      headersTimeout: timeout,
    });
    const chunks: Buffer[] = [];
    let length = 0;
    for await (const chunk of addAbortSignal(
      AbortSignal.timeout(timeout),
      response.body,
    ) as AsyncIterable<Buffer>) {
      length += chunk.length;
      if (length > maxBytes) break;
      chunks.push(chunk);
    }
    const text = length > maxBytes ? undefined : decode(Buffer.concat(chunks));
    return { status: response.statusCode, headers: response.headers, text };
  } finally {
    await agent.destroy();
  }
}
