import { plainOrder } from "../rules/compare.js";
import type { Dialect, SortKey } from "../model/rule.js";
import { isNames } from "../errors/check.js";
import { isObject, isString, toArray, type Fields } from "../model/values.js";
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
  const [a, b] = [value, operand].map((side) => (side instanceof Date ? side.toISOString() : side));
  // The server turns a date operand into a Date, and tests `!=` on those by identity.
  return a === undefined || (name === "neq" && isString(b) && /^\d{4}-.*Z$/.test(b))
    ? undefined
    : OPERATORS[name]!(a as number, b as number);
}

/** json-graphql-server 3: `filter`, `sortField`, `sortOrder`, `page` and `perPage`. */
export function jsonGraphqlServer(options: JsonGraphqlServerOptions = {}): Dialect {
  const collate = readOptions(options, { searchFields: isNames }) ?? plainOrder;
  const { searchFields, defaultOrder = [{ field: "id" }] } = options;

  const withCompare = (key: SortKey): SortKey => ({
    compare(a, b) {
      // An ID reaches the client as text, but the server holds a number.
      if (/(^|_)id$/.test(key.field) && !Number.isNaN(Number(a) - Number(b)))
        return Number(a) - Number(b);
      if (!isString(a) && !isString(b)) return plainOrder(a, b);
      // To the server's sort, null ties with all text, which is no order at all.
      return isString(a) && isString(b) ? collate(a, b) : undefined;
    },
    ...key,
  });

  function search(row: Fields, text: string): Truth {
    const found = (searchFields ?? Object.keys(row).filter((name) => name !== "__typename")).map(
      (name) => {
        const value = fieldOf(row, name);
        if (value === undefined || toArray(value).some(isObject)) return undefined;
        return value !== null && `${value as string}`.toLowerCase().includes(text.toLowerCase());
      },
    );
    return or([...found, searchFields ? false : undefined]);
  }

  function test(row: Fields, key: string, operand: unknown): Truth {
    if (key === "q") return !operand || search(row, `${operand as string}`);
    const [, field = key, name = "eq"] = /^(.*)_(neq|lte?|gte?)$/.exec(key) ?? [];
    const value = fieldOf(row, field);
    // The server finds an operator anywhere in a name, and so misreads such a field.
    if (/_(neq|lt|gt)/.test(field)) return undefined;
    if (name !== "eq" || !Array.isArray(operand)) return compare(name, value, operand);
    return Array.isArray(value)
      ? and(operand.map((wanted) => or(value.map((item) => compare(name, item, wanted)))))
      : or(operand.map((wanted) => compare(name, value, wanted)));
  }

  return {
    filter(row, args) {
      const filter = (args.filter ?? {}) as Fields;
      const passes = filter.ids
        ? test(row, "id", toArray(filter.ids))
        : every(filter, 0, (key, operand) => test(row, key, operand));
      return keeps(and([passes, knowsAll(args, ARGUMENTS) || undefined]));
    },
    sort: ({ sortField, sortOrder }) => {
      const direction =
        `${(sortOrder ?? "asc") as string}`.toLowerCase() === "asc" ? "ASC" : "DESC";
      // The sort is stable, so ties stay in the default order whatever the direction.
      const keys: readonly SortKey[] = sortField
        ? [{ field: sortField as string, direction }, ...defaultOrder]
        : defaultOrder;
      return keys.map(withCompare);
    },
    page: (args) => {
      const { page, perPage = 25 } = args as { page?: number; perPage?: number };
      if (!knowsAll(args, ARGUMENTS)) return undefined;
      return page !== undefined && perPage ? { offset: page * perPage, limit: perPage } : {};
    },
  };
}
