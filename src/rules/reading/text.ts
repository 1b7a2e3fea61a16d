// What a string may stand for, other than text.
import { isIdName, NUMERIC, UUID } from "../../core/conventions/spellings.js";

/** Digits and signs whose order as text may not be their column's: an amount, an exponent, an address, a time with a zone. */
export const looksLikeFigure = (text: string): boolean =>
  /^\P{L}[\P{L}eEZ]*$/u.test(text) && /\d/.test(text);

/** A time of day with no zone, or a month. These sort as their text does. */
export const isPaddedTime = (text: string): boolean =>
  /^(\d\d(:\d\d)+(\.\d+)?Z?|\d{4}-\d\d)$/.test(text);

/** A node id or a random id, which says nothing of its row's place or key. */
export function isOpaqueId(text: string, name: string | undefined): boolean {
  if (UUID.test(text) || /^[\w+/-]{3,}==?$/.test(text)) return true;
  if (!isIdName(name) || NUMERIC.test(text)) return false;
  return text.length >= 8 || (text.length >= 4 && /^.+[A-Z]/.test(text) && /[a-z]/.test(text));
}

/** A day is 24 hours long, and time zones lie up to 14 hours either way. */
export const SAME_DAY_SOMEWHERE = 38 * 60 * 60 * 1000;

/** The one spelling of a number, a time of day or a word, for asking whether two may be the same. */
export function respelled(text: string): string {
  const bare = text.trim();
  if (bare && !Number.isNaN(+bare)) return String(+bare);
  if (/^\d\d:\d\d/.test(bare)) return bare.replace(/^(.{5}):00(\.0+)?$|(\.\d*?)0+$/, "$1$3");
  return bare.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}
