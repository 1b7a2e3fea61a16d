// Named variants: the caller has said where the row goes, so this does that, once, and no more.
import type { NamedChange } from "../../model/change.js";
import {
  hasRows,
  type NamedField,
  type OtherPart,
  type Parts,
  type Variant,
} from "../../model/variant.js";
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
} from "../../model/verdict.js";
import type { StoreView } from "../../model/view.js";
import { locator, NOT_FOUND, rowsIn } from "../locate.js";
import { sideOf } from "./match.js";
import { isContested, isDone, planMove, type Move } from "./moves.js";
import { NamedPeers, type NamedSubject } from "./NamedPeers.js";
import { patchRows } from "./rows.js";

function withCount(
  parts: Parts | undefined,
  { variant, side }: NamedSubject,
  moves: Move[],
): Parts | undefined {
  const count = variant.list?.count;
  if (count === undefined) return parts;
  const { length } = moves.filter(({ changes }) => changes === "rows-and-count");
  if (!length) return parts;
  return { ...parts, count: Math.max(0, side === "gains" ? count + length : count - length) };
}

function customAction({ side }: NamedSubject, moves: Move[]): Edit["action"] {
  if (!moves.some(({ due }) => due)) return undefined;
  return side === "gains" ? "add" : "remove";
}

function whyUnchanged({ list }: Variant, moves: Move[]): SureReason {
  if (moves.some(({ changes }) => changes === "nothing")) return "other-type";
  return list?.rows || list?.paths.count ? "unaffected" : "not-a-list";
}

/** An empty array of an unknown name may be the rows, or something else. */
function proveRowsFound({ variant: { list }, side }: NamedSubject): Proof {
  const isEmpty = ({ value }: OtherPart): boolean => Array.isArray(value) && !value.length;
  return provedIf(side !== "gains" || list?.rows || !list?.others.some(isEmpty), "unknown-shape");
}

function namedVerdict(
  subject: NamedSubject,
  peers: NamedPeers,
  change: NamedChange,
  view: StoreView,
): Verdict {
  const { variant, side } = subject;
  const { list } = variant;
  if (!side) return passedOver("no-match");
  if (!variant.args) return unsure({ reason: "unreadable-key" });

  const changed = side === "keeps" ? [] : change.rows;
  const moves = changed
    .filter((row) => !isDone(row, subject, peers, change))
    .map((row) => planMove(row, subject, peers, change, view));
  const moving = moves.filter(({ changes }) => changes !== "nothing").map(({ row }) => row);
  const rows = hasRows(list)
    ? patchRows(list, moving, subject, peers, change.step, view.resolve)
    : NO_PATCH;
  const timing = moves.find(({ proof }) => proof !== PROVED)?.proof ?? PROVED;
  // There is no rule, and the caller answers for the count and for the rest of the value.
  return conclude(
    {
      timing: allOf(
        timing,
        provedIf(!changed.some((row) => isContested(row, subject)), "conflict"),
        provedIf(variant.freshness !== "behind", "behind"),
      ),
      rule: PROVED,
      rows: allOf(rows.proof, proveRowsFound(subject)),
      count: PROVED,
      rest: PROVED,
    },
    { parts: withCount(rows.parts, subject, moves), action: customAction(subject, moves) },
    whyUnchanged(variant, moves),
  );
}

export function decideNamed(
  variants: Variant<NamedField>[],
  change: NamedChange,
  view: StoreView,
): [Variant, Verdict][] {
  const locate = locator(change.rows, change.step.ID, view.resolve);
  const subjects = variants.map((variant): NamedSubject => {
    const side = sideOf(change.step, variant, variant.field.calls);
    const found = side ? locate(variant.list?.rows) : NOT_FOUND;
    return { variant, side, found, held: rowsIn(found) };
  });
  const peers = new NamedPeers(subjects, view);
  return subjects.map((subject) => [subject.variant, namedVerdict(subject, peers, change, view)]);
}
