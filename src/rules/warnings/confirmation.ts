// Under `revalidate`, each refetch is a test of the rule that has patched the list.
import { readList } from "../../core/conventions/shape.js";
import type { Rule } from "../../core/model/rule.js";
import { memo } from "../../core/model/tables.js";
import { refOf, sameItems } from "../../core/model/values.js";
import { hasRule, type List, type Variant } from "../../core/model/variant.js";
import { valueAt } from "../../core/model/view.js";
import type { Round } from "../../core/sync/refetch/fetchLoaded.js";
import type { Cause, StaleVariant } from "../../core/sync/refetch/StaleFields.js";
import type { StaleField } from "../../core/sync/refetch/staleQueries.js";
import type { TrackedCache } from "../../core/sync/TrackedCache.js";
import type { Contradiction, Evidence } from "../engine/Evidence.js";
import { readArguments } from "../reading/reading.js";
import { evidenceOf } from "../workspace.js";
import { warnOfContradiction } from "./contradictions.js";

/** The rules that a confirming refetch has contradicted. They patch nothing any more. */
const refuted = new WeakMap<Evidence, Set<Rule>>();

export const isRefuted = (evidence: Evidence, rule: Rule): boolean =>
  !!refuted.get(evidence)?.has(rule);

const keysIn = (list: List | undefined): string[] =>
  list?.rows?.map((node) => refOf(node) ?? "") ?? [];

interface ChangedRows {
  /** Their cache ids. */
  rows: string[];
  /** Nobody has said what the operation does, so it may have deleted the row that it returned. */
  mayDelete: boolean;
}

function changedRowsOf({ changes = [] }: Cause): ChangedRows {
  const declared = changes.filter((change) => change.kind === "declared");
  // A refetch that contradicts an edit with assumed fields says nothing against a rule.
  const rows = declared
    .filter(({ isAssumed, step }) => !isAssumed || step.type === "ADD")
    .flatMap((change) => change.rows.flatMap(({ key }) => key ?? []));
  return { rows, mayDelete: declared.some(({ isGuess, step }) => isGuess && step.type !== "ADD") };
}

/** The changed row that the server has somewhere else than the rule put it, while the other rows agree. */
function findMisplaced(
  patched: List,
  served: List,
  { rows, mayDelete }: ChangedRows,
): [Contradiction["by"], string] | undefined {
  const [ours, theirs] = [keysIn(patched), keysIn(served)];
  const [ourRest, theirRest] = [ours, theirs].map((keys) =>
    keys.filter((key) => !rows.includes(key)),
  ) as [string[], string[]];
  // A page may gain or lose a row at its end because of the changed one. Any other difference is someone else's change.
  const shared = Math.min(ourRest.length, theirRest.length);
  const isExplained = ourRest.length === theirRest.length || ours.length === theirs.length;
  if (!isExplained || !sameItems(ourRest.slice(0, shared), theirRest.slice(0, shared)))
    return undefined;
  for (const row of rows) {
    const [our, their] = [ours.indexOf(row), theirs.indexOf(row)];
    // A mutation of unknown kind may have deleted the row that it returned.
    if (our === their || (their < 0 && mayDelete)) continue;
    return [our < 0 || their < 0 ? "membership" : "place", row];
  }
  return undefined;
}

/** What the answer to a confirmation shows against the variant's rule. `patched` is what the rule had made of it. */
function findContradiction(
  entry: StaleVariant,
  patched: List | undefined,
  served: List | undefined,
): Contradiction | undefined {
  const { variant } = entry;
  const cause = changedRowsOf(entry.cause);
  const { field, args = {}, list: original } = variant;
  if (!hasRule(field) || !patched || !served || !cause.rows.length) return undefined;
  const isUncounted = patched.count !== served.count && served.count === original?.count;
  const [by, row] =
    (patched.rows
      ? findMisplaced(patched, served, cause)
      : isUncounted && ["count" as const, cause.rows[0]]) || [];
  const hasOrder = !!readArguments(field.rule, args).sort?.length || !!field.rule.row;
  return by && row && (by !== "place" || hasOrder) ? { by, field, args, row } : undefined;
}

function listOf({ id, path, field }: Variant, tracked: TrackedCache): List | undefined {
  const { resolve, entity } = tracked.draftOfRoot();
  return readList(valueAt(resolve, entity(id), path), resolve, field.rule?.shape);
}

/** Call it before the answers are written. What it gives is called after, and refutes each rule that they contradict. */
export function testRules(
  refetched: StaleField[],
  { sentAt, state, settings }: Round,
  tracked: TrackedCache,
): () => void {
  // A race is no contradiction, so only the lone change behind a patch is tested.
  const isQuiet = !tracked.clock.openChanges.size && !state.timeline.changes.since(sentAt).length;
  const fields = isQuiet ? refetched : [];
  const entries = new Set(fields.flatMap((field) => state.stale.variantAt(field) ?? []));
  const tests = [...entries]
    .filter(({ testsRule }) => testsRule)
    .map((entry) => ({ entry, patched: listOf(entry.variant, tracked) }));
  return () => {
    for (const { entry, patched } of tests) {
      const isAnswered = !state.stale.variantAt(entry.variant);
      const contradiction =
        isAnswered && findContradiction(entry, patched, listOf(entry.variant, tracked));
      if (!contradiction) continue;
      memo(refuted, evidenceOf(state), () => new Set<Rule>()).add(contradiction.field.rule);
      warnOfContradiction(settings, contradiction);
    }
  };
}
