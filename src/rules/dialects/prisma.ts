import { withChecks } from "../../development/checks.js";
import * as sql from "./operators.js";
import type { Dialect, Page, SortKey } from "../../core/model/rule.js";
import { isObject, isString, own, toArray, type Fields } from "../../core/model/values.js";
import type { Column } from "./columns.js";
import { and, every, fieldOf, isRow, keeps, not, or, type Operator, type Truth } from "./logic.js";
import { knowsAll, readOptions, sqlOrder, type Columns, type DialectOptions } from "./options.js";
import { readOrderInput } from "./orderInput.js";

const ARGUMENTS = ["where", "orderBy", "skip", "take", "cursor"];

function direction(value: unknown): Omit<SortKey, "field"> | undefined {
  const { sort, nulls } = isObject(value) ? value : { sort: value, nulls: undefined };
  const upper = (text: unknown): unknown => (isString(text) ? text.toUpperCase() : undefined);
  return /^(A|DE)SC$/.test(upper(sort) as string)
    ? ({ direction: upper(sort), nulls: upper(nulls) } as Omit<SortKey, "field">)
    : undefined;
}

/** Prisma leaves out a part with no conditions, even under OR and NOT. `mode` alone is none. */
const isEmpty = (input: unknown): boolean =>
  isObject(input) &&
  Object.keys(input).every(
    (key) => key === "mode" && isString(input.mode) && /^(insensitive|default)$/.test(input.mode),
  );

const operatorTable = (): Record<string, Operator> => ({
  equals: sql.equalsOrIsNull,
  in: sql.isIn,
  notIn: sql.negated(sql.isIn),
  lt: sql.lessThan,
  lte: sql.atMost,
  gt: sql.greaterThan,
  gte: sql.atLeast,
  // Prisma passes `%` and `_` in these on to LIKE.
  contains: sql.likeWithin("%", "%"),
  startsWith: sql.likeWithin("", "%"),
  endsWith: sql.likeWithin("%", ""),
  has: (value, operand, column) =>
    operand === null ? undefined : sql.containsAll(value, [operand], column),
  hasEvery: sql.containsAll,
  hasSome: sql.overlaps,
  isEmpty: (value, operand) => (Array.isArray(value) ? !value.length === operand : undefined),
});

function whereOf(columns: Columns): (row: Fields, where: unknown) => Truth {
  const operators = operatorTable();

  function testValue(
    value: unknown,
    input: unknown,
    column: Column,
    depth: number,
    mode?: unknown,
  ): Truth {
    const filter = isObject(input) ? input : { equals: input };
    const inner = filter.mode ?? mode;
    return every(filter, depth, (name, operand) => {
      if (name === "mode") return true;
      if (name === "not") {
        // Prisma negates each condition by itself, and does not always let a second `not` undo that.
        return every(isObject(operand) ? operand : { equals: operand }, depth + 1, (key, part) =>
          key === "not" || key === "mode"
            ? undefined
            : not(testValue(value, { [key]: part }, column, depth + 1, inner)),
        );
      }
      const operator = own(operators, name);
      if (!operator || value === undefined) return undefined;
      if (inner !== "insensitive") return operator(value, operand, column);
      return sql.insensitive(name === "equals" && operand !== null ? sql.like : operator)(
        value,
        operand,
        column,
      );
    });
  }

  function testRelation(
    related: Fields | null,
    input: unknown,
    depth: number,
    trail: string,
  ): Truth {
    const filter = isObject(input) && ("is" in input || "isNot" in input) ? input : { is: input };
    return every(filter, depth, (name, where) => {
      if (isEmpty(where) || !/^is(Not)?$/.test(name)) return undefined;
      const found = where === null ? !related : !!related && test(related, where, depth + 1, trail);
      return name === "is" ? found : not(found);
    });
  }

  const test = (row: Fields, where: unknown, depth = 0, trail = ""): Truth =>
    every(where, depth, (key, input) => {
      if (/^(AND|OR|NOT)$/.test(key)) {
        const parts = toArray(input)
          .filter((part) => !isEmpty(part))
          .map((part) => test(row, part, depth + 1, trail));
        if (depth && !parts.length) return undefined;
        return key === "AND" ? and(parts) : key === "OR" ? or(parts) : and(parts.map(not));
      }
      if (isEmpty(input)) return depth ? undefined : true;
      const value = fieldOf(row, key);
      const relation =
        isObject(input) &&
        !Object.keys(input).every((name) => own(operators, name) ?? /^(not|mode)$/.test(name));
      return isRow(value) || (value === null && relation)
        ? testRelation(value, input, depth, `${trail}${key}.`)
        : testValue(value, input, columns(trail + key), depth);
    });
  return test;
}

function pageOf(args: Fields): Page | undefined {
  const { take, skip, cursor } = args as {
    take?: number | null;
    skip?: number | null;
    cursor?: unknown;
  };
  const fromEnd = (take ?? 0) < 0;
  const page = { limit: take == null ? take : Math.abs(take), offset: skip, fromEnd };
  if (!knowsAll(args, ARGUMENTS)) return undefined;
  // A Prisma page starts at its cursor's row, not after it.
  return cursor == null
    ? page
    : { ...page, offset: (skip ?? 0) - 1, [fromEnd ? "before" : "after"]: JSON.stringify(cursor) };
}

/**
 * A server that passes `where`, `orderBy`, `skip`, `take` and `cursor` to Prisma.
 *
 * Checked against Prisma Client 7 and Keystone 8.1 on PostgreSQL. A list that asks for no order is usually
 * by id, and always once it pages. `not` inside `not` is unsure.
 */
export function prisma(options: DialectOptions = {}): Dialect {
  withChecks((checks) => checks.checkDialect(options));
  const columns = readOptions(options, "postgres");
  const test = whereOf(columns);
  return {
    filter: (row, args) =>
      keeps(and([test(row, args.where ?? {}), knowsAll(args, ARGUMENTS) || undefined])),
    sort: ({ orderBy, take, skip, cursor }) => {
      const keys = readOrderInput(orderBy ?? [], direction);
      // Prisma orders by id of its own accord only when it pages.
      if (!keys.length && !options.defaultOrder && (take ?? cursor) == null && !skip)
        return [{ field: "id", usual: true }];
      return sqlOrder(keys.length ? keys : (options.defaultOrder ?? [{ field: "id" }]), columns);
    },
    page: pageOf,
  };
}
