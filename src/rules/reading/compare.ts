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
} from "./text.js";

const byLocale = /* @__PURE__ */ collator({});
/** As glibc's en_US.UTF-8, which skips spaces and punctuation. */
const byLetters = /* @__PURE__ */ collator({ ignorePunctuation: true });
function compareTimes(a: Time | undefined, b: Time | undefined): number | undefined {
  if (!a || !b) return undefined;
  const gap = a.ms - b.ms;
  return a.form === b.form || Math.abs(gap) > SAME_DAY_SOMEWHERE ? Math.sign(gap) : undefined;
}

/** Digits that differ only beyond a double's precision have no known order. */
export function compareNumbers(a: unknown, b: unknown): number | undefined {
  const order = plainOrder(Number(a), Number(b));
  return order || Math.max(String(a).length, String(b).length) < 16 ? order : undefined;
}

export type CompareText = (a: string, b: string) => number | undefined;

/** The order of text that the usual collations agree on. */
export function compareText(a: string, b: string): number | undefined {
  // A database that ignores letter case finds a tie here.
  if (a.length === b.length && a.toLowerCase() === b.toLowerCase()) return undefined;
  const order = plainOrder(a, b);
  return byLocale(a, b) === order && byLetters(a, b) === order ? order : undefined;
}

const mayBeFigures = (a: string, b: string): boolean =>
  looksLikeFigure(a) && looksLikeFigure(b) && !(isPaddedTime(a) && isPaddedTime(b));

/** Orders two strings of the field `name`, which may be numbers, times or text. */
export function compareStrings(
  a: string,
  b: string,
  name?: string,
  byText: CompareText = compareText,
): number | undefined {
  if (isNumeric(a) && isNumeric(b)) {
    const order = compareNumbers(a, b);
    return order === byText(a, b) ? order : undefined;
  }
  const [first, second] = [timeOf(a), timeOf(b)];
  if (first ?? second) {
    // Instants that differ only in their microseconds have no known order.
    const order = compareTimes(first, second);
    if (order !== 0) return order;
    return /\.\d{4}/.test(a + b) ? undefined : 0;
  }
  const isText =
    !(looksLikeEnum(a) && looksLikeEnum(b)) &&
    !mayBeFigures(a, b) &&
    !isOpaqueId(a, name) &&
    !isOpaqueId(b, name);
  return isText ? byText(a, b) : undefined;
}

/** The order that any server would agree on for the field `name`, or `undefined`. */
export function compareValues(a: unknown, b: unknown, name?: string): number | undefined {
  if (a === b) return 0;
  if (typeof a === "string" && typeof b === "string") return compareStrings(a, b, name);
  if (isNumeric(a) && isNumeric(b)) return plainOrder(Number(a), Number(b));
  return compareTimes(timeOf(a), timeOf(b));
}

export const equalByOrder = (order: number | undefined): Maybe =>
  order === undefined ? undefined : order === 0;

function equalStrings(a: string, b: string): Maybe {
  const first = timeOf(a);
  if (!(first ?? timeOf(b))) return respelled(a) === respelled(b) ? undefined : false;
  const order = compareStrings(a, b);
  // Two spellings of a local time are equal as times, and unequal as text.
  return order === 0 && first?.form !== "instant" ? undefined : equalByOrder(order);
}

/** Whether any server would call two values equal. Text may be one value spelled in two ways. */
export function equalValues(a: unknown, b: unknown): Maybe {
  if (a === b) return true;
  if (typeof a === "string" && typeof b === "string") return equalStrings(a, b);
  return equalByOrder(compareValues(a, b));
}

/** A fast order that equals `compareValues` nearly wherever that has an answer. */
export function compareQuickly(a: unknown, b: unknown): number {
  if (typeof a !== "string" || typeof b !== "string")
    return byValue(a, b) ?? plainOrder(String(a), String(b));
  // Numbers and dates start with a digit or a minus sign, which no letter does.
  return (a < ":" && b < ":" ? byValue(a, b) : undefined) ?? plainOrder(a, b);
}
