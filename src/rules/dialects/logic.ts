// SQL's three truth values, and a fourth for what the cache cannot tell.
import { MAX_DEPTH } from "../../core/model/limits.js";
import { isObject, own, type Fields, type Maybe } from "../../core/model/values.js";
import type { Column } from "./columns.js";

/** `null` is SQL's NULL, which drops a row even under NOT. `undefined` is unsure. */
export type Truth = Maybe | null;

export const not = (truth: Truth): Truth => (truth == null ? truth : !truth);

export const and = (truths: readonly Truth[]): Truth =>
  truths.includes(false)
    ? false
    : truths.includes(undefined)
      ? undefined
      : truths.includes(null)
        ? null
        : true;

export const or = (truths: readonly Truth[]): Truth => not(and(truths.map(not)));

/** Whether a WHERE clause keeps the row. */
export const keeps = (truth: Truth): Maybe => (truth === null ? false : truth);

/** A row's field, or `undefined` if it is not cached. Asking first keeps `false AND unsure` false. */
export const fieldOf = (row: Fields, name: string): unknown =>
  name in row ? row[name] : undefined;

/** Tests a field's value, which may be null, against an operand. */
export type Operator = (value: unknown, operand: unknown, column?: Column) => Truth;

/** ANDs a test of each entry of an input object. Nesting past the limit is unsure. */
export const every = (
  input: unknown,
  depth: number,
  test: (key: string, value: unknown) => Truth,
): Truth =>
  isObject(input) && depth <= MAX_DEPTH
    ? and(
        Object.entries(input).map(([key, value]) =>
          value === undefined ? true : test(key, value),
        ),
      )
    : undefined;

/** Applies the operator called `name`. An unknown operator or an uncached field is unsure. */
export const operate = (
  operators: Record<string, Operator>,
  name: string,
  value: unknown,
  operand: unknown,
  column?: Column,
): Truth => (value === undefined ? undefined : own(operators, name)?.(value, operand, column));

/** Whether an input is an object or an array with nothing in it. */
export const isEmpty = (input: unknown): boolean =>
  typeof input === "object" && !Object.keys(input ?? {}).length;

/** The answer that two readings share, or else unsure. */
export const agreed = (a: Truth, b: Truth): Truth => (a === b ? a : undefined);

/** Whether a value is a related row, rather than a scalar or JSON. */
export const isRow = (value: unknown): value is Fields =>
  isObject(value) && !(value instanceof Date) && "__typename" in value;
