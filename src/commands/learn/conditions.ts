// Finds the condition on one column that tells the rows in a list from those left out of it.
import { sameItems, type Fields } from "../../core/model/values.js";
import { valuesOfType } from "./inputs.js";
import { bitsOf } from "./orders.js";
import type { Refusal } from "./sample.js";
import { cellOf, comparable, distinct, Table, type TableColumn } from "./Table.js";

/** One way in 64 to split the rows. A column that explains less may do so by chance. */
const MIN_BITS = 6;
/** Text with no more values than this, each in several rows, is a kind of enum. */
const MAX_LABELS = 6;

export type Condition = { column: TableColumn } & (
  | { kind: "values"; inside: unknown[]; outside: unknown[] }
  | { kind: "null"; isInside: boolean }
  /** The boundary is somewhere between the nearest values that were seen on either side. */
  | { kind: "bound"; inside: number; outside: number }
);

function boundOf(column: TableColumn, inside: unknown[], outside: unknown[]): Condition[] {
  const [ins = [], outs = []] = [inside, outside].map((cells) =>
    cells.filter((cell) => cell !== null).map((cell) => Number(comparable(cell, column))),
  );
  if (inside.includes(null) || !outs.length) return [];
  if (Math.min(...ins) > Math.max(...outs))
    return [{ kind: "bound", column, inside: Math.min(...ins), outside: Math.max(...outs) }];
  return Math.max(...ins) < Math.min(...outs)
    ? [{ kind: "bound", column, inside: Math.max(...ins), outside: Math.min(...outs) }]
    : [];
}

function conditionsOn(column: TableColumn, inRows: Fields[], outRows: Fields[]): Condition[] {
  const [inside = [], outside = []] = [inRows, outRows].map((rows) =>
    distinct(rows.map((row) => cellOf(row, column))),
  );
  if (column.isList || inside.some((cell) => outside.includes(cell))) return [];
  if (column.kind === "choice") return [{ kind: "values", column, inside, outside }];
  if ([inside, outside].some((cells) => sameItems(cells, [null])))
    return [{ kind: "null", column, isInside: inside[0] === null }];
  const labels = inside.length + outside.length;
  const isLabel =
    column.kind !== "number" &&
    labels <= MAX_LABELS &&
    labels * 2 <= inRows.length + outRows.length;
  if (isLabel || (column.kind === "id" && inside.length === 1))
    return [{ kind: "values", column, inside, outside }];
  return column.kind === "text" ? [] : boundOf(column, inside, outside);
}

/** A bound on a date moves with the clock, and one particular id is likely that of whoever is signed in. */
const isLasting = ({ kind, column }: Condition): boolean =>
  kind === "null" ||
  !(column.kind === "id" || column.kind === "time" || (column.related && column.kind === "text"));

export function fitCondition(
  inside: Fields[],
  outside: Fields[],
  columns: TableColumn[],
): Condition | Refusal {
  const fits = columns.flatMap((column) => conditionsOn(column, inside, outside));
  const [first] = fits;
  const names = fits.map(({ column }) => `\`${column.name}\``);
  if (!first || !inside.length) return { why: "no field explains which rows it leaves out" };
  if (!fits.some(isLasting))
    return { why: `it goes by ${names[0]}, so it may depend on the time or on who is signed in` };
  if (fits.length > 1)
    return {
      why: `${names.slice(0, 3).join(" and ")} each explain which rows it leaves out. Add rows in which they disagree`,
    };
  const bits = bitsOf([...inside, ...outside]) - bitsOf(inside) - bitsOf(outside);
  return bits >= MIN_BITS
    ? first
    : { why: `too few rows show that it goes by ${names[0]}. Add rows on either side` };
}

/** A value that no row of the list has had. The server may leave out the rows that have it. */
export interface Unseen {
  column: TableColumn;
  values: unknown[] | "any-but-null";
}

export function findUnseen(members: Fields[], { columns, key }: Table): Unseen[] {
  const own = columns.filter(({ related, isList, name }) => !related && !isList && name !== key);
  // Where every field is nullable, that says nothing about which ones may be null.
  const marksNulls = own.some(({ isNullable }) => !isNullable);
  return own.flatMap((column): Unseen[] => {
    const seen = distinct(members.map((row) => cellOf(row, column)));
    if (sameItems(seen, [null])) return [{ column, values: "any-but-null" }];
    const possible = [
      ...(valuesOfType(column.type) ?? []),
      ...(column.isNullable && marksNulls ? [null] : []),
    ];
    const values = possible.filter((value) => !seen.includes(value));
    return values.length ? [{ column, values }] : [];
  });
}
