// Finds every column that explains the order of some answers, and the inputs that choose an order.
import { NUMBER_SCALAR } from "../../core/conventions/conventions.js";
import { phrasesOf, stemOf } from "../../core/conventions/names.js";
import { plainOrder } from "../../core/engine/order.js";
import type { SortKey } from "../../core/model/rule.js";
import { isString, lastOf, type Fields } from "../../core/model/values.js";
import { completed, leavesIn, valuesOfType, type Input } from "./inputs.js";
import { askWith, type Sample } from "./sample.js";
import { cellOf, comparable, distinct, type Table, type TableColumn } from "./Table.js";

/** Six distinct values in order. A column that explains less may do so by chance. */
const MIN_BITS = 9;
/** With more keys that may be the server's, hardly any row could be placed. */
const MAX_RIVALS = 4;
const MAX_COUNTER_DIGITS = 15;
const MAX_SETTINGS = 60;
/** A table with fewer rows than this cannot prove any order. */
const FEW_ROWS = 6;
const CREATION_TIME = /^(date_?)?(creat|insert)(ed|ion)_?(at|on|date|time)?$/i;
const USUAL_KEY = /^(position|rank|sort|order|sort_?order|updated_?at)$/i;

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
    const first = values[0]?.[0];
    // Ids of one length are in the same order as numbers and as text, and a server that counts them has them as numbers.
    const compare = isString(first)
      ? (first.length <= MAX_COUNTER_DIGITS ? fits[0] : lastOf(fits))?.[1]
      : undefined;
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
  // A column may rise with the true key by chance, and no client should fetch a private one for that.
  const isHarmless = ({ name, kind, isSelected }: TableColumn): boolean =>
    isSelected || kind === "id" || CREATION_TIME.test(name) || USUAL_KEY.test(name);
  if (fits.length > 1)
    return fits.some(({ bits }) => bits >= MIN_BITS) &&
      fits.every(({ column }) => isHarmless(column))
      ? fits.map(({ key }, index) => ({ ...key, or: index > 0 || undefined }))
      : undefined;
  const rest = fitOrder(
    first.ties,
    columns.filter((column) => column !== first.column),
  );
  return (rest ?? first.bits >= MIN_BITS) ? [first.key, ...(rest ?? [])] : undefined;
}

/** The columns that the schema proposes for an order: one that the input's values name, or else the key of a generated list or a small table. */
function proposedFor(values: unknown[], { prober }: Sample, table: Table): TableColumn[] {
  const named = values.flat().filter(isString).flatMap(phrasesOf);
  if (named.length) return table.columns.filter(({ name }) => named.includes(stemOf(name)));
  if (values.some((value) => value !== undefined)) return [];
  const isGenerated = leavesIn(prober.inputs).some(({ form }) => form?.kind === "order");
  return table.columns.filter(
    ({ name }) =>
      (name === table.key && isGenerated) ||
      (table.rows.length < FEW_ROWS &&
        (name === table.key || (!isGenerated && CREATION_TIME.test(name)))),
  );
}

function keysFor(
  values: unknown[],
  lists: Fields[][],
  sample: Sample,
  table: Table,
): LearnedKey[] | undefined {
  const proposed = proposedFor(values, sample, table);
  // An order by a column that has one value in all rows shows only how the server breaks ties.
  if (proposed.some((column) => distinct(table.rows.map((row) => cellOf(row, column))).length < 2))
    return undefined;
  const keys = proposed
    .flatMap((column) => keyFor(column, lists) ?? [])
    .map((key, index) => ({ ...key, or: index > 0 || undefined }));
  const isKeyAlone = keys.length === 1 && keys[0]?.field === table.key;
  return (
    (isKeyAlone ? undefined : fitOrder(lists, table.columns)) ?? (keys.length ? keys : undefined)
  );
}

/** Tries no input, then each alone, then each pair. `choices` has the values of each input. */
export async function learnOrders(
  sample: Sample,
  table: Table,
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
    keys: keysFor(
      valuesOf(changes),
      (answers[index] ?? []).map(({ rows }) => rows),
      sample,
      table,
    ),
  }));
}
