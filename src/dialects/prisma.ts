import type { Dialect, SortKey } from "../model/rule.js";
import { isObject, isString, own, toArray, type Fields } from "../model/values.js";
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
  containsAll,
  equals,
  insensitive,
  isIn,
  like,
  likeWithin,
  negated,
  overlaps,
} from "./operators.js";
import { knowsAll, postgresOrder, readOptions, type DialectOptions } from "./options.js";
import { readOrderInput } from "./orderInput.js";

const ARGUMENTS = ["where", "orderBy", "skip", "take", "cursor"];

function direction(value: unknown): Omit<SortKey, "field"> | undefined {
  const { sort, nulls } = isObject(value) ? value : { sort: value, nulls: undefined };
  const upper = (text: unknown): unknown => (isString(text) ? text.toUpperCase() : undefined);
  return /^(A|DE)SC$/.test(upper(sort) as string)
    ? ({ direction: upper(sort), nulls: upper(nulls) } as Omit<SortKey, "field">)
    : undefined;
}

/** Prisma leaves out a part with no conditions, even under OR and NOT. */
const isEmpty = (input: unknown): boolean => isObject(input) && !Object.keys(input).length;

/** A server that passes `where`, `orderBy`, `skip`, `take` and `cursor` to Prisma on PostgreSQL. */
export function prisma(options: DialectOptions = {}): Dialect {
  const collate = readOptions(options);
  const complete = postgresOrder(collate);
  const [lt, lte, gt, gte] = comparisons(collate);
  const operators: Record<string, Operator> = {
    equals: (value, operand) => (operand === null ? value === null : equals(value, operand)),
    in: isIn,
    notIn: negated(isIn),
    lt,
    lte,
    gt,
    gte,
    // Prisma passes `%` and `_` in these on to LIKE.
    contains: likeWithin("%", "%", false),
    startsWith: likeWithin("", "%", false),
    endsWith: likeWithin("%", "", false),
    has: (value, operand) => (operand === null ? undefined : containsAll(value, [operand])),
    hasEvery: containsAll,
    hasSome: overlaps,
    isEmpty: (value, operand) => (Array.isArray(value) ? !value.length === operand : undefined),
  };
  const folded: Record<string, Operator> = {
    ...operators,
    equals: (value, operand) => (operand === null ? value === null : like(value, operand)),
  };

  function testValue(value: unknown, input: unknown, depth: number, fold?: boolean): Truth {
    const filter = isObject(input) ? input : { equals: input };
    fold ||= filter.mode === "insensitive";
    return every(filter, depth, (name, operand) => {
      if (name === "mode") return true;
      if (name === "not") {
        // Prisma negates each condition by itself, and does not always let a second `not` undo that.
        return every(isObject(operand) ? operand : { equals: operand }, depth + 1, (inner, part) =>
          inner === "not" || inner === "mode"
            ? undefined
            : not(testValue(value, { [inner]: part }, depth + 1, fold)),
        );
      }
      const operator = own(fold ? folded : operators, name);
      return (
        operator &&
        operate({ operator: fold ? insensitive(operator) : operator }, "operator", value, operand)
      );
    });
  }

  function testRelation(related: Fields | null, input: unknown, depth: number): Truth {
    const filter = isObject(input) && ("is" in input || "isNot" in input) ? input : { is: input };
    return every(filter, depth, (name, where) => {
      if (isEmpty(where) || !/^is(Not)?$/.test(name)) return undefined;
      const found = where === null ? !related : !!related && test(related, where, depth + 1);
      return name === "is" ? found : not(found);
    });
  }

  const test = (row: Fields, where: unknown, depth: number): Truth =>
    every(where, depth, (key, input) => {
      if (/^(AND|OR|NOT)$/.test(key)) {
        const parts = toArray(input)
          .filter((part) => !isEmpty(part))
          .map((part) => test(row, part, depth + 1));
        if (depth && !parts.length) return undefined;
        return key === "AND" ? and(parts) : key === "OR" ? or(parts) : and(parts.map(not));
      }
      if (isEmpty(input)) return depth ? undefined : true;
      const value = fieldOf(row, key);
      const relation =
        isObject(input) &&
        !Object.keys(input).every((name) => own(operators, name) ?? /^(not|mode)$/.test(name));
      return isRow(value) || (value === null && relation)
        ? testRelation(value, input, depth)
        : testValue(value, input, depth);
    });

  return {
    filter: (row, args) =>
      keeps(and([test(row, args.where ?? {}, 0), knowsAll(args, ARGUMENTS) || undefined])),
    sort: ({ orderBy }) => {
      const keys = readOrderInput(orderBy ?? [], direction);
      return complete(keys.length ? keys : (options.defaultOrder ?? [{ field: "id" }]));
    },
    page: (args) => {
      const { take, skip, cursor } = args as {
        take?: number | null;
        skip?: number | null;
        cursor?: unknown;
      };
      const fromEnd = take! < 0;
      const page = { limit: take == null ? take : Math.abs(take), offset: skip, fromEnd };
      if (!knowsAll(args, ARGUMENTS)) return undefined;
      // A Prisma page starts at its cursor's row, not after it.
      return cursor == null
        ? page
        : {
            ...page,
            offset: (skip ?? 0) - 1,
            [fromEnd ? "before" : "after"]: JSON.stringify(cursor),
          };
    },
  };
}
