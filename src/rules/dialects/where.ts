// A filter of the usual form, `{ field: { operator: operand } }`, read from a table of names.
import { own, toArray, type Fields } from "../../core/model/values.js";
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
  names: WhereNames,
  options: DialectOptions = {},
): (row: Fields, input: unknown) => boolean | undefined {
  const test = whereTest(names, readOptions(options), (related, _, testRow) =>
    isRow(related) ? keeps(testRow(related)) : undefined,
  );
  return (row, input) => keeps(test(row, input));
}
