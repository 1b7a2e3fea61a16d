// A page that has a document of its own is recognised by its rows.
import { isPlain, same } from "../../model/values.js";

/** The arrays in a result that are not inside another. */
function outerArraysOf(value: unknown): unknown[][] {
  if (Array.isArray(value)) return [value];
  return isPlain(value) ? Object.values(value).flatMap(outerArraysOf) : [];
}

/** Whether one of a value's arrays has the first row of one of a page's. */
export function holdsRowOf(page: unknown, value: unknown): boolean {
  const rows = outerArraysOf(value).flat();
  return outerArraysOf(page).some(
    ([first]) => isPlain(first) && rows.some((row) => same(row, first)),
  );
}
