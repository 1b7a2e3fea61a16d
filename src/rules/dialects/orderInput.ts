import type { SortKey } from "../../core/model/rule.js";
import { MAX_DEPTH } from "../../core/model/limits.js";
import { isObject, toArray } from "../../core/model/values.js";

/**
 * Reads an order given as objects, such as `[{ rank: desc }, { author: { name: asc } }]`.
 * `leaf` reads a direction. An entry that is not understood is `undefined`.
 */
export function readOrderInput(
  input: unknown,
  leaf: (value: unknown) => Omit<SortKey, "field"> | undefined,
  path: string[] = [],
): (SortKey | undefined)[] {
  return toArray(input).flatMap((item) => {
    const key = path.length ? leaf(item) : undefined;
    if (key) return [{ field: path.join("."), ...key }];
    const entries = isObject(item)
      ? Object.entries(item).filter(([, value]) => value != null)
      : undefined;
    // Apollo sorts an object's keys, so the order among several is lost.
    if (!entries || entries.length > 1 || path.length > MAX_DEPTH) return [undefined];
    return entries.flatMap(([name, value]) => readOrderInput(value, leaf, [...path, name]));
  });
}
