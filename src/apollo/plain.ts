import { isPlain, refOf, type Fields } from "../model/values.js";
import type { Resolve } from "../model/view.js";

/**
 * A stored value as plain objects, for a custom `add` or `remove`. Nested objects are made when
 * read, since entities may form cycles. `origins` leads each copy of an entity back to its reference.
 */
export function toPlain(value: unknown, resolve: Resolve, origins: Map<unknown, unknown>): unknown {
  if (Array.isArray(value)) {
    // As in a query's result, references to evicted rows are left out.
    return value
      .filter((item) => !refOf(item) || resolve(item))
      .map((item) => toPlain(item, resolve, origins));
  }
  if (!isPlain(value)) return value;
  const copy: Fields = {};
  if (refOf(value)) origins.set(copy, value);
  for (const [key, field] of Object.entries(resolve(value) ?? {})) {
    const store = (next: unknown): unknown =>
      Object.defineProperty(copy, key, { value: next, writable: true, enumerable: true })[key];
    if (typeof field !== "object") store(field);
    else {
      Object.defineProperty(copy, key, {
        get: () => store(toPlain(field, resolve, origins)),
        set: store,
        enumerable: true,
        configurable: true,
      });
    }
  }
  return copy;
}
