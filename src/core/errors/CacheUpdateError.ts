import { explainError } from "../../development/messages.js";
import type { CacheUpdateErrorCode } from "./codes.js";

/** An error's cause and fix in full, in development. A bundler drops those texts from a production build. */
function explanationOf(
  code: CacheUpdateErrorCode,
  subject: string,
  detail: unknown,
): [string, string] | undefined {
  try {
    if (process.env.NODE_ENV !== "production") return explainError(code, subject, detail);
  } catch {
    // With no bundler there may be no `process`, which counts as production.
  }
  return undefined;
}

/** Every error that this package throws or reports. */
export class CacheUpdateError extends Error {
  override readonly name: string = "CacheUpdateError";
  /** The kind of error. It is the same in development and production. */
  readonly code: CacheUpdateErrorCode;
  /** What to do about it. In production builds it points to the docs. */
  readonly fix: string;
  /** The error underneath, for the codes that end in `FAILED`. */
  readonly cause: unknown;

  /**
   * @param subject - The key, type or field that the error is about.
   * @param detail - The offending value, the alternatives, or the error underneath.
   */
  constructor(code: CacheUpdateErrorCode, subject: string, detail?: unknown) {
    const [problem, fix] = explanationOf(code, subject, detail) ?? [
      subject,
      "See https://unpkg.com/apollo-link-cache-updater/docs/errors.md",
    ];
    super(`[${code}] ${problem} ${fix}`);
    this.code = code;
    this.fix = fix;
    this.cause = code.endsWith("FAILED") ? detail : undefined;
  }
}

/** Wraps whatever a user's callback threw. */
export const toError = (thrown: unknown): CacheUpdateError =>
  thrown instanceof CacheUpdateError
    ? thrown
    : new CacheUpdateError("CALLBACK_FAILED", "cacheUpdate", thrown);
