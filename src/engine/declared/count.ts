// The new count of a declared variant.
import type { List } from "../../model/variant.js";
import { NO_PATCH, PROVED, type Patch } from "../../model/verdict.js";
import { coversAll } from "../../rules/paging.js";
import { gainOf, type Effect } from "./effects.js";
import type { Extent } from "./extent.js";

/** A total ignores paging, but a bare count or an aggregate may count only the page. */
function countsAllRows({ paths }: List, { window }: Extent): boolean {
  const [holder = "aggregate"] = paths.count ?? [];
  return !!window && (coversAll(window) || holder !== "aggregate");
}

export function patchCount(list: List, extent: Extent, effects: Effect[]): Patch {
  if (list.count === undefined) return NO_PATCH;
  const changing = effects.filter(({ sameMembership }) => !sameMembership);
  if (!changing.length) return NO_PATCH;
  const unknown = changing.find(({ was, is }) => was === undefined || is === undefined);
  if (unknown) return { proof: unknown.doubt ?? { reason: "unknown-before" } };
  if (!countsAllRows(list, extent)) return { proof: { reason: "unknown-page" } };
  const count = list.count + gainOf(changing);
  return count < 0 ? { proof: { reason: "unknown-before" } } : { parts: { count }, proof: PROVED };
}
