import { withChecks } from "../../development/checks.js";
import type { Dialect, Page, SortKey } from "../../core/model/rule.js";
import { isString, toArray, type Fields } from "../../core/model/values.js";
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
import * as sql from "./operators.js";
import { knowsAll, readOptions, sqlOrder, type DialectOptions } from "./options.js";
import { readOrderInput } from "./orderInput.js";

const ARGUMENTS = ["where", "order_by", "orderBy", "limit", "offset"];

function direction(value: unknown): Omit<SortKey, "field"> | undefined {
  const match = isString(value) && /^(ASC|DESC)(?:_NULLS_(FIRST|LAST))?$/.exec(value.toUpperCase());
  return match ? ({ direction: match[1], nulls: match[2] } as Omit<SortKey, "field">) : undefined;
}

const operatorTable = (): Record<string, Operator> => ({
  _eq: sql.equals,
  _neq: sql.negated(sql.equals),
  _lt: sql.lessThan,
  _lte: sql.atMost,
  _gt: sql.greaterThan,
  _gte: sql.atLeast,
  _in: sql.isIn,
  _nin: sql.negated(sql.isIn),
  _is_null: sql.isNull,
  _isNull: sql.isNull,
  _like: sql.like,
  _nlike: sql.negated(sql.like),
  _ilike: sql.insensitive(sql.like),
  _nilike: sql.negated(sql.insensitive(sql.like)),
  _contains: sql.containsAll,
  _contained_in: sql.containedIn,
  _containedIn: sql.containedIn,
});

/**
 * Hasura 2: `where`, `order_by`, `limit` and `offset`, in either naming convention.
 *
 * It follows the SQL that Hasura documents, and has not been run against Hasura. A list that asks for no
 * order has none.
 */
export function hasura(options: DialectOptions = {}): Dialect {
  withChecks((checks) => checks.checkDialect(options));
  const columns = readOptions(options, "postgres");
  const operators = operatorTable();

  const test = (row: Fields, where: unknown, depth: number, trail = ""): Truth =>
    every(where, depth, (key, input) => {
      const each = (): Truth[] => toArray(input).map((part) => test(row, part, depth + 1, trail));
      // Hasura rejects a null here, or ignores it, depending on a server setting.
      if (input === null) return undefined;
      if (key === "_and") return and(each());
      if (key === "_or") return or(each());
      if (key === "_not") return not(test(row, input, depth + 1, trail));
      const value = fieldOf(row, key);
      // A relation is tested with EXISTS, which is never NULL.
      if (isRow(value)) return keeps(test(value, input, depth + 1, `${trail}${key}.`));
      // `{}` is true of any column, but of a relation only if it has a row, and the two may look alike.
      if (isEmpty(input)) return value == null || typeof value === "object" ? undefined : true;
      return every(input, depth, (name, operand) => {
        if (value === null && !/^_(?!(and|or|not)$)/.test(name)) return false;
        return operand === null
          ? undefined
          : operate(operators, name, value, operand, columns(trail + key));
      });
    });

  return {
    filter: (row, args) =>
      keeps(and([test(row, args.where ?? {}, 0), knowsAll(args, ARGUMENTS) || undefined])),
    sort: (args) => {
      const keys = readOrderInput(args.order_by ?? args.orderBy ?? [], direction);
      return sqlOrder(keys.length ? keys : (options.defaultOrder ?? []), columns);
    },
    page: (args) => {
      const { offset, limit } = args as Page;
      return knowsAll(args, ARGUMENTS) ? { offset, limit } : undefined;
    },
  };
}
