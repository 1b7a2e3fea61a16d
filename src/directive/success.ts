// Did an operation succeed?
import { isObject, type Fields } from "../model/values.js";

const hasEntries = (errors: unknown): boolean => Array.isArray(errors) && errors.length > 0;

export const isErrorMember = (value: Fields): boolean =>
  /(Errors?|Exception)$/.test(value.__typename as string);

/** A type that reports on a mutation. It may have an id, and is still no row. */
export const isPayloadType = (type: unknown): boolean =>
  type === undefined || /(Payload|Response|Result|Output|Success)$/i.test(type as string);

/** How many rows a payload says that it changed. Beside other fields, a `count` may be a total. */
export function affectedRowsOf(value: unknown): number | undefined {
  if (!isObject(value)) return undefined;
  const isAlone = Object.keys(value).every((key) => key === "count" || key === "__typename");
  const count = value.affected_rows ?? value.affectedRows ?? (isAlone ? value.count : undefined);
  return typeof count === "number" ? count : undefined;
}

/** The default `when`, for one root field's value. The columns of a row say nothing of the operation. */
export function succeeded(value: unknown, isRow: (value: Fields) => boolean): boolean {
  if (!isObject(value)) return value != null && value !== false;
  if (isErrorMember(value)) return false;
  const hasFailed =
    hasEntries(value.errors) ||
    hasEntries(value.userErrors) ||
    value.ok === false ||
    value.success === false ||
    affectedRowsOf(value) === 0;
  return !hasFailed || isRow(value);
}
