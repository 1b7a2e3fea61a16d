// What a piece of text may stand for.
import type { Fields } from "../model/values.js";
import { ID_NAME, KEYS } from "./conventions.js";

export const NUMERIC = /^-?\d+(\.\d+)?$/;
export const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export const isNumeric = (value: unknown): boolean =>
  typeof value === "string"
    ? NUMERIC.test(value)
    : ["number", "bigint", "boolean"].includes(typeof value);

export const looksLikeEnum = (text: string): boolean => /^[A-Z][A-Z\d_]*$/.test(text);

export const isIdName = (name = ""): boolean => ID_NAME.test(name);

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

/** The values that a foreign key or a bare id may hold for an entity. */
export const keysOf = (entity: Fields = {}): unknown[] =>
  KEYS.map((name) => entity[name]).filter((key) => key != null);
