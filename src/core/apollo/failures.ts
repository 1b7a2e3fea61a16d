// Reads the errors of results and of transports, whose shapes differ between links and between the majors.
import { asFields, at, isObject, isString, type Fields, type ValuePath } from "../model/values.js";
import type { ResultError } from "./internals.js";
import type { Answer } from "./requests.js";

/** The error itself, and those that it wraps. */
function chainOf(error: unknown, depth = 0): Fields[] {
  if (!isObject(error) || depth > 3) return [];
  return [error, ...chainOf(error.networkError ?? error.cause, depth + 1)];
}

/** The path of an error. It is empty for one that is about the whole request. */
export function pathOf(error: ResultError | null | undefined): ValuePath {
  const path = error?.path;
  return Array.isArray(path) ? (path as ValuePath) : [];
}

function statusOf({ statusCode, status, response }: Fields): unknown {
  return statusCode ?? status ?? asFields(response)?.status;
}

/** A request that timed out may have been run all the same. */
const isClientError = (status: unknown): boolean =>
  typeof status === "number" && status >= 400 && status < 500 && status !== 408;

/** The text of the body of an HTTP 4xx error, as HttpLink, apollo-angular or a fetch wrapper has it. */
function clientErrorBodyOf(error: unknown): string | undefined {
  const http = chainOf(error).find((each) => isClientError(statusOf(each)));
  const body = http && (http.result ?? http.bodyText ?? http.error ?? http.response ?? "");
  return isString(body) ? body : JSON.stringify(body);
}

/** A mock or a list of allowed documents fails as the network does, so only its message tells them apart. */
const UNKNOWN_DOCUMENT = /mock|persisted|manifest|(safe|allow|white).?list/i;
/** A gateway that gives up on a server may answer with errors and no data, as if it had run nothing. */
const GAVE_UP = /time.?out|timed out|gateway|unavailable|unreachable/i;
const HAS_RUN = /"(path|data)":\s*[[{]/;

export const textOfErrors = (errors: readonly unknown[]): string =>
  errors.map((error) => JSON.stringify(error) + String(asFields(error)?.message)).join();

/**
 * The server's words, if it turned a request down before running any of it. The GraphQL specification
 * says that such a result has no `data` key. `answer` is a payload, or the error of a link.
 */
export function refusalIn(answer: unknown): string | undefined {
  const body = clientErrorBodyOf(answer);
  if (body !== undefined) return HAS_RUN.test(body) ? undefined : body;
  const { data, errors, message } = asFields(answer) ?? {};
  if (isString(message) && UNKNOWN_DOCUMENT.test(message)) return message;
  if (data !== undefined || !Array.isArray(errors) || !errors.length) return undefined;
  const text = textOfErrors(errors);
  return HAS_RUN.test(text) || GAVE_UP.test(text) ? undefined : text;
}

/** An error, with what it has made null: a whole root field, a row of a list, or just a field. */
export interface PlacedError {
  error: ResultError;
  nulls: "root" | "row" | "field";
}

/** The errors of an answer that are about one root field. One with no path is about it if it is null. */
export function errorsUnder(rootKey: string, { write, errors }: Answer): PlacedError[] {
  const isNull = (path: ValuePath): boolean => at(write?.result, path) == null;
  return errors.flatMap((error): PlacedError[] => {
    const path = pathOf(error).length || !isNull([rootKey]) ? pathOf(error) : [rootKey];
    if (path[0] !== rootKey) return [];
    const index = path.findIndex((_, end) => isNull(path.slice(0, end + 1)));
    return [
      { error, nulls: index === 0 ? "root" : typeof path[index] === "number" ? "row" : "field" },
    ];
  });
}
