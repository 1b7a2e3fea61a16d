// The ways in which an argument may be tested against a column, and the values that tell them apart.
import type { GraphQLNamedType } from "graphql";
import { NUMBER_SCALAR } from "../../core/conventions/conventions.js";
import { plainOf, stemOf } from "../../core/conventions/names.js";
import { timeOf } from "../../core/conventions/spellings.js";
import { plainOrder } from "../../core/engine/order.js";
import { isString, toArray, type Fields, type Maybe } from "../../core/model/values.js";
import { only } from "../generate/types.js";
import { labelOf, likeness, mayBeId, valuesOfType, type Input } from "./inputs.js";
import { cellOf, comparable, distinct, type TableColumn } from "./Table.js";

const OPERATORS = {
  "===": (cell, value) => cell === value,
  "!==": (cell, value) => cell !== value,
  ">=": (cell, value) => cell >= value,
  ">": (cell, value) => cell > value,
  "<=": (cell, value) => cell <= value,
  "<": (cell, value) => cell < value,
} satisfies Record<string, (cell: number | string, value: number | string) => boolean>;

export type Operator = keyof typeof OPERATORS;

/** If either side is a list, `===` asks whether they share a value, and `!==` whether they share none. */
export interface Comparison {
  column: TableColumn;
  operator: Operator;
}

/** What the server did with one value of one input, for one owner. */
export interface Trial {
  value: unknown;
  /** The rows that it is known to have kept or left out. */
  rows: Fields[];
  /** Those that it kept, or for a count their number. */
  kept: Set<Fields> | number;
}

function mayMatch(input: Input, column: TableColumn): boolean {
  if (input.isList && column.isList) return false;
  if (input.type.name === "Boolean" || column.type.name === "Boolean")
    return input.type === column.type;
  if (valuesOfType(input.type)) return column.kind === "choice" || column.kind === "text";
  if (NUMBER_SCALAR.test(input.type.name)) return column.kind === "number" || column.kind === "id";
  if (input.type.name === "ID") return column.kind === "id";
  if (input.type.name === "String") return column.kind !== "number";
  return (
    input.type === column.type || column.kind === "time" || (column.kind === "id" && mayBeId(input))
  );
}

/** The likeliest columns come first. */
export function comparisonsFor(input: Input, columns: TableColumn[]): Comparison[] {
  const score = ({ name, path, type }: TableColumn): number =>
    Number(type === input.type) / 2 + likeness(labelOf(input), name) - path.length / 10;
  return columns
    .filter((column) => mayMatch(input, column))
    .sort((a, b) => score(b) - score(a))
    .flatMap((column) => {
      const hasOrder =
        (column.kind === "number" || column.kind === "time") && !input.isList && !column.isList;
      return (Object.keys(OPERATORS) as Operator[])
        .filter((operator) => hasOrder || operator === "===" || operator === "!==")
        .map((operator) => ({ column, operator }));
    });
}

export function passes(row: Fields, { column, operator }: Comparison, value: unknown): boolean {
  const cell = cellOf(row, column);
  const holds = (test: Operator): boolean =>
    toArray(cell).some((one) =>
      toArray(value).some((other) =>
        OPERATORS[test](comparable(one, column), comparable(other, column)),
      ),
    );
  return cell !== null && (operator === "!==" ? !holds("===") : holds(operator));
}

/** What a server does with text that is no date says nothing about how it compares dates. */
export const isFitFor = ({ column }: Comparison, value: unknown): boolean =>
  column.kind !== "time" || toArray(value).every(timeOf);

const isNullIn = (row: Fields, { column }: Comparison): boolean => cellOf(row, column) === null;

/** Servers differ on a row whose value is null, so such rows are judged apart. Equality never holds for them. */
export function explains(comparison: Comparison, { value, rows, kept }: Trial): boolean {
  if (typeof kept === "number")
    return rows.filter((row) => passes(row, comparison, value)).length === kept;
  return rows.every(
    (row) =>
      (isNullIn(row, comparison) && comparison.operator !== "===") ||
      passes(row, comparison, value) === kept.has(row),
  );
}

/** Whether rows with a null were always kept, or never. */
export function keepsNulls(comparison: Comparison, trials: Trial[]): Maybe {
  if (comparison.operator === "===") return false;
  const fates = trials.flatMap(({ rows, kept }) =>
    rows
      .filter((row) => isNullIn(row, comparison))
      .map((row) => typeof kept !== "number" && kept.has(row)),
  );
  return only(distinct(fates));
}

export function splits({ rows, kept }: Trial): boolean {
  const size = typeof kept === "number" ? kept : kept.size;
  return size > 0 && size < rows.length;
}

/** A column's value, as an input of some type takes it. */
export function asValueOf({ name }: GraphQLNamedType, cell: unknown): unknown {
  if (name === "Int") return Math.round(Number(cell));
  if (name === "Float") return Number(cell);
  return name === "String" ? String(cell) : cell;
}

/** Whether the input's own name says this, as `done`, `minScore` and `maxPrice` do. */
export function isProposedBy(input: Input, { column, operator }: Comparison): boolean {
  const [, bound, rest = ""] = /^(min|max)?(.*)/.exec(plainOf(input.name)) ?? [];
  const names = [column.path.join(""), ...(column.kind === "id" ? [column.path[0] ?? ""] : [])];
  const isNamed = (name: string): boolean => names.some((each) => stemOf(each) === stemOf(name));
  if (operator === "===") return isNamed(input.name);
  return !!bound && isNamed(rest) && operator === (bound === "min" ? ">=" : "<=");
}

/** Values of a column from its middle, so that each splits the rows and lies on a boundary. */
export function valuesToTry(
  input: Input,
  column: TableColumn,
  rows: Fields[],
  round: number,
): unknown[] {
  const cells = distinct(rows.flatMap((row) => toArray(cellOf(row, column)))).filter(
    (cell) => cell !== null,
  );
  cells.sort((a, b) => plainOrder(comparable(a, column), comparable(b, column)));
  const picked = distinct(
    [1, 2].map(
      (third) => cells[(Math.floor(((cells.length - 0.5) * third) / 3) + round) % cells.length],
    ),
  );
  const values = picked
    .filter((cell) => cell !== undefined)
    .map((cell) => asValueOf(input.type, cell))
    .filter((value) => !Number.isNaN(value));
  const [text] = values;
  // A search would find a part of the text, a pattern, or the text in another case.
  if (column.kind !== "time" && input.type.name === "String" && isString(text))
    values.push(
      text.slice(0, -1) || text,
      `${text.slice(0, -1)}%`,
      text === text.toUpperCase() ? text.toLowerCase() : text.toUpperCase(),
    );
  return input.isList
    ? [...values.map((value) => [value]), values.slice(0, 2)].filter(({ length }) => length)
    : values;
}
