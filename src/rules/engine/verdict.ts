// The verdict for one declared variant: a proof for each of its parts, or a doubt.
import { LIMITS, OFFSETS, PAGE_NUMBER, PAGE_SIZE } from "../../core/conventions/conventions.js";
import type { Window } from "../../core/conventions/paging.js";
import { isConnection } from "../../core/engine/edges.js";
import { rowKeyOf } from "../../core/model/row.js";
import { isObject, lastOf, refOf, same, type Fields } from "../../core/model/values.js";
import { hasRows, showsCounted, type List, type OtherPart } from "../../core/model/variant.js";
import {
  allOf,
  conclude,
  NO_PATCH,
  PROVED,
  provedIf,
  unsure,
  type Edit,
  type Patch,
  type Proof,
  type Verdict,
} from "../../core/model/verdict.js";
import { withRuleWarnings } from "../warnings/index.js";
import type { AffectedVariant } from "./affected.js";
import { hasPositionalCursors } from "./connection.js";
import type { ChangeContext } from "./DeclaredSiblings.js";
import { gainOf, type Effect } from "./effects.js";
import { patchRows, removeRows } from "./rows.js";
import { patchTotals, proveIsCount } from "./totals.js";

/** Whether an effect could change the value. */
function matters({ was, is, sameMembership, samePlace, doubt }: Effect, list?: List): boolean {
  if (doubt?.reason === "unknown-filter") return true;
  if (was === false && is === false) return false;
  return !sameMembership || (hasRows(list) && !samePlace);
}

/** Whether it is known which of the rows are in the variant now, and they may be listed. */
function proveMembership(effects: Effect[]): Proof {
  for (const { row } of effects)
    if (row.after.state === "unlistable") return { reason: row.after.reason };
  const unknown = effects.find(
    ({ is, doubt }) => is === undefined || doubt?.reason === "unknown-filter",
  );
  return unknown?.doubt ?? PROVED;
}

/** A whole list shows whether it holds a row. A raced count or page may include the change already. */
function proveNotRaced(affected: AffectedVariant, { view }: ChangeContext): Proof {
  const { freshness } = affected.variant;
  const isAppended = freshness === "appended" && affected.extent.kind === "growing";
  return provedIf(
    freshness === "before" ||
      freshness === "behind" ||
      affected.extent.kind === "whole" ||
      (isAppended && !hasPositionalCursors(affected, view.resolve)),
    "race",
  );
}

const proveNotBehind = ({ variant }: AffectedVariant): Proof =>
  provedIf(variant.freshness !== "behind", "behind");

function proveNotRenumbered(
  { reading, variant }: AffectedVariant,
  { renumbered }: ChangeContext,
): Proof {
  const field = renumbered.size && reading.sort?.find((key) => renumbered.has(key.field))?.field;
  return field && variant.list?.rows ? { reason: "renumbered", field } : PROVED;
}

/** A null, or an inline row with no id, may be a changed row that is neither new nor listed. */
function proveIdentified(
  { variant, effects, held }: AffectedVariant,
  { change }: ChangeContext,
): Proof {
  if (effects.every(({ row }) => row.before.state === "absent" || held.has(row))) return PROVED;
  const rows = variant.list?.rows ?? [];
  const first = rows.find(Boolean);
  // Rows that were stored inline have other keys than a row that is now stored by itself.
  const isStoredAlike = refOf(first) ?? !effects.some(({ row }) => refOf(row.node));
  const hasIds = !first || (isStoredAlike && rowKeyOf(first, change.step.ID));
  return provedIf(hasIds && !rows.includes(null), "unknown-row");
}

/** A list that is shorter than its count has been cut at a page size that the rule does not know. */
function proveNotCut(affected: AffectedVariant, { siblings }: ChangeContext): Proof {
  const { extent, variant } = affected;
  if (extent.kind !== "whole" || variant.freshness !== "before") return PROVED;
  return provedIf(siblings.countOf(affected) <= (variant.list?.rows?.length ?? 0), "unknown-page");
}

const hasArgument = (args: Fields, name: string, value: unknown): boolean =>
  Object.entries(args).some(([key, given]) =>
    isObject(given) ? hasArgument(given, name, value) : key === name && same(given, value),
  );

/** Whether a part says no more than which page this is. */
function echoesPaging(name: string, value: unknown, { offset, limit }: Window): boolean {
  const page = offset && offset / limit;
  if (LIMITS.includes(name) || PAGE_SIZE.test(name)) return value === limit;
  if (PAGE_NUMBER.test(name)) return value === page + 1;
  return OFFSETS.includes(name) && value === offset;
}

function isAccountedFor(
  { path, value }: OtherPart,
  { variant, reading }: AffectedVariant,
): boolean {
  const name = lastOf(path) ?? "";
  const text = `${path.join(".")}.`;
  return (
    !!variant.field.rule.shape?.fixed?.some((fixed) => text.startsWith(`${fixed}.`)) ||
    (value !== undefined && hasArgument(reading.args, name, value)) ||
    (!!reading.window && echoesPaging(name, value, reading.window))
  );
}

/** A part that nobody has accounted for may depend on any row. */
function proveRest(affected: AffectedVariant): Proof {
  const { list } = affected.variant;
  if (!list) return { reason: "unknown-shape" };
  const unknown = list.others.find((part) => !isAccountedFor(part, affected));
  return unknown ? { reason: "unknown-shape", field: unknown.path.join(".") } : PROVED;
}

function decideRows(
  list: List,
  effects: Effect[],
  affected: AffectedVariant,
  context: ChangeContext,
): Patch {
  if (!hasRows(list)) return NO_PATCH;
  // Rows that only leave a whole array need no order, and no neighbours.
  const onlyLeave =
    affected.extent.kind === "whole" && !isConnection(list) && effects.every(({ is }) => !is);
  return onlyLeave
    ? removeRows(effects, affected, context)
    : patchRows(list, effects, affected, context);
}

function customAction(effects: Effect[]): Edit["action"] {
  const gain = gainOf(effects);
  if (!gain) return undefined;
  return gain > 0 ? "add" : "remove";
}

/** No row enters, leaves or moves. Inline copies of the rows are still brought up to date. */
function unaffectedVerdict(affected: AffectedVariant, context: ChangeContext): Verdict {
  const { parts, proof } = removeRows([], affected, context);
  const totals = patchTotals(affected);
  return conclude(
    {
      timing: proveNotBehind(affected),
      rule: proveNotRenumbered(affected, context),
      rows: allOf(proof, proveIdentified(affected, context)),
      count: allOf(proveIsCount(affected), totals.proof),
      rest: proveRest(affected),
    },
    { parts: totals.parts ? { ...parts, ...totals.parts } : parts },
  );
}

export function declaredVerdict(affected: AffectedVariant, context: ChangeContext): Verdict {
  const { list } = affected.variant;
  const effects = affected.effects.filter((effect) => matters(effect, list));
  if (!effects.length) return unaffectedVerdict(affected, context);
  if (!list) return unsure({ reason: "unknown-shape" });

  const notRaced = proveNotRaced(affected, context);
  const membership = proveMembership(effects);
  const obstacle = membership === PROVED && !context.view.provisional ? notRaced : membership;
  if (obstacle !== PROVED) {
    const leaving = effects.filter(({ is }) => is === false);
    return unsure(obstacle, removeRows(leaving, affected, context));
  }

  const rows = decideRows(list, effects, affected, context);
  const isCount = proveIsCount(affected);
  const mayCount = notRaced === PROVED || showsCounted(affected.variant, context.view.provisional);
  const count = mayCount && isCount === PROVED ? patchTotals(affected) : NO_PATCH;
  const conflicts = effects.some(({ row }) => row.overlap === "conflicts");
  const timing: Proof = conflicts ? { reason: "conflict" } : notRaced;
  return conclude(
    {
      timing: allOf(timing, proveNotBehind(affected)),
      rule: proveNotRenumbered(affected, context),
      rows: allOf(rows.proof, proveIdentified(affected, context), proveNotCut(affected, context)),
      count: allOf(isCount, count.proof),
      rest: allOf(proveRest(affected), provedIf(list.rows ?? list.paths.count, "unknown-shape")),
    },
    {
      parts: count.parts ? { ...rows.parts, ...count.parts } : rows.parts,
      action: notRaced === PROVED ? customAction(effects) : undefined,
      basis: withRuleWarnings(() => ({
        filter: effects.flatMap(({ reads }) => reads),
        order: affected.reading.sort,
      })),
    },
  );
}
