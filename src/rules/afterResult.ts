// What follows from a result once its lists have been patched: what is proved, and what is to be confirmed.
import { entityIn } from "../core/apollo/stores.js";
import type { Row } from "../core/model/row.js";
import { same } from "../core/model/values.js";
import { isOpaqueField, isUsersRule } from "../core/model/variant.js";
import { unsure } from "../core/model/verdict.js";
import type { Outcome } from "../core/patch/workspace.js";
import { isDelete } from "../core/sync/applyResult.js";
import type { Resolved } from "../core/sync/operations.js";
import type { Aftermath } from "../core/sync/rules.js";
import type { Settings } from "../core/sync/settings.js";
import type { TrackedCache } from "../core/sync/TrackedCache.js";
import type { LoggedChange } from "../core/timeline/ChangeLog.js";
import { withRuleWarnings } from "./warnings/index.js";

/** A user's rule that gives no order shows a new row at the top, and only the server knows whether it belongs there. */
function isPlacedByGuess({ variant: { field, list }, verdict, change }: Outcome): boolean {
  if (!isUsersRule(field) || field.rule.sort || field.rule.row || change?.kind !== "declared")
    return false;
  const rows = verdict.parts?.rows ?? [];
  const isNew = ({ node }: Row): boolean =>
    rows.includes(node) && !list?.rows?.some((old) => same(old, node));
  return !change.step.position && !change.step.add && rows.length > 1 && change.rows.some(isNew);
}

function needsConfirming(outcome: Outcome, { revalidate }: Settings): boolean {
  const {
    verdict,
    variant: { field },
  } = outcome;
  if (
    verdict.kind !== "sure" ||
    isOpaqueField(field) ||
    ["no-match", "repeat"].includes(verdict.reason)
  )
    return false;
  return (field.rule?.revalidate ?? revalidate) || isPlacedByGuess(outcome);
}

/** The outcomes that ask for some sure variants to be confirmed. */
const toConfirm = (outcomes: Outcome[], settings: Settings): Outcome[] =>
  outcomes
    .filter((outcome) => needsConfirming(outcome, settings))
    .map((outcome) => ({
      ...outcome,
      action: "unchanged",
      verdict: unsure({ reason: "revalidate" }),
    }));

/** Notes the lists that the certain patches have replaced, in case their refetch comes from a replica that is behind. */
function notePatched(outcomes: Outcome[], { clock, state: { root, results } }: TrackedCache): void {
  if (clock.openChanges.size) return;
  for (const { variant, verdict, action, change } of outcomes) {
    const {
      id,
      path: [key, inner],
      value,
      freshness,
    } = variant;
    const isCertain =
      change?.kind === "declared" &&
      !change.isAssumed &&
      (verdict.kind === "sure" || isDelete(change));
    if (action === "patched" && isCertain && freshness === "before" && !inner)
      results.note(id, key, value, entityIn(root, id)?.[key], "patch");
  }
}

export function afterResult(
  result: Resolved,
  outcomes: Outcome[],
  tracked: TrackedCache,
): Aftermath {
  const { operation } = result;
  const { settings, source, sentAt } = operation;
  const { timeline } = tracked.state;
  const confirmations = toConfirm(outcomes, settings);

  const isOwn = ({ at }: LoggedChange): boolean => at === result.arrivedAt;
  if (source !== "mutation" || timeline.changes.since(sentAt).every(isOwn))
    notePatched([...outcomes, ...confirmations], tracked);
  withRuleWarnings((warnings) => warnings.afterChange({ ...result, tracked, outcomes }));
  return {
    confirmations,
    fresh: settings.schema?.afterResult(result, outcomes, tracked) ?? [],
  };
}
