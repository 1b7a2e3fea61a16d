// Takes added fields out of a result for the caller, and puts them back for the cache.
import { pathOf } from "../core/apollo/failures.js";
import type { ResultError } from "../core/apollo/internals.js";
import type { Selection } from "../core/apollo/selections.js";
import { isObject, isPlain, type Fields } from "../core/model/values.js";

/** `value` with only what `selections` ask for. */
export function selected(value: unknown, selections: Selection[]): unknown {
  if (Array.isArray(value)) return value.map((item) => selected(item, selections));
  if (!isObject(value) || !selections.length) return value;
  const kept: Fields = {};
  for (const { key, children } of selections)
    if (key in value) kept[key] = selected(value[key], children);
  return kept;
}

/** `value` with whatever only `full` has. Apollo may have given `value` local fields or parsed scalars. */
export function withAdded(value: unknown, full: unknown): unknown {
  if (Array.isArray(value) && Array.isArray(full))
    return value.length === full.length
      ? value.map((item, index) => withAdded(item, full[index]))
      : value;
  if (!isPlain(value) || !isPlain(full)) return value;
  const joined = { ...full };
  for (const key in value) joined[key] = withAdded(value[key], full[key]);
  return joined;
}

/** Whether an error is about an added field and has cost the caller nothing. The failed value is deleted. */
export function dropIfAdded(error: ResultError, data: unknown, prefix: string): boolean {
  const path = pathOf(error);
  const index = path.findIndex((key) => `${key}`.startsWith(prefix));
  const holder = path
    .slice(0, Math.max(0, index))
    .reduce((value, key) => (value as Fields | null)?.[key], data);
  return index >= 0 && isObject(holder) && Reflect.deleteProperty(holder, path[index] ?? "");
}
