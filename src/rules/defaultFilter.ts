// The filter of a rule that gives none: an argument named like a field tests equality.
import { all, isObject, type Fields, type Maybe } from "../model/values.js";
import { compareValues } from "./compare.js";

/** Whether there is no value here, however deep. */
export const isBlank = (value: unknown): boolean =>
  value == null || (isObject(value) && Object.values(value).every(isBlank));

function matches(value: unknown, wanted: unknown): Maybe {
  if (value instanceof Date) return compareValues(value, wanted) === 0;
  if (typeof value === "object") return value ? undefined : false;
  // An ID may be a number on one side and a string on the other.
  return `${value as string}` === `${wanted as string}`;
}

function testArgument(row: Fields, name: string, wanted: unknown): Maybe {
  if (isBlank(wanted)) return true;
  return typeof wanted !== "object" && name in row ? matches(row[name], wanted) : undefined;
}

/** The arguments that test a field, at the top or inside `where` or `filter`. */
const testsOf = (args: Fields): [name: string, wanted: unknown][] =>
  Object.entries(args).flatMap(([name, value]) =>
    isObject(value) && (name === "where" || name === "filter")
      ? Object.entries(value)
      : [[name, value] as [string, unknown]],
  );

export function defaultFilter(args: Fields): (row: Fields) => Maybe {
  const tests = testsOf(args);
  return (row) => all(tests.map(([name, wanted]) => testArgument(row, name, wanted)));
}
