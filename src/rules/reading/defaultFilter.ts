// The filter of a rule that gives none: an argument named like a field tests equality.
import { FILTER } from "../../core/conventions/conventions.js";
import {
  formOfId,
  isIdName,
  isNumeric,
  looksLikeEnum,
  timeOf,
} from "../../core/conventions/spellings.js";
import {
  all,
  isBlank,
  isObject,
  isString,
  type Fields,
  type Maybe,
} from "../../core/model/values.js";
import { respelled } from "./text.js";
import { equalValues } from "./compare.js";

/** Says whether a null for this argument is known to be no test. */
export type IsNoTest = (name: string) => boolean;

/** Free text may be a search, which finds any row that has its words. */
function mayBeFound(value: string, wanted: string): boolean {
  if (isNumeric(value) || timeOf(value) || (looksLikeEnum(value) && looksLikeEnum(wanted)))
    return false;
  const text = respelled(value);
  return respelled(wanted)
    .split(/[\s%*]+/)
    .every((word) => text.includes(word));
}

function matches(value: unknown, wanted: unknown, name: string): Maybe {
  if (value === wanted) return true;
  if (value === null) return false;
  if (isIdName(name) && typeof value !== "object") {
    // An ID may be a number on one side and a string on the other.
    if (`${value as string}` === `${wanted as string}`) return true;
    return formOfId(value) === formOfId(wanted) ? equalValues(value, wanted) : undefined;
  }
  if (isString(value) && isString(wanted) && mayBeFound(value, wanted)) return undefined;
  return equalValues(value, wanted);
}

/** A null is no test, or else means "is null". The two agree on a row that has null there. */
function testNull(row: Fields, name: string, isNoTest: IsNoTest): Maybe {
  if (isNoTest(name)) return true;
  if (name in row) return row[name] === null || undefined;
  return !isIdName(name) || undefined;
}

function testArgument(row: Fields, name: string, wanted: unknown, isNoTest: IsNoTest): Maybe {
  if (wanted === null) return testNull(row, name, isNoTest);
  return typeof wanted !== "object" && name in row ? matches(row[name], wanted, name) : undefined;
}

export type Test = [name: string, wanted: unknown];

/** The arguments that test a field, at the top or inside `where` or `filter`. */
export const testsOf = (args: Fields): Test[] =>
  Object.entries(args)
    .flatMap(([name, value]): Test[] => {
      if (!FILTER.test(name)) return [[name, value]];
      return isObject(value) ? Object.entries(value) : value === null ? [] : [[name, value]];
    })
    .filter(([, wanted]) => wanted === null || !isBlank(wanted));

export const defaultFilter =
  (tests: Test[]) =>
  (row: Fields, isNoTest: IsNoTest): Maybe =>
    all(tests.map(([name, wanted]) => testArgument(row, name, wanted, isNoTest)));
