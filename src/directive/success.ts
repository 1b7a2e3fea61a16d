// Did an operation succeed?
import { isObject, type Fields } from "../model/values.js";

const hasEntries = (errors: unknown): boolean => Array.isArray(errors) && errors.length > 0;

export const isErrorMember = (value: Fields): boolean =>
  /(Errors?|Exception)$/.test(value.__typename as string);

/** The default `when`, for one root field's value. */
export function succeeded(value: unknown): boolean {
  if (!isObject(value)) return value != null && value !== false;
  return (
    !isErrorMember(value) &&
    !hasEntries(value.errors) &&
    !hasEntries(value.userErrors) &&
    value.ok !== false &&
    value.success !== false &&
    value.affected_rows !== 0
  );
}
