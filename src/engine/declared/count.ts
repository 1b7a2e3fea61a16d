// The new count and page count of a declared variant.
import { lastOf } from "../../model/values.js";
import type { List } from "../../model/variant.js";
import { NO_PATCH, PROVED, type Patch, type Proof } from "../../model/verdict.js";
import { coversAll, startsAtStart, type Window } from "../../rules/paging.js";
import { gainOf, type Effect } from "./effects.js";
import type { Subject } from "./subject.js";

/** On a page, a field called `count` may be the page's length. An aggregate may count only the page. */
function countsAllRows({ paths, rows }: List, old: number, next: number, window: Window): boolean {
  const { count: path = [] } = paths;
  if (coversAll(window)) return true;
  if (!path.length || path[0] === "aggregate") return false;
  if (lastOf(path) !== "count") return true;
  const exceedsPage = rows ? old !== rows.length : old > window.limit;
  return exceedsPage || (startsAtStart(window) && old < window.limit && next <= window.limit);
}

/** Whether the number is a count of the list's rows at all. A `total` may be a sum of money. */
export function proveIsCount({ variant: { list, field }, reading: { window } }: Subject): Proof {
  const name = lastOf(list?.paths.count ?? []);
  if (list?.count === undefined || !list.rows || field.rule.shape?.count) return PROVED;
  const isComplete = !!window && coversAll(window) && !list.next && !list.previous;
  const mayBeOther = name === "total" && isComplete && field.rule.page !== "growing";
  return mayBeOther && list.count !== list.rows.length
    ? { reason: "unknown-shape", field: name }
    : PROVED;
}

/** Servers differ on how many pages an empty list has. */
function withPageCount(list: List, count: number | undefined, { limit }: Window): Patch {
  const patch = { parts: count === undefined ? undefined : { count }, proof: PROVED } as const;
  if (list.pages === undefined) return patch;
  const pagesOf = (total = NaN): number => Math.ceil(total / limit);
  const isUnderstood = list.count === 0 ? list.pages <= 1 : list.pages === pagesOf(list.count);
  return count && isUnderstood && limit < Infinity
    ? { parts: { count, pages: pagesOf(count) }, proof: PROVED }
    : { ...patch, proof: { reason: "unknown-shape", field: list.paths.pages?.join(".") } };
}

export function patchCount(list: List, { extent, variant }: Subject, effects: Effect[]): Patch {
  if (list.count === undefined && list.pages === undefined) return NO_PATCH;
  const changing = effects.filter(({ sameMembership }) => !sameMembership);
  if (!changing.length) return NO_PATCH;
  const unknown = changing.find(({ was, is }) => was === undefined || is === undefined);
  if (unknown) return { proof: unknown.doubt ?? { reason: "unknown-before" } };
  const { window } = extent;
  if (!window) return { proof: { reason: "unknown-page" } };
  if (list.count === undefined) return withPageCount(list, undefined, window);

  const count = list.count + gainOf(changing);
  if (!variant.field.rule.shape?.count && !countsAllRows(list, list.count, count, window))
    return { proof: { reason: "unknown-page" } };
  return count < 0 ? { proof: { reason: "unknown-before" } } : withPageCount(list, count, window);
}
