// What a piece of text may stand for.
import type { Fields } from "../model/values.js";
import { ID_NAME, KEYS } from "./conventions.js";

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

const NUMERIC = /^-?\d+(\.\d+)?$/;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export const isNumeric = (value: unknown): boolean =>
  typeof value === "string"
    ? NUMERIC.test(value)
    : ["number", "bigint", "boolean"].includes(typeof value);

export const looksLikeEnum = (text: string): boolean => /^[A-Z][A-Z\d_]*$/.test(text);

/** Digits and signs whose order as text may not be their column's: an amount, an exponent, an address, a time with a zone. */
export const looksLikeFigure = (text: string): boolean =>
  /^\P{L}[\P{L}eEZ]*$/u.test(text) && /\d/.test(text);

/** A time of day with no zone, or a month. These sort as their text does. */
export const isPaddedTime = (text: string): boolean =>
  /^(\d\d(:\d\d)+(\.\d+)?Z?|\d{4}-\d\d)$/.test(text);

export const isIdName = (name = ""): boolean => ID_NAME.test(name);

/** A node id or a random id, which says nothing of its row's place or key. */
export function isOpaqueId(text: string, { name }: Column): boolean {
  if (UUID.test(text) || /^[\w+/-]{3,}==?$/.test(text)) return true;
  if (!isIdName(name) || NUMERIC.test(text)) return false;
  return text.length >= 8 || (text.length >= 4 && /^.+[A-Z]/.test(text) && /[a-z]/.test(text));
}

/** Ids of different forms are different keys, so they cannot be told equal or unequal. */
export function formOfId(id: unknown): "number" | "uuid" | "other" {
  if (isNumeric(id)) return "number";
  return UUID.test(id as string) ? "uuid" : "other";
}

const DATE = /^\d{4}-\d\d-\d\d($|[T ]\d\d:)/;
const ZONE = /:\d\d(\.\d+)?(Z|[+-]\d\d(:?\d\d)?)$/;

export interface Time {
  ms: number;
  /** Two times of one form compare exactly. Others need the server's time zone. */
  form: "instant" | "local" | "day";
}

export function timeOf(value: unknown): Time | undefined {
  if (value instanceof Date) return { ms: +value, form: "instant" };
  if (typeof value !== "string" || !DATE.test(value)) return undefined;
  const form = value.length === 10 ? "day" : ZONE.test(value) ? "instant" : "local";
  const text = value.replace(" ", "T").replace(/(:\d\d(\.\d+)?[+-]\d\d)$/, "$1:00");
  const ms = Date.parse(form === "local" ? `${text}Z` : text);
  return Number.isNaN(ms) ? undefined : { ms, form };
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

/** The values that a foreign key or a bare id may hold for an entity. */
export const keysOf = (entity: Fields = {}): unknown[] =>
  KEYS.map((name) => entity[name]).filter((key) => key != null);
