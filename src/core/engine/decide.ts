// Named variants: the caller has said where the row goes, so this does that, once, and no more.
import type { NamedChange } from "../model/change.js";
import {
  hasRows,
  type NamedField,
  type OtherPart,
  type Parts,
  type Variant,
} from "../model/variant.js";
import {
  allOf,
  conclude,
  NO_PATCH,
  passedOver,
  PROVED,
  provedIf,
  unsure,
  type Edit,
  type Proof,
  type SureReason,
  type Verdict,
} from "../model/verdict.js";
import type { StoreView } from "../model/view.js";
import { locator, NOT_FOUND, rowsIn } from "./locate.js";
import { sideOf } from "./match.js";
import { isContested, isDone, planMove, type Move } from "./moves.js";
import { NamedSiblings, type MatchedVariant } from "./NamedSiblings.js";
import { patchRows } from "./rows.js";

function withCount(
  parts: Parts | undefined,
  { variant, side }: MatchedVariant,
  moves: Move[],
): Parts | undefined {
  const count = variant.list?.count;
  if (count === undefined) return parts;
  const { length } = moves.filter(({ changes }) => changes === "rows-and-count");
  if (!length) return parts;
  return { ...parts, count: Math.max(0, side === "gains" ? count + length : count - length) };
}

function customAction({ side }: MatchedVariant, moves: Move[]): Edit["action"] {
  if (!moves.some(({ due }) => due)) return undefined;
  return side === "gains" ? "add" : "remove";
}

function whyUnchanged({ list }: Variant, moves: Move[]): SureReason {
  if (moves.some(({ changes }) => changes === "nothing")) return "other-type";
  return list?.rows || list?.paths.count ? "unaffected" : "not-a-list";
}

/** An empty array of an unknown name may be the rows, or something else. */
function proveRowsFound({ variant: { list }, side }: MatchedVariant): Proof {
  const isEmpty = ({ value }: OtherPart): boolean => Array.isArray(value) && !value.length;
  return provedIf(side !== "gains" || list?.rows || !list?.others.some(isEmpty), "unknown-shape");
}

function namedVerdict(
  matched: MatchedVariant,
  siblings: NamedSiblings,
  change: NamedChange,
  view: StoreView,
): Verdict {
  const { variant, side } = matched;
  const { list } = variant;
  if (!side) return passedOver("no-match");
  if (!variant.args) return unsure({ reason: "unreadable-key" });

  const changed = side === "keeps" ? [] : change.rows;
  const moves = changed
    .filter((row) => !isDone(row, matched, siblings, change))
    .map((row) => planMove(row, matched, siblings, change, view));
  const moving = moves.filter(({ changes }) => changes !== "nothing").map(({ row }) => row);
  const rows = hasRows(list)
    ? patchRows(list, moving, matched, siblings, change.step, view.resolve)
    : NO_PATCH;
  const timing = moves.find(({ proof }) => proof !== PROVED)?.proof ?? PROVED;
  // There is no rule, and the caller answers for the count and for the rest of the value.
  return conclude(
    {
      timing: allOf(
        timing,
        provedIf(!changed.some((row) => isContested(row, matched)), "conflict"),
        provedIf(variant.freshness !== "behind", "behind"),
      ),
      rule: PROVED,
      rows: allOf(rows.proof, proveRowsFound(matched)),
      count: PROVED,
      rest: PROVED,
    },
    { parts: withCount(rows.parts, matched, moves), action: customAction(matched, moves) },
    whyUnchanged(variant, moves),
  );
}

export function decideNamed(
  variants: Variant<NamedField>[],
  change: NamedChange,
  view: StoreView,
): [Variant, Verdict][] {
  const locate = locator(change.rows, change.step.ID, view.resolve);
  const allMatched = variants.map((variant): MatchedVariant => {
    const side = sideOf(change.step, variant, variant.field.calls);
    const found = side ? locate(variant.list?.rows) : NOT_FOUND;
    return { variant, side, found, held: rowsIn(found) };
  });
  const siblings = new NamedSiblings(allMatched, view);
  return allMatched.map((matched) => [
    matched.variant,
    namedVerdict(matched, siblings, change, view),
  ]);
}
