// Compares two non-null values. An answer is given only where all the plausible readings agree.
import { isNumeric, looksLikeEnum, timeOf, type Time } from "../../core/conventions/spellings.js";
import { byValue, collator, plainOrder } from "../../core/engine/order.js";
import type { Maybe } from "../../core/model/values.js";
import {
  isOpaqueId,
  isPaddedTime,
  looksLikeFigure,
  respelled,
  SAME_DAY_SOMEWHERE,
  type Column,
} from "./columns.js";

const byLocale = /* @__PURE__ */ collator({});
/** As glibc's en_US.UTF-8, which skips spaces and punctuation. */
const byLetters = /* @__PURE__ */ collator({ ignorePunctuation: true });
function compareTimes(a: Time | undefined, b: Time | undefined): number | undefined {
  if (!a || !b) return undefined;
  const gap = a.ms - b.ms;
  return a.form === b.form || Math.abs(gap) > SAME_DAY_SOMEWHERE ? Math.sign(gap) : undefined;
}

/** Digits that differ only beyond a double's precision have no known order. */
function compareNumbers(a: unknown, b: unknown): number | undefined {
  const order = plainOrder(Number(a), Number(b));
  return order || Math.max(String(a).length, String(b).length) < 16 ? order : undefined;
}

function compareText(a: string, b: string, { collate }: Column): number | undefined {
  if (collate) return Math.sign(collate(a, b));
  // A database that ignores letter case finds a tie here.
  if (a.length === b.length && a.toLowerCase() === b.toLowerCase()) return undefined;
  const order = plainOrder(a, b);
  return byLocale(a, b) === order && byLetters(a, b) === order ? order : undefined;
}

/** PostgreSQL orders an enum as it was declared, and SQLite as text. MySQL does some of each. */
function compareEnums(
  a: string,
  b: string,
  values: readonly string[],
  column: Column,
): number | undefined {
  if (column.database === "sqlite") return compareText(a, b, column);
  if (!values.includes(a) || !values.includes(b)) return undefined;
  const declared = Math.sign(values.indexOf(a) - values.indexOf(b));
  return column.database === "postgres" || declared === compareText(a, b, column)
    ? declared
    : undefined;
}

const mayBeFigures = (a: string, b: string): boolean =>
  looksLikeFigure(a) && looksLikeFigure(b) && !(isPaddedTime(a) && isPaddedTime(b));

function compareStrings(a: string, b: string, column: Column): number | undefined {
  const { kind, values } = column;
  if (values) return compareEnums(a, b, values, column);
  if (kind === "text") return compareText(a, b, column);
  if (isNumeric(a) && isNumeric(b)) {
    const order = compareNumbers(a, b);
    return kind === "number" || order === compareText(a, b, column) ? order : undefined;
  }
  const [first, second] = [timeOf(a), timeOf(b)];
  if (first ?? second) {
    // Instants that differ only in their microseconds have no known order.
    const order = compareTimes(first, second);
    if (order !== 0) return order;
    return /\.\d{4}/.test(a + b) ? undefined : 0;
  }
  const isText =
    !kind &&
    !(looksLikeEnum(a) && looksLikeEnum(b)) &&
    !mayBeFigures(a, b) &&
    !isOpaqueId(a, column) &&
    !isOpaqueId(b, column);
  return isText ? compareText(a, b, column) : undefined;
}

/** The order that any server would agree on, or `undefined`. */
export function compareValues(a: unknown, b: unknown, column: Column = {}): number | undefined {
  if (a === b) return 0;
  if (typeof a === "string" && typeof b === "string") return compareStrings(a, b, column);
  if (isNumeric(a) && isNumeric(b)) return plainOrder(Number(a), Number(b));
  return compareTimes(timeOf(a), timeOf(b));
}

function equalStrings(a: string, b: string, column: Column): Maybe {
  const { kind, values, collate } = column;
  if (values) return false;
  if (kind === "number" && isNumeric(a) && isNumeric(b)) return equalByOrder(compareNumbers(a, b));
  const [first, second] = kind === "text" ? [] : [timeOf(a), timeOf(b)];
  if (first ?? second) {
    const order = compareStrings(a, b, column);
    // Two spellings of a local time are equal as times, and unequal as text.
    return order === 0 && first?.form !== "instant" && !kind ? undefined : equalByOrder(order);
  }
  if (respelled(a) !== respelled(b)) return false;
  const isExactText = collate && collate(a, b) !== 0 && (kind === "text" || isWord(a, column));
  return isExactText ? false : undefined;
}

const isWord = (text: string, column: Column): boolean =>
  !/^[\s\d.:+-]+$/.test(text) && !isOpaqueId(text, column);

const equalByOrder = (order: number | undefined): Maybe =>
  order === undefined ? undefined : order === 0;

/** Whether any server would call two values equal. Text may be one value spelled in two ways. */
export function equalValues(a: unknown, b: unknown, column: Column = {}): Maybe {
  if (a === b) return true;
  if (typeof a === "string" && typeof b === "string") return equalStrings(a, b, column);
  return equalByOrder(compareValues(a, b, column));
}

/** A fast order that equals `compareValues` nearly wherever that has an answer. */
export function compareQuickly(a: unknown, b: unknown): number {
  if (typeof a !== "string" || typeof b !== "string")
    return byValue(a, b) ?? plainOrder(String(a), String(b));
  // Numbers and dates start with a digit or a minus sign, which no letter does.
  return (a < ":" && b < ":" ? byValue(a, b) : undefined) ?? plainOrder(a, b);
}
