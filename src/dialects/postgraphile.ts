import type { Dialect, Page, SortKey } from "../model/rule.js";
import { isNames } from "../errors/check.js";
import { isObject, own, toArray, type Fields } from "../model/values.js";
import {
  and,
  every,
  fieldOf,
  isRow,
  keeps,
  not,
  operate,
  or,
  type Operator,
  type Truth,
} from "./logic.js";
import {
  comparisons,
  containedIn,
  containsAll,
  distinct,
  equals,
  insensitive,
  isIn,
  isNull,
  like,
  likeWithin,
  negated,
  overlaps,
} from "./operators.js";
import { knowsAll, postgresOrder, readOptions, type DialectOptions } from "./options.js";

/** The options of `postgraphile`. */
export interface PostgraphileOptions extends DialectOptions {
  /**
   * The fields of the primary key, which PostGraphile adds to every order to break ties.
   * @defaultValue `["id"]`
   */
  primaryKey?: readonly string[];
}

const ARGUMENTS = ["condition", "filter", "orderBy", "first", "last", "offset", "after", "before"];

const isEmpty = (input: unknown): boolean =>
  typeof input === "object" && !Object.keys(input ?? {}).length;

const capital = (name: string): string => name[0]!.toUpperCase() + name.slice(1);

/** PostGraphile 4: `condition`, `orderBy`, connections, and `filter` from the connection-filter plugin. */
export function postgraphile(options: PostgraphileOptions = {}): Dialect {
  const collate = readOptions(options, { primaryKey: isNames });
  const complete = postgresOrder(collate);
  const { primaryKey = ["id"], defaultOrder } = options;
  const [lessThan, lessThanOrEqualTo, greaterThan, greaterThanOrEqualTo] = comparisons(collate);
  const ordered = {
    equalTo: equals,
    notEqualTo: negated(equals),
    lessThan,
    lessThanOrEqualTo,
    greaterThan,
    greaterThanOrEqualTo,
  };
  const negatable = {
    in: isIn,
    distinctFrom: distinct,
    like,
    includes: likeWithin("%", "%", true),
    startsWith: likeWithin("", "%", true),
    endsWith: likeWithin("%", "", true),
  };
  const operators: Record<string, Operator> = { ...ordered, ...negatable };
  for (const [name, operator] of Object.entries(negatable))
    operators[`not${capital(name)}`] = negated(operator);
  for (const [name, operator] of Object.entries(operators))
    operators[`${name}Insensitive`] = insensitive(operator);
  for (const [name, operator] of Object.entries(ordered)) {
    operators[`any${capital(name)}`] = (value, operand) =>
      value === null ? null : or(toArray(value).map((item) => operator(item, operand)));
  }
  Object.assign(operators, { isNull, contains: containsAll, containedBy: containedIn, overlaps });

  const test = (row: Fields, filter: unknown, depth: number): Truth =>
    every(filter, depth, (key, input) => {
      const each = (): Truth[] => toArray(input).map((part) => test(row, part, depth + 1));
      // The plugin rejects a null or an empty part, or leaves it out, depending on server settings.
      if (isEmpty(input)) return undefined;
      if (key === "and") return and(each());
      if (key === "or") return toArray(input).some(isEmpty) ? undefined : or(each());
      if (key === "not") return not(test(row, input, depth + 1));
      if (!isObject(input))
        return key.endsWith("Exists")
          ? not(operate(operators, "isNull", fieldOf(row, key.slice(0, -6)), input))
          : undefined;
      const value = fieldOf(row, key);
      // A relation is tested with EXISTS, which is never NULL.
      if (isRow(value)) return keeps(test(value, input, depth + 1));
      return every(input, depth, (name, operand) => {
        if (
          value === null &&
          !own(operators, name) &&
          (isObject(operand) || /^(and|or)$/.test(name))
        )
          return false;
        return operand === null ? undefined : operate(operators, name, value, operand);
      });
    });

  function readOrder(name: unknown): (SortKey | undefined)[] {
    const [, column, direction] =
      /^([A-Z\d]+(?:_[A-Z\d]+)*)_(ASC|DESC)$/.exec(name as string) ?? [];
    if (!column) return [undefined];
    const field = column
      .toLowerCase()
      .replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
    return (column === "PRIMARY_KEY" ? primaryKey : [field]).map(
      (each) => ({ field: each, direction }) as SortKey,
    );
  }

  return {
    filter: (row, args) =>
      keeps(
        and([
          every(args.condition ?? {}, 0, (key, wanted) =>
            operate(operators, "notDistinctFrom", fieldOf(row, key), wanted),
          ),
          test(row, args.filter ?? {}, 0),
          knowsAll(args, ARGUMENTS) || undefined,
        ]),
      ),
    sort: ({ orderBy }) => {
      const keys = orderBy == null ? (defaultOrder ?? []) : toArray(orderBy).flatMap(readOrder);
      const ties = primaryKey.filter((field) => !keys.some((key) => key?.field === field));
      return complete([...keys, ...ties.map((field) => ({ field }))]);
    },
    page: (args) => {
      const { first, last, offset, after, before } = args;
      const known = knowsAll(args, ARGUMENTS) && (first == null || last == null);
      return known
        ? ({ limit: first ?? last, fromEnd: last != null, offset, after, before } as Page)
        : undefined;
    },
  };
}
