// Tells a query that the server refuses from a server that has stopped answering, as when a token expires.
import { SIGNED_OUT } from "../../core/conventions/conventions.js";
import type { Fields } from "../../core/model/values.js";
import {
  RATE_LIMITED,
  Refused,
  type Endpoint,
  type Reply as Answered,
} from "../generate/Endpoint.js";
import { GenerateError, reasonOf } from "../generate/GenerateError.js";

const MAX_BYTES = 4_000_000;
const THROTTLED = /throttl|rate.?limit|too.many.requests/i;
const SIGN_IN_AGAIN = "Check the credentials in --header, and run it again.";

/** `refusal` is a 403, which may be for one of the query's fields. */
export type Reply = Answered & { refusal?: Refused };

export class Server {
  /** The shortest query that has been answered. */
  private answered: { query: string; variables: Fields } | undefined;
  private readonly explained = new Set<string>();

  constructor(private readonly endpoint: Endpoint) {}

  async ask(query: string, variables: Fields): Promise<Reply> {
    const reply: Reply = await this.endpoint
      .post(query, variables, MAX_BYTES)
      .catch((error: unknown) => {
        if (error instanceof Refused)
          return { errors: [{ message: error.message }], refusal: error };
        throw error;
      });
    const throttled = reply.errors?.find(({ message, extensions }) =>
      THROTTLED.test(`${message} ${String(extensions?.code)}`),
    );
    if (throttled && !reply.refusal) throw this.stopped(throttled, RATE_LIMITED);
    if (
      reply.data &&
      !reply.errors?.length &&
      query.length < (this.answered?.query.length ?? Infinity)
    )
      this.answered = { query, variables };
    return reply;
  }

  /** Throws if a query that was answered before now fails too. Each message is looked into once. */
  async checkStillAnswers(errors: NonNullable<Reply["errors"]>): Promise<void> {
    const [{ message = "", extensions } = {}] = errors;
    const isAboutCaller = SIGNED_OUT.test(`${message} ${String(extensions?.code)}`);
    if (this.explained.has(message) && !isAboutCaller) return;
    this.explained.add(message);
    const [error] =
      (this.answered && (await this.ask(this.answered.query, this.answered.variables)).errors) ??
      [];
    if (error) throw this.stopped(error, SIGN_IN_AGAIN);
  }

  private stopped(error: unknown, fix: string): GenerateError {
    return new GenerateError(
      `${this.endpoint.shown} has stopped answering: ${reasonOf(error)}.`,
      fix,
    );
  }
}
