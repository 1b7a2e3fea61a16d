// Compares values with what a dialect knows of their column.
import { isNumeric, timeOf } from "../../core/conventions/spellings.js";
import { isString, type Maybe } from "../../core/model/values.js";
import {
  compareNumbers,
  compareStrings,
  compareText,
  compareValues,
  equalByOrder,
  equalValues,
  type CompareText,
} from "../reading/compare.js";
import { isOpaqueId, respelled } from "../reading/text.js";

export type Database = "postgres" | "sqlite" | "mysql";

/** What is known about the field that a value comes from. */
export interface Column {
  name?: string;
  /** What its text stands for. */
  kind?: "text" | "number" | "date";
  /** Its enum's values, in their declared order. */
  values?: readonly string[];
  /** The server's order of text. */
  collate?(this: void, a: string, b: string): number;
  /** Absent where it is not known. */
  database?: Database;
}

const textOrderOf = ({ collate }: Column): CompareText =>
  collate ? (a, b) => Math.sign(collate(a, b)) : compareText;

/** PostgreSQL orders an enum as it was declared, and SQLite as text. MySQL does some of each. */
function compareEnums(
  a: string,
  b: string,
  values: readonly string[],
  column: Column,
): number | undefined {
  const asText = textOrderOf(column)(a, b);
  if (column.database === "sqlite") return asText;
  if (!values.includes(a) || !values.includes(b)) return undefined;
  const declared = Math.sign(values.indexOf(a) - values.indexOf(b));
  return column.database === "postgres" || declared === asText ? declared : undefined;
}

/** The order of two non-null values in a column, or `undefined`. */
export function compareInColumn(a: unknown, b: unknown, column: Column = {}): number | undefined {
  if (a === b || !isString(a) || !isString(b)) return compareValues(a, b);
  const { name, kind, values } = column;
  if (values) return compareEnums(a, b, values, column);
  if (kind === "text") return textOrderOf(column)(a, b);
  const areNumbers = isNumeric(a) && isNumeric(b);
  if (kind === "number" && areNumbers) return compareNumbers(a, b);
  return !kind || areNumbers || timeOf(a)
    ? compareStrings(a, b, name, textOrderOf(column))
    : undefined;
}

const isWord = (text: string, name: string | undefined): boolean =>
  !/^[\s\d.:+-]+$/.test(text) && !isOpaqueId(text, name);

/** Whether the server would call two values of a column equal. */
export function equalInColumn(a: unknown, b: unknown, column: Column = {}): Maybe {
  if (a === b || !isString(a) || !isString(b)) return equalValues(a, b);
  const { name, kind, values, collate } = column;
  if (values) return false;
  if (kind === "number" && isNumeric(a) && isNumeric(b)) return equalByOrder(compareNumbers(a, b));
  if (kind !== "text" && (timeOf(a) ?? timeOf(b)))
    return kind ? equalByOrder(compareValues(a, b)) : equalValues(a, b);
  if (respelled(a) !== respelled(b)) return false;
  return collate?.(a, b) && (kind === "text" || isWord(a, name)) ? false : undefined;
}
