import { withChecks } from "../../development/checks.js";
import { timeOf } from "../../core/conventions/spellings.js";
import { plainOrder } from "../../core/engine/order.js";
import { requestOf } from "../../core/model/row.js";
import type { Dialect, SortKey } from "../../core/model/rule.js";
import { isObject, isString, toArray, type Fields } from "../../core/model/values.js";
import type { Column } from "./columns.js";
import { doubtValue } from "../reading/runFilter.js";
import { and, every, fieldOf, keeps, or, type Truth } from "./logic.js";
import { knowsAll, readOptions, type DialectOptions } from "./options.js";

/** The options of `jsonGraphqlServer`. */
export interface JsonGraphqlServerOptions extends DialectOptions {
  /**
   * Every field of the server's rows, all of which its `q` filter searches.
   * @defaultValue unknown, so a row is unsure unless one of its cached fields matches
   */
  searchFields?: readonly string[];
}

const ARGUMENTS = ["filter", "sortField", "sortOrder", "page", "perPage"];

/** The server takes a field for a date if its values have this form. */
const isDate = (value: unknown): boolean =>
  value instanceof Date || (isString(value) && /^\d{4}-\d\d-\d\dT[\d:]{8}\.\d{3}Z$/.test(value));

const isId = (field: unknown): boolean => /(^|_)id$/.test(field as string);

// The server compares with JavaScript's loose operators, so these do too.
/* eslint-disable eqeqeq */
const OPERATORS: Record<string, (value: number, operand: number) => boolean> = {
  eq: (value, operand) => value == operand,
  neq: (value, operand) => value != operand,
  lt: (value, operand) => value < operand,
  lte: (value, operand) => value <= operand,
  gt: (value, operand) => value > operand,
  gte: (value, operand) => value >= operand,
};
/* eslint-enable eqeqeq */

function compare(name: string, value: unknown, operand: unknown): Truth {
  if (value === undefined) return undefined;
  if (!isDate(value) || operand === null)
    return OPERATORS[name]?.(value as number, operand as number);
  // The server parses a date operand, in its own time zone if it has none, and tests `!=` by identity.
  const time = timeOf(operand);
  if (!time || time.form === "local" || name === "neq") return undefined;
  return OPERATORS[name]?.(timeOf(value)?.ms ?? NaN, time.ms);
}

function search(row: Fields, text: string, searchFields: readonly string[] | undefined): Truth {
  const names = searchFields ?? Object.keys(row).filter((name) => name !== "__typename");
  const found = names.map((name) => {
    const value = fieldOf(row, name);
    if (value === undefined || isDate(value) || toArray(value).some(isObject)) return undefined;
    return value !== null && `${value as string}`.toLowerCase().includes(text.toLowerCase());
  });
  return or([...found, searchFields ? false : undefined]);
}

function test(row: Fields, key: string, operand: unknown): Truth {
  const [, field = key, name = "eq"] = /^(.*)_(neq|lte?|gte?)$/.exec(key) ?? [];
  const value = fieldOf(row, field);
  // The server finds an operator anywhere in a name, and so misreads such a field.
  if (/_(neq|lt|gt)/.test(field)) return undefined;
  if (name === "eq" && Array.isArray(value) && operand !== null)
    return and(
      toArray(operand).map((wanted) => or(value.map((item) => compare(name, item, wanted)))),
    );
  if (name === "eq" && Array.isArray(operand))
    return or(operand.map((wanted) => compare(name, value, wanted)));
  const passes = compare(name, value, operand);
  // A field that was never set also arrives as null. To `<` and `>` null is 0, and such a field fails.
  const mayBeUnset = value === null && requestOf(row)?.args[field] !== null;
  return passes && mayBeUnset && /^[lg]t/.test(name) ? doubtValue(row, field) : passes;
}

function withCompare(key: SortKey, { collate = plainOrder }: Column): SortKey {
  const isUnset = (value: unknown, row: Fields | undefined): unknown =>
    value === null && requestOf(row)?.creates && requestOf(row)?.args[key.field] !== null;
  return {
    compare(a, b, rowA, rowB) {
      // An ID reaches the client as text, but the server holds a number.
      if (isId(key.field) && !Number.isNaN(Number(a) - Number(b))) return Number(a) - Number(b);
      // An unset field ties with everything, null with all text, and a saved date with the file's dates.
      if (isUnset(a, rowA) || isUnset(b, rowB) || isDate(a) || isDate(b)) return undefined;
      if (!isString(a) && !isString(b)) return plainOrder(a, b);
      return isString(a) && isString(b) ? collate(a, b) : undefined;
    },
    ...key,
  };
}

/**
 * json-graphql-server 3: `filter`, `sortField`, `sortOrder`, `page` and `perPage`.
 *
 * Checked against 3.3. It stores an edited id as text, so an order by id is refetched unless `scalars`
 * says that it is a number. So is an order by a date, or by text with nulls in it. A field that was never
 * set is unsure under `_lt` and `_gt`.
 */
export function jsonGraphqlServer(options: JsonGraphqlServerOptions = {}): Dialect {
  withChecks((checks) => checks.checkDialect(options, "jsonGraphqlServer"));
  const columns = readOptions(options);
  const { searchFields, defaultOrder = [{ field: "id" }] } = options;
  /** An edit stores ids as text, and the server's sort of numbers mixed with text follows no rule. */
  const sortsByEditableId = ({ sortField }: Fields): boolean =>
    isId(sortField) && columns(sortField as string).kind !== "number";

  return {
    // It counts all the rows, even when it is given a page.
    shape: { count: "count" },
    filter(row, args) {
      const filter = (args.filter ?? {}) as Fields;
      const passes = filter.ids
        ? test(row, "id", toArray(filter.ids))
        : every(filter, 0, (key, operand) =>
            key === "q"
              ? !operand || search(row, `${operand as string}`, searchFields)
              : test(row, key, operand),
          );
      return keeps(
        and([passes, (knowsAll(args, ARGUMENTS) && !sortsByEditableId(args)) || undefined]),
      );
    },
    sort: ({ sortField, sortOrder }) => {
      const direction =
        `${(sortOrder ?? "asc") as string}`.toLowerCase() === "asc" ? "ASC" : "DESC";
      // The sort is stable, so ties stay in the default order whatever the direction.
      const keys: readonly SortKey[] = sortField
        ? [{ field: sortField as string, direction }, ...defaultOrder]
        : defaultOrder;
      return sortsByEditableId({ sortField })
        ? undefined
        : keys.map((key) => withCompare(key, columns(key.field)));
    },
    page: (args) => {
      const { page, perPage = 25 } = args as { page?: number; perPage?: number };
      if (!knowsAll(args, ARGUMENTS)) return undefined;
      return page !== undefined && perPage ? { offset: page * perPage, limit: perPage } : {};
    },
  };
}
