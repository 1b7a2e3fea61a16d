// Results do not say in which order the server ran two overlapping changes, and some give another value in each order.
import { sidesOf } from "../engine/match.js";
import type { Change, NamedChange, SetChange } from "../model/change.js";
import type { Side } from "../model/row.js";
import type { Variant } from "../model/variant.js";
import { unsure } from "../model/verdict.js";
import type { Outcome } from "../patch/workspace.js";
import type { LoggedChange } from "../timeline/ChangeLog.js";

type Told = NamedChange | SetChange;

const isTold = (change: Change | undefined): change is Told =>
  change?.kind === "named" || change?.kind === "set";

function effectOn(variant: Variant, change: Told): Side | "sets" | undefined {
  if (change.kind === "named") return sidesOf(change.step, change.fields)(variant);
  const isSet = change.fields.some(
    ({ owner, name }) => owner === variant.owner && name === variant.field.name,
  );
  return isSet ? "sets" : undefined;
}

const sharesRow = (a: Told, b: Told): boolean =>
  a.rows.some(({ key }) => b.rows.some((row) => row.key === key));

/** Two changes to one row, and two SETs, are compared by the row's own history. */
function dependsOnOrder(variant: Variant, own: Told, other: Told): boolean {
  const effects = [own, other].map((change) => effectOn(variant, change));
  if (effects.includes(undefined)) return false;
  if (effects.includes("sets")) return own.kind !== other.kind;
  const goesToAnEnd = !!variant.list?.rows && own.step.position?.type !== "SORT";
  return goesToAnEnd && effects.every((effect) => effect === "gains") && !sharesRow(own, other);
}

/** Makes unsure each variant whose value depends on whether a change came before or after one that it `overlapped`. */
export function doubtOverlaps(outcomes: Outcome[], overlapped: LoggedChange[]): void {
  const others = overlapped.map(({ change }) => change).filter(isTold);
  for (const outcome of others.length ? outcomes : []) {
    const { variant, verdict, change } = outcome;
    if (isTold(change) && others.some((other) => dependsOnOrder(variant, change, other)))
      outcome.verdict = unsure({ reason: "conflict" }, verdict);
  }
}
