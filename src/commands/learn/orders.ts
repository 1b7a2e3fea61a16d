// Finds every column that explains the order of some answers, and the inputs that choose an order.
import { NUMBER_SCALAR } from "../../core/conventions/conventions.js";
import { phrasesOf, stemOf } from "../../core/conventions/names.js";
import { plainOrder } from "../../core/engine/order.js";
import type { SortKey } from "../../core/model/rule.js";
import { isString, lastOf, type Fields } from "../../core/model/values.js";
import { only } from "../generate/types.js";
import { completed, valuesOfType, type Input } from "./inputs.js";
import { askWith, type Sample } from "./sample.js";
import { cellOf, comparable, distinct, type TableColumn } from "./Table.js";

/** Six distinct values in order. A column that explains less may do so by chance. */
const MIN_BITS = 9;
/** With more keys that may be the server's, hardly any row could be placed. */
const MAX_RIVALS = 4;
const MAX_SETTINGS = 60;

export interface LearnedKey extends Pick<SortKey, "field" | "direction" | "nulls" | "or"> {
  /** How to compare ids and decimals, which are text to the link. */
  compare?: "byNumber" | "byText";
}

/** The order under some values of the order's inputs. It has no keys if nothing explains it. */
export interface OrderSetting {
  values: unknown[];
  keys: LearnedKey[] | undefined;
}

type CompareCells = (a: unknown, b: unknown) => number;

const byNumber: CompareCells = (a, b) => Number(a) - Number(b);

/** The ways in which a server may compare a column's values. */
function comparersOf(column: TableColumn): [CompareCells, LearnedKey["compare"]?][] {
  const choices = column.type.name === "Boolean" ? [false, true] : valuesOfType(column.type);
  if (choices) return [[(a, b) => choices.indexOf(a) - choices.indexOf(b)]];
  if (column.kind === "id")
    return [
      [byNumber, "byNumber"],
      [(a, b) => plainOrder(String(a), String(b)), "byText"],
    ];
  if (column.kind === "text")
    return [[plainOrder], [(a, b) => String(a).localeCompare(String(b), "en")]];
  const isText = column.kind === "number" && !NUMBER_SCALAR.test(column.type.name);
  return [
    [
      (a, b) => byNumber(comparable(a, column), comparable(b, column)),
      isText ? "byNumber" : undefined,
    ],
  ];
}

/** The runs of neighbours that have the same value. */
function tiesIn(rows: Fields[], column: TableColumn): Fields[][] {
  const runs: Fields[][] = [];
  rows.forEach((row, index) => {
    if (!index || cellOf(row, column) !== cellOf(rows[index - 1] ?? {}, column)) runs.push([]);
    lastOf(runs)?.push(row);
  });
  return runs;
}

/** The binary logarithm of the number of ways to order the items. */
export const bitsOf = (items: unknown[]): number =>
  items.reduce<number>((sum, _, index) => sum + Math.log2(index + 1), 0);

const sumOf = (lists: unknown[][]): number => lists.reduce((sum, list) => sum + bitsOf(list), 0);

function keyFor(column: TableColumn, lists: Fields[][]): LearnedKey | undefined {
  const runs = lists
    .map((rows) => tiesIn(rows, column).map(([row = {}]) => cellOf(row, column)))
    .filter(({ length }) => length > 1);
  const places = distinct(
    runs.flatMap((cells) =>
      cells.flatMap((cell, index) =>
        cell === null ? (index ? (index === cells.length - 1 ? "LAST" : "") : "FIRST") : [],
      ),
    ),
  );
  const [nulls] = places;
  const values = runs.map((cells) => cells.filter((cell) => cell !== null));
  if (!values.some(({ length }) => length > 1) || places.length > 1 || nulls === "")
    return undefined;
  for (const direction of ["ASC", "DESC"] as const) {
    const sign = direction === "ASC" ? 1 : -1;
    const fits = comparersOf(column).filter(([compare]) =>
      values.every((cells) =>
        cells.every((cell, index) => !index || sign * compare(cells[index - 1], cell) <= 0),
      ),
    );
    const compare = isString(values[0]?.[0]) ? only(fits)?.[1] : undefined;
    if (fits.length)
      return { field: column.name, direction: sign < 0 ? direction : undefined, nulls, compare };
  }
  return undefined;
}

function fitOrder(lists: Fields[][], columns: TableColumn[]): LearnedKey[] | undefined {
  const fits = columns
    .filter(({ isList }) => !isList)
    .flatMap((column) => {
      const key = keyFor(column, lists);
      const ties = lists.flatMap((rows) => tiesIn(rows, column));
      return key ? { column, key, ties, bits: sumOf(lists) - sumOf(ties) } : [];
    })
    // An optimistic row has no real id yet, so another key finds its place better.
    .sort((a, b) => Number(a.column.kind === "id") - Number(b.column.kind === "id"));
  const [first] = fits;
  if (!first || fits.length > MAX_RIVALS) return undefined;
  if (fits.length > 1)
    return fits.some(({ bits }) => bits >= MIN_BITS)
      ? fits.map(({ key }, index) => ({ ...key, or: index > 0 || undefined }))
      : undefined;
  const rest = fitOrder(
    first.ties,
    columns.filter((column) => column !== first.column),
  );
  return (rest ?? first.bits >= MIN_BITS) ? [first.key, ...(rest ?? [])] : undefined;
}

/** An order by a column that has one value in all rows shows only how the server breaks ties. */
function namesConstantColumn(values: unknown[], { table }: Sample): boolean {
  const named = values.filter(isString).flatMap(phrasesOf);
  return !!table?.columns.some(
    (column) =>
      named.includes(stemOf(column.name)) &&
      distinct(table.rows.map((row) => cellOf(row, column))).length < 2,
  );
}

/** Tries no input, then each alone, then each pair. `choices` has the values of each input. */
export async function learnOrders(
  sample: Sample,
  choices: Map<Input, unknown[]>,
): Promise<OrderSetting[]> {
  const inputs = [...choices.keys()];
  const singles = [...choices].map(([input, values]) =>
    values.map((value) => [input, value] as const),
  );
  const [first = [], second = []] = singles.length === 2 ? singles : [];
  const tries = [
    [],
    ...singles.flat().map((one) => [one]),
    ...first.flatMap((one) => second.map((other) => [one, other])),
  ];
  const valuesOf = (changes: (typeof tries)[number]): unknown[] => {
    const values = completed(sample.prober.inputs, new Map([...sample.base, ...changes]));
    return inputs.map((input) => values.get(input));
  };
  const settings = [...new Map(tries.map((each) => [valuesOf(each).join(), each])).values()].slice(
    0,
    MAX_SETTINGS,
  );
  const answers = inputs.length
    ? await askWith(sample, settings)
    : [[...sample.baselines.values()]];
  return settings.map((changes, index) => ({
    values: valuesOf(changes),
    keys: namesConstantColumn(valuesOf(changes), sample)
      ? undefined
      : fitOrder(
          (answers[index] ?? []).map(({ rows }) => rows),
          sample.table?.columns ?? [],
        ),
  }));
}
