// A filter of the usual form, `{ field: { operator: operand } }`, read from a table of names.
import { withChecks } from "../../development/checks.js";
import { isPlain, own, toArray, type Fields } from "../../core/model/values.js";
import {
  and,
  every,
  fieldOf,
  isEmpty,
  isRow,
  keeps,
  not,
  operate,
  or,
  type Operator,
  type Truth,
} from "./logic.js";
import { equals, is, isNot } from "./operators.js";
import { readOptions, type Columns, type DialectOptions } from "./options.js";

/** What a server calls the parts of its filters. */
export interface WhereNames {
  operators: Record<string, Operator>;
  and?: string;
  or?: string;
  not?: string;
}

/** Tests a related row, or an array of them. `test` runs the filter's own test on one row. */
export type TestRelated = (related: unknown, input: unknown, test: (row: Fields) => Truth) => Truth;

export function whereTest(
  names: WhereNames,
  columns: Columns,
  testRelated: TestRelated,
): (row: Fields, where: unknown) => Truth {
  const test = (row: Fields, where: unknown, depth = 0, trail = ""): Truth =>
    every(where, depth, (key, input) => {
      const each = (): Truth[] => toArray(input).map((part) => test(row, part, depth + 1, trail));
      // Servers differ on whether a null or an empty part is no test, or one that fails.
      if (isEmpty(input) || toArray(input).some(isEmpty)) return undefined;
      if (key === names.and) return and(each());
      if (key === names.or) return or(each());
      if (key === names.not) return not(test(row, input, depth + 1, trail));
      const value = fieldOf(row, key);
      const namesFields = Object.keys(input as Fields).some((name) => !own(names.operators, name));
      if (isRow(value) || Array.isArray(value) || (value === null && namesFields))
        return testRelated(value, input, (related) =>
          test(related, input, depth + 1, `${trail}${key}.`),
        );
      return every(input, depth, (name, operand) =>
        operate(names.operators, name, value, operand, columns(trail + key)),
      );
    });
  return test;
}

/** What a server calls the parts of its filters, and where it departs from the usual form. */
export interface WhereForm extends WhereNames {
  /** The fields that take a plain value, which tests equality. */
  plain?: readonly string[];
  /** The key that holds more of the same filter, such as `_operators`. */
  group?: string;
  /** The fields whose tests are not understood. */
  except?: readonly string[];
  /** The cases in which the server does not follow SQL: a null operand, or several operators on one field. */
  unsure?: readonly ("null" | "several")[];
}

/** No server has these names. */
const [AND, EQUALS, UNKNOWN] = ["&&", "==", "?"];

function toUsualTests(tests: unknown, form: WhereForm): unknown {
  const { operators, unsure = [] } = form;
  if (!isPlain(tests)) return tests;
  const given = Object.keys(tests).filter((name) => tests[name] !== undefined);
  if (!given.some((name) => own(operators, name)))
    return toUsualForm(tests, { ...form, plain: [] });
  const hasNull = given.some(
    (name) => toArray(tests[name]).includes(null) && !testsForNull(own(operators, name)),
  );
  const isUnsure =
    (hasNull && unsure.includes("null")) || (given.length > 1 && unsure.includes("several"));
  return isUnsure ? { [UNKNOWN]: true } : tests;
}

const testsForNull = (operator: Operator | undefined): boolean =>
  operator === is || operator === isNot;

function toUsualForm(input: unknown, form: WhereForm): unknown {
  if (Array.isArray(input)) return input.map((each) => toUsualForm(each, form));
  if (!isPlain(input)) return input;
  const given = Object.entries(input).filter(([, value]) => value !== undefined);
  const parts = given.map(([key, value]) => {
    if (key === form.group) return toUsualForm(value, { ...form, plain: [] });
    if ([form.and, form.or, form.not].includes(key)) return { [key]: toUsualForm(value, form) };
    if (form.except?.includes(key)) return { [key]: { [UNKNOWN]: true } };
    return {
      [key]: form.plain?.includes(key)
        ? { [value === null ? UNKNOWN : EQUALS]: value }
        : toUsualTests(value, form),
    };
  });
  return parts.length > 1 ? { [form.and ?? AND]: parts } : (parts[0] ?? {});
}

/**
 * Makes the test of a filter such as `{ or: [{ rank: { gt: 3 } }] }`, with SQL's logic. It follows a
 * cached to-one relation. Any name that the table lacks is unsure.
 * @example
 * ```ts
 * const passes = where({ and: "AND", operators: { eq: operators.equals, gt: operators.greaterThan } });
 * const rule = { of: "Todo", filter: (row, args) => passes(row, args.where ?? {}) };
 * ```
 */
export function where(
  form: WhereForm,
  options: DialectOptions = {},
): (row: Fields, input: unknown) => boolean | undefined {
  const names = {
    ...form,
    and: form.and ?? AND,
    operators: { ...form.operators, [EQUALS]: equals },
  };
  withChecks((checks) => checks.checkDialect(options));
  const test = whereTest(names, readOptions(options), (related, _, testRow) =>
    isRow(related) ? keeps(testRow(related)) : undefined,
  );
  return (row, input) => keeps(test(row, toUsualForm(input, form)));
}
