// What is left to do for one row in one named variant.
import type { NamedChange } from "../../model/change.js";
import type { RowChange, Side } from "../../model/row.js";
import { showsCounted, type Variant } from "../../model/variant.js";
import { allOf, PROVED, provedIf, type Proof } from "../../model/verdict.js";
import type { StoreView } from "../../model/view.js";
import type { NamedPeers, NamedSubject } from "./NamedPeers.js";

export interface Move {
  row: RowChange;
  /** What the default action changes. */
  changes: "nothing" | "rows" | "rows-and-count";
  /** Whether it is certain that the change is still to be made, so that a custom action may run. */
  due: boolean;
  proof: Proof;
}

/** Where the row's earlier changes left it, as far as this variant goes. */
function earlierSide({ earlierSides }: RowChange, variant: Variant): Side | undefined {
  let latest: Side | undefined;
  for (const sideOf of earlierSides) {
    const side = sideOf(variant);
    if (side && side !== "keeps") latest = side;
  }
  return latest;
}

/** A list that shows the row says where it is. Otherwise its earlier changes and its peers do. */
export function isDone(
  row: RowChange,
  { variant, side, held }: NamedSubject,
  peers: NamedPeers,
  { step }: NamedChange,
): boolean {
  if (held.has(row)) return side === "gains";
  const earlier = earlierSide(row, variant);
  if (earlier === side) return true;
  const isLateEcho =
    step.type === "ADD" && row.overlap !== "none" && row.after.state !== "withheld";
  if (earlier && isLateEcho) return true;
  if (variant.list?.rows) return false;
  return side === "gains" ? peers.hasCounted(row, variant) : peers.hasSubtracted(row, variant);
}

/** Whether this is the row's newest change, and one that may be written. */
function proveCurrent(
  row: RowChange,
  { variant, side }: NamedSubject,
  { source }: NamedChange,
): Proof {
  const contested = row.overlap === "conflicts" && source === "subscription";
  if (row.after.state !== "withheld") return provedIf(!contested, "conflict");
  return provedIf(!contested && side === "loses" && variant.list?.rows, row.after.reason);
}

const isWhole = ({ list }: Variant): boolean => !!list?.rows && list.count === list.rows.length;

/** Without the row in sight, a count that a query may have brought up to date cannot be judged. */
function mayBeCounted(
  row: RowChange,
  { variant, held }: NamedSubject,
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
  subject: NamedSubject,
  peers: NamedPeers,
  change: NamedChange,
  { provisional }: StoreView,
): Move {
  const { variant, side, held } = subject;
  const current = proveCurrent(row, subject, change);
  if (current !== PROVED && !provisional)
    return { row, changes: "nothing", due: false, proof: current };

  const mayExist = change.step.type === "UPSERT" && !peers.lacks(row, variant);
  const due = !mayBeCounted(row, subject, mayExist ? "maybe" : "no");
  const fits = held.has(row) || peers.takes(variant, row.type);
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
