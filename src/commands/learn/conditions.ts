// Finds the condition on one column that tells the rows in a list from those left out of it.
import { sameItems, type Fields } from "../../core/model/values.js";
import { valuesOfType } from "./inputs.js";
import { bitsOf } from "./orders.js";
import type { Refusal } from "./sample.js";
import { cellOf, comparable, distinct, type TableColumn } from "./Table.js";

/** One way in 64 to split the rows. A column that explains less may do so by chance. */
const MIN_BITS = 6;
/** With fewer rows than this, a value may well be absent by chance. */
const MIN_ROWS_TO_MISS = 5;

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
  return column.kind === "number" ? boundOf(column, inside, outside) : [];
}

/** `kinds` are those that may be learned. */
export function fitCondition(
  inside: Fields[],
  outside: Fields[],
  columns: TableColumn[],
  kinds: Condition["kind"][] = ["values", "null", "bound"],
): Condition | Refusal {
  const fits = columns
    .flatMap((column) => conditionsOn(column, inside, outside))
    .filter(({ kind }) => kinds.includes(kind));
  const [first] = fits;
  const names = fits.map(({ column }) => `\`${column.name}\``);
  if (!first || !inside.length)
    return { why: "no field explains which rows it leaves out", needsDirective: true };
  if (fits.length > 1)
    return {
      why: `${names.slice(0, 3).join(" and ")} each explain which rows it leaves out. Add rows in which they disagree`,
    };
  const bits = bitsOf([...inside, ...outside]) - bitsOf(inside) - bitsOf(outside);
  return bits >= MIN_BITS
    ? first
    : { why: `too few rows show that it goes by ${names[0]}. Add rows on either side` };
}

/** The values of a flag or an enum that no row of the list has had. The server may leave out the rows that have one. */
export interface Unseen {
  column: TableColumn;
  values: unknown[];
}

export function findUnseen(members: Fields[], columns: TableColumn[]): Unseen[] {
  return columns.flatMap((column): Unseen[] => {
    const seen = distinct(members.map((row) => cellOf(row, column)));
    const values = valuesOfType(column.type)?.filter((value) => !seen.includes(value)) ?? [];
    const isTelling =
      members.length >= MIN_ROWS_TO_MISS * seen.length && !column.related && !column.isList;
    return values.length && isTelling ? [{ column, values }] : [];
  });
}
