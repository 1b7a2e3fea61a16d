import type { Dialect, Page, SortKey } from "../model/rule.js";
import { isString, toArray, type Fields } from "../model/values.js";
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
  equals,
  insensitive,
  isIn,
  isNull,
  like,
  negated,
} from "./operators.js";
import { knowsAll, postgresOrder, readOptions, type DialectOptions } from "./options.js";
import { readOrderInput } from "./orderInput.js";

const ARGUMENTS = ["where", "order_by", "orderBy", "limit", "offset"];

function direction(value: unknown): Omit<SortKey, "field"> | undefined {
  const match = isString(value) && /^(ASC|DESC)(?:_NULLS_(FIRST|LAST))?$/.exec(value.toUpperCase());
  return match ? ({ direction: match[1], nulls: match[2] } as Omit<SortKey, "field">) : undefined;
}

/** Hasura 2 on PostgreSQL: `where`, `order_by`, `limit` and `offset`, in either naming convention. */
export function hasura(options: DialectOptions = {}): Dialect {
  const collate = readOptions(options);
  const complete = postgresOrder(collate);
  const [_lt, _lte, _gt, _gte] = comparisons(collate);
  const operators: Record<string, Operator> = {
    _eq: equals,
    _neq: negated(equals),
    _lt,
    _lte,
    _gt,
    _gte,
    _in: isIn,
    _nin: negated(isIn),
    _is_null: isNull,
    _isNull: isNull,
    _like: like,
    _nlike: negated(like),
    _ilike: insensitive(like),
    _nilike: negated(insensitive(like)),
    _contains: containsAll,
    _contained_in: containedIn,
    _containedIn: containedIn,
  };

  const test = (row: Fields, where: unknown, depth: number): Truth =>
    every(where, depth, (key, input) => {
      const each = (): Truth[] => toArray(input).map((part) => test(row, part, depth + 1));
      // Hasura rejects a null here, or ignores it, depending on a server setting.
      if (input === null) return undefined;
      if (key === "_and") return and(each());
      if (key === "_or") return or(each());
      if (key === "_not") return not(test(row, input, depth + 1));
      const value = fieldOf(row, key);
      // A relation is tested with EXISTS, which is never NULL.
      if (isRow(value)) return keeps(test(value, input, depth + 1));
      // `{}` is true of a null column and false of a missing relation, and the two look alike.
      if (value === null && !Object.keys(input as Fields).length) return undefined;
      return every(input, depth, (name, operand) => {
        if (value === null && !/^_(?!(and|or|not)$)/.test(name)) return false;
        return operand === null ? undefined : operate(operators, name, value, operand);
      });
    });

  return {
    filter: (row, args) =>
      keeps(and([test(row, args.where ?? {}, 0), knowsAll(args, ARGUMENTS) || undefined])),
    sort: (args) => {
      const keys = readOrderInput(args.order_by ?? args.orderBy ?? [], direction);
      return complete(keys.length ? keys : (options.defaultOrder ?? []));
    },
    page: (args) => {
      const { offset, limit } = args as Page;
      return knowsAll(args, ARGUMENTS) ? { offset, limit } : undefined;
    },
  };
}
