// What is left to do for one row in one named variant.
import type { NamedChange } from "../model/change.js";
import type { EarlierChange, RowChange, Side } from "../model/row.js";
import type { Step } from "../model/step.js";
import { showsCounted, type List, type Variant } from "../model/variant.js";
import { allOf, PROVED, provedIf, type Proof } from "../model/verdict.js";
import type { StoreView } from "../model/view.js";
import { TOTAL_COUNT } from "../conventions/conventions.js";
import { countNameOf } from "../conventions/parts.js";
import type { NamedSiblings, MatchedVariant } from "./NamedSiblings.js";

export interface Move {
  row: RowChange;
  /** What the default action changes. */
  changes: "nothing" | "rows" | "rows-and-count";
  /** Whether it is certain that the change is still to be made, so that a custom action may run. */
  due: boolean;
  proof: Proof;
}

/** The latest of the row's earlier changes that put it in this variant or took it out. */
function latestChange(
  { earlier }: RowChange,
  variant: Variant,
): (EarlierChange & { side: Side }) | undefined {
  let latest;
  for (const change of earlier) {
    const side = change.sideOf(variant);
    if (side && side !== "keeps") latest = { ...change, side };
  }
  return latest;
}

const hasChange = (
  { earlier }: RowChange,
  variant: Variant,
  relation: EarlierChange["relation"],
  side: Side | undefined,
): boolean => earlier.some((each) => each.relation === relation && each.sideOf(variant) === side);

/** Whether another change has done the opposite to this variant, and may be the later one on the server. */
export const isContested = (row: RowChange, { variant, side }: MatchedVariant): boolean =>
  hasChange(row, variant, "concurrent", side === "gains" ? "loses" : "gains");

/** A count may count one row twice, and a row that a query does not show may have gone back unseen. */
function mayCountAgain(row: RowChange, { variant, side }: MatchedVariant, { type }: Step): boolean {
  const latest = latestChange(row, variant);
  const { list } = variant;
  if (!latest || latest.side !== side || latest.relation === "final") return false;
  if (list?.count === undefined || (type !== "ADD" && type !== "REMOVE")) return false;
  return !list.rows || latest.relation === "outdated";
}

/** A list that shows the row says where it is. Otherwise its earlier changes and its siblings do. */
export function isDone(
  row: RowChange,
  matched: MatchedVariant,
  siblings: NamedSiblings,
  { step }: NamedChange,
): boolean {
  const { variant, side, held } = matched;
  const isEcho = hasChange(row, variant, "echo", side);
  if (held.has(row)) return side === "gains" && (isEcho || !movesListedRow(step));
  if (isEcho) return true;
  const { side: earlier, relation, type } = latestChange(row, variant) ?? {};
  // The list has lost the row since it was put there, by a SET or by the app's own write.
  const wasTakenOut = side === "gains" && relation === "applied" && !!variant.list?.rows;
  if (earlier === side && !wasTakenOut && !mayCountAgain(row, matched, step)) return true;
  // An edit may overtake the news of its row's creation. An ADD after a REMOVE puts the row back.
  if (earlier !== side && type === "MOVE" && mayBeLateEcho(row, step)) return true;
  if (variant.list?.rows) return !!variant.field.scope && !mayCountUnseenRows(variant);
  if (side === "gains") return siblings.hasCounted(row, variant);
  return variant.field.scope ? siblings.lacks(row, variant) : siblings.hasSubtracted(row, variant);
}

const mayBeLateEcho = ({ overlap, after }: RowChange, { type }: Step): boolean =>
  type === "ADD" && overlap !== "none" && after.state !== "unlistable";

const movesListedRow = ({ type, position }: Step): boolean => type === "UPSERT" && !!position;

const mayCountUnseenRows = (variant: Variant): boolean =>
  variant.list?.count !== undefined && !isWhole(variant);

/** Whether it is known that the variant's count is to change for the row. */
function proveCounts(
  row: RowChange,
  matched: MatchedVariant,
  siblings: NamedSiblings,
  step: Step,
): Proof {
  const { variant, held } = matched;
  const { list, field } = variant;
  if (!mayCountUnseenRows(variant)) return PROVED;
  // Nobody has said that this number counts the rows. A plain `total` may be a sum.
  if (field.scope === "found" && !TOTAL_COUNT.test(countNameOf(list as List)))
    return { reason: "unknown-shape" };
  const isKnown = field.scope ? siblings.holds(row, variant) : !mayCountAgain(row, matched, step);
  return provedIf(held.has(row) || isKnown, "unknown-count");
}

/** Whether this is the row's newest change, and one that may be written. */
function proveCurrent(row: RowChange, matched: MatchedVariant, { source }: NamedChange): Proof {
  const { variant, side } = matched;
  const contested =
    (row.overlap === "conflicts" && source === "subscription") ||
    (side === "gains" && isContested(row, matched));
  if (row.after.state !== "unlistable") return provedIf(!contested, "conflict");
  return provedIf(!contested && side === "loses" && variant.list?.rows, row.after.reason);
}

const isWhole = ({ list }: Variant): boolean => !!list?.rows && list.count === list.rows.length;

/** Without the row in sight, a count that a query may have brought up to date cannot be judged. */
function mayBeCounted(
  row: RowChange,
  { variant, held }: MatchedVariant,
  existed: "maybe" | "no",
): boolean {
  const { list, freshness } = variant;
  const hasCount = !list?.rows || list.count !== undefined;
  const isRaced = freshness !== "before" && freshness !== "behind";
  const fetched = isRaced || row.arrival === "maybe-fetched" || existed === "maybe";
  return hasCount && fetched && !held.has(row) && !isWhole(variant);
}

export function planMove(
  row: RowChange,
  matched: MatchedVariant,
  siblings: NamedSiblings,
  change: NamedChange,
  { provisional }: StoreView,
): Move {
  const { variant, side, held } = matched;
  const current = proveCurrent(row, matched, change);
  if (current !== PROVED && !provisional)
    return { row, changes: "nothing", due: false, proof: current };

  if (side === "gains" && held.has(row))
    return { row, changes: "rows", due: false, proof: current };
  const counted = proveCounts(row, matched, siblings, change.step);
  if (counted !== PROVED)
    return { row, changes: held.has(row) ? "rows" : "nothing", due: false, proof: counted };

  const mayExist = change.step.type === "UPSERT" && !siblings.lacks(row, variant);
  const due = !mayBeCounted(row, matched, mayExist ? "maybe" : "no");
  const fits = held.has(row) || siblings.takes(variant, row.type);
  const proof = allOf(
    provedIf(fits !== undefined, "unknown-type"),
    provedIf(due, mayExist ? "unknown-before" : "race"),
    current,
  );
  if (!fits) return { row, changes: "nothing", due, proof };
  const counts =
    (due || showsCounted(variant, provisional)) &&
    (side === "gains" || held.has(row) || !isWhole(variant));
  return { row, changes: counts ? "rows-and-count" : "rows", due, proof };
}
