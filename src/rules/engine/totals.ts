// The new totals of a declared variant.
import { AGGREGATE, COUNT, TOTAL } from "../../core/conventions/conventions.js";
import { coversAll, startsAtStart, type Window } from "../../core/conventions/paging.js";
import { countNameOf, PARTS, totalsOf } from "../../core/conventions/parts.js";
import type { Fields } from "../../core/model/values.js";
import type { List } from "../../core/model/variant.js";
import { NO_PATCH, PROVED, provedIf, type Patch, type Proof } from "../../core/model/verdict.js";
import type { AffectedVariant } from "./affected.js";
import { gainOf, type Effect } from "./effects.js";

/** On a page, a field called `count` may be the page's length. An aggregate may count only the page. */
function countsAllRows(list: List, gain: number, window: Window): boolean {
  const { count: old = 0, rows } = list;
  const { count: path = [] } = list.paths;
  if (coversAll(window)) return true;
  if (!path.length || path[0] === AGGREGATE) return false;
  if (!COUNT.test(countNameOf(list))) return true;
  const exceedsPage = rows ? old !== rows.length : old > window.limit;
  return exceedsPage || (startsAtStart(window) && old < window.limit && old + gain <= window.limit);
}

/** Whether the number is a count of the list's rows at all. A `total` may be a sum of money. */
export function proveIsCount({
  variant: { list, field },
  reading: { window },
}: AffectedVariant): Proof {
  if (list?.count === undefined || !list.rows || field.rule.shape?.count) return PROVED;
  const name = countNameOf(list);
  const isComplete = !!window && coversAll(window) && !list.next && !list.previous;
  const mayBeOther = TOTAL.test(name) && isComplete && field.rule.page !== "growing";
  return mayBeOther && list.count !== list.rows.length
    ? { reason: "unknown-shape", field: name }
    : PROVED;
}

/** Whether it is known how many rows the variant gains, and that its count follows them. */
function proveGain(list: List, changing: Effect[], { extent, variant }: AffectedVariant): Proof {
  const unknown = changing.find(({ was, is }) => was === undefined || is === undefined);
  if (unknown) return unknown.doubt ?? { reason: "unknown-before" };
  const { window } = extent;
  if (!changing.length || (window && list.count === undefined)) return PROVED;
  const gain = gainOf(changing);
  if (!window || !(variant.field.rule.shape?.count ?? countsAllRows(list, gain, window)))
    return { reason: "unknown-page" };
  return provedIf((list.count ?? 0) + gain >= 0, "unknown-before");
}

export function patchTotals(affected: AffectedVariant): Patch {
  const {
    variant: { list },
    effects,
    extent,
  } = affected;
  const totals = list?.paths.rows?.length === 0 ? [] : totalsOf(list);
  if (!list || !totals.length) return NO_PATCH;
  const changing = effects.filter(
    ({ was, is, sameMembership }) => !sameMembership && (was !== false || is !== false),
  );
  let proof = proveGain(list, changing, affected);
  if (proof !== PROVED) return { proof };

  const tally = { gain: gainOf(changing), limit: extent.window?.limit ?? NaN };
  const parts: Fields = {};
  for (const part of totals) {
    const value = PARTS[part].after?.(list, tally);
    if (Number.isNaN(value))
      proof = { reason: "unknown-shape", field: list.paths[part]?.join(".") };
    else parts[part] = value;
  }
  return { parts, proof };
}
