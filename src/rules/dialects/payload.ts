import { withChecks } from "../../development/checks.js";
import type { Dialect, Page, SortKey } from "../../core/model/rule.js";
import { isString, toArray, type Fields } from "../../core/model/values.js";
import { and, every, fieldOf, isRow, keeps, not, operate, or, type Operator } from "./logic.js";
import * as sql from "./operators.js";
import { knowsAll, readOptions, sqlOrder, type DialectOptions } from "./options.js";
import { whereTest, type TestRelated } from "./where.js";

/** The options of `payload`. */
export interface PayloadOptions extends DialectOptions {
  /**
   * Whether the list is a join field. One has no page size of its own, and counts its pages otherwise.
   * @defaultValue `false`
   */
  join?: boolean;
}

const ARGUMENTS = [
  "where",
  "sort",
  "limit",
  "page",
  "pagination",
  "select",
  "count",
  "draft",
  "trash",
];

function operatorTable(): Record<string, Operator> {
  const within = sql.insensitive(sql.likeWithin("%", "%"));
  // SQL reads these characters as a pattern, and MongoDB as themselves.
  const contains: Operator = (value, text, column) =>
    isString(text) && !(column?.database ? /\\/ : /[%_\\]/).test(text)
      ? within(value, text, column)
      : undefined;
  const isIn: Operator = (value, operand, column) =>
    toArray(operand).length
      ? or(toArray(operand).map((item) => sql.equalsOrIsNull(value, item, column)))
      : undefined;
  return {
    equals: sql.equalsOrIsNull,
    not_equals: sql.distinct,
    less_than: sql.lessThan,
    less_than_equal: sql.atMost,
    greater_than: sql.greaterThan,
    greater_than_equal: sql.atLeast,
    in: isIn,
    // Whether this keeps a null depends on the database, and on the kind of field.
    not_in: (value, operand, column) =>
      value === null ? undefined : not(isIn(value, operand, column)),
    exists: (value, operand) =>
      operand === null || value === "" ? undefined : sql.isNull(value, !operand),
    contains,
    like: (value, text, column) =>
      isString(text)
        ? and(text.split(" ").map((word) => contains(value, word, column)))
        : undefined,
  };
}

/** A relationship is tested by id. Of a to-many one, any row may match. */
const relatedTest =
  (operators: Record<string, Operator>): TestRelated =>
  (related, input) =>
    every(input, 0, (name, operand) => {
      const passes = (row: unknown): ReturnType<Operator> =>
        isRow(row) ? operate(operators, name, fieldOf(row, "id"), operand) : undefined;
      if (!Array.isArray(related)) return passes(related);
      const isAnyOf = /^(equals|in)$/.test(name) && !toArray(operand).includes(null);
      return isAnyOf && Object.keys(input as Fields).length === 1
        ? or(related.map(passes))
        : undefined;
    });

function readPage(args: Fields, join: boolean | undefined): Page | undefined {
  const {
    limit: given,
    page,
    pagination,
    count,
  } = args as { limit?: number | null; page?: number | null } & Fields;
  const limit = given ?? (join || pagination === false ? 0 : 10);
  const number = page ?? 1;
  const isOdd = join ? number > 1 || (count && given === 0) : pagination === false && limit > 0;
  if (isOdd || number < 1 || (!limit && number > 1)) return undefined;
  return limit ? { offset: (number - 1) * limit, limit } : {};
}

/**
 * Payload 3: `where`, `sort`, `page` and `limit`, for published rows.
 *
 * Checked against Payload 3.90 on SQLite. Ties go by the newest `createdAt`, and an `orderable` collection
 * by `_order`. Collections with drafts or a trash are refetched.
 */
export function payload(options: PayloadOptions = {}): Dialect {
  withChecks((checks) => checks.checkDialect(options, "payload"));
  const columns = readOptions(options);
  const operators = operatorTable();
  const test = whereTest({ operators, and: "AND", or: "OR" }, columns, relatedTest(operators));
  const isKnown = (args: Fields): true | undefined =>
    (knowsAll(args, ARGUMENTS) && !args.draft && !args.trash) || undefined;
  const rowKeyOf = (text: string): SortKey | undefined =>
    /^-?[a-z]\w*$/i.test(text)
      ? { field: text.replace("-", ""), direction: text.startsWith("-") ? "DESC" : "ASC" }
      : undefined;

  return {
    filter: (row, args) => keeps(and([test(row, args.where ?? {}), isKnown(args)])),
    sort({ sort }) {
      const keys =
        isString(sort) && sort ? sort.split(",").map(rowKeyOf) : (options.defaultOrder ?? []);
      const ties = keys.some((key) => key?.field === "createdAt") ? [] : [rowKeyOf("-createdAt")];
      return sqlOrder([...keys, ...ties], columns);
    },
    page(args) {
      const page = readPage(args, options.join);
      return isKnown(args) ? page : undefined;
    },
  };
}
