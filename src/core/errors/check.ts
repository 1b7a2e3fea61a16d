import { isFunction, isObject, isString, own, type Fields } from "../model/values.js";
import { CacheUpdateError } from "./CacheUpdateError.js";

/** Says whether a value is acceptable. It may throw a more exact error of its own. */
export type Check = (value: unknown, path: string) => unknown;

export const anything: Check = () => true;
export const isBoolean: Check = (value) => typeof value === "boolean";
export const isName: Check = (value) => isString(value) && value;
export const isNames: Check = (value) => Array.isArray(value) && value.every(isString);
export const oneOf =
  (...allowed: unknown[]): Check =>
  (value) =>
    allowed.includes(value);
export const functionOr =
  (other: Check): Check =>
  (value, path) =>
    isFunction(value) || other(value, path);

/** Throws unless `test` accepts the value. */
export function check(value: unknown, path: string, test: Check): true {
  if (!test(value, path)) throw new CacheUpdateError("INVALID_VALUE", path, value);
  return true;
}

/** Throws unless the object has the key. */
export function need(object: Fields, key: string, path: string): void {
  if (object[key] === undefined) throw new CacheUpdateError("MISSING_KEY", `${path}.${key}`);
}

/** Accepts an object that has only the given keys, and every required one. */
export const shaped =
  (keys: Record<string, Check>, ...required: string[]): Check =>
  (object, path) => {
    if (!isObject(object)) return false;
    for (const key of Object.keys(object)) {
      const test = own(keys, key);
      if (!test) throw new CacheUpdateError("UNKNOWN_KEY", `${path}.${key}`, Object.keys(keys));
      if (object[key] !== undefined) check(object[key], `${path}.${key}`, test);
    }
    for (const key of required) need(object, key, path);
    return true;
  };

/** Accepts an object all of whose values pass `test`. */
export const tableOf =
  (test: Check): Check =>
  (table, path) =>
    isObject(table) &&
    Object.entries(table).every(([key, value]) => check(value, `${path}["${key}"]`, test));
