// The verdict for one declared variant: a proof for each of its parts, or a doubt.
import { hasRows, type List } from "../../model/variant.js";
import {
  conclude,
  NO_PATCH,
  PROVED,
  provedIf,
  unsure,
  type Edit,
  type Patch,
  type Proof,
  type Verdict,
} from "../../model/verdict.js";
import { isConnection } from "../edges.js";
import type { Context } from "./context.js";
import { patchCount } from "./count.js";
import { gainOf, type Effect } from "./effects.js";
import { patchRows, removeRows } from "./rows.js";
import type { Subject } from "./subject.js";

/** Whether an effect could change the value. */
function matters({ was, is, sameMembership, samePlace, doubt }: Effect, list?: List): boolean {
  if (doubt?.reason === "unknown-filter") return true;
  if (was === false && is === false) return false;
  return !sameMembership || !!list?.derived || (hasRows(list) && !samePlace);
}

/** Whether it is known which of the rows are in the variant now, and they may be listed. */
function proveMembership(effects: Effect[]): Proof {
  for (const { row } of effects)
    if (row.after.state === "withheld") return { reason: row.after.reason };
  const unknown = effects.find(
    ({ is, doubt }) => is === undefined || doubt?.reason === "unknown-filter",
  );
  return unknown?.doubt ?? PROVED;
}

/** A whole list shows whether it holds a row. A raced count or page may include the change already. */
const proveNotRaced = ({ variant, extent }: Subject): Proof =>
  provedIf(variant.freshness === "before" || extent.kind === "whole", "race");

const proveRest = ({ derived }: List): Proof =>
  derived ? { reason: "unknown-shape", field: derived } : PROVED;

function decideRows(list: List, effects: Effect[], subject: Subject, context: Context): Patch {
  if (!hasRows(list)) return NO_PATCH;
  // Rows that only leave a whole array need no order, and no neighbours.
  const onlyLeave =
    subject.extent.kind === "whole" && !isConnection(list) && effects.every(({ is }) => !is);
  return onlyLeave
    ? removeRows(effects, subject, context)
    : patchRows(list, effects, subject, context);
}

function customAction(effects: Effect[]): Edit["action"] {
  const gain = gainOf(effects);
  if (!gain) return undefined;
  return gain > 0 ? "add" : "remove";
}

/** No row enters, leaves or moves. Inline copies of the rows are still brought up to date. */
function judgeUnaffected(subject: Subject, context: Context): Verdict {
  const { parts, proof } = removeRows([], subject, context);
  return conclude({ timing: PROVED, rows: proof, count: PROVED, rest: PROVED }, { parts });
}

export function judge(subject: Subject, context: Context): Verdict {
  const { list } = subject.variant;
  const effects = subject.effects.filter((effect) => matters(effect, list));
  if (!effects.length) return judgeUnaffected(subject, context);
  if (!list) return unsure({ reason: "unknown-shape" });

  const notRaced = proveNotRaced(subject);
  const membership = proveMembership(effects);
  const obstacle = membership === PROVED && !context.view.provisional ? notRaced : membership;
  if (obstacle !== PROVED) {
    const leaving = effects.filter(({ is }) => is === false);
    return unsure(obstacle, removeRows(leaving, subject, context));
  }

  const rows = decideRows(list, effects, subject, context);
  const count = notRaced === PROVED ? patchCount(list, subject.extent, effects) : NO_PATCH;
  const conflicts = effects.some(({ row }) => row.overlap === "conflicts");
  const timing: Proof = conflicts ? { reason: "conflict" } : notRaced;
  return conclude(
    { timing, rows: rows.proof, count: count.proof, rest: proveRest(list) },
    {
      parts: count.parts ? { ...rows.parts, ...count.parts } : rows.parts,
      action: notRaced === PROVED ? customAction(effects) : undefined,
    },
  );
}
