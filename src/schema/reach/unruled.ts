// A list with no rule loses a deleted row at once. Nothing else about it can be proved.
import type { DeclaredChange } from "../../core/model/change.js";
import type { Variant } from "../../core/model/variant.js";
import { unsure, type Verdict } from "../../core/model/verdict.js";
import type { StoreView } from "../../core/model/view.js";
import { locator } from "../../core/engine/locate.js";

export function decideUnruled(
  { list }: Variant,
  { rows, step }: DeclaredChange,
  { resolve }: StoreView,
): Verdict {
  const removed = rows.filter(({ after }) => after.state === "removed");
  const found = locator(removed, step.ID, resolve)(list?.rows);
  const rest = (items?: unknown[]): unknown[] | undefined =>
    items?.filter((_, index) => !found.has(index));
  const parts = found.size ? { rows: rest(list?.rows), edges: rest(list?.edges) } : undefined;
  return unsure({ reason: "unknown-filter" }, { parts });
}
