// Under `revalidate`, each refetch is a test of the rule that has patched the list.
import type { Contradiction } from "../../model/Evidence.js";
import { refOf, sameItems } from "../../model/values.js";
import { hasRule, type List } from "../../model/variant.js";
import { readArguments } from "../../rules/reading.js";
import type { Cause, StaleVariant } from "./StaleFields.js";

const keysIn = (list: List | undefined): string[] =>
  list?.rows?.map((node) => refOf(node) ?? "") ?? [];

/** The changed row that the server has somewhere else than the rule put it, while the other rows agree. */
function findMisplaced(
  patched: List,
  served: List,
  { rows, mayDelete }: Cause,
): [Contradiction["by"], string] | undefined {
  const [ours, theirs] = [keysIn(patched), keysIn(served)];
  const [ourRest, theirRest] = [ours, theirs].map((keys) =>
    keys.filter((key) => !rows?.includes(key)),
  ) as [string[], string[]];
  // A page may gain or lose a row at its end because of the changed one. Any other difference is someone else's change.
  const shared = Math.min(ourRest.length, theirRest.length);
  const isExplained = ourRest.length === theirRest.length || ours.length === theirs.length;
  if (!isExplained || !sameItems(ourRest.slice(0, shared), theirRest.slice(0, shared)))
    return undefined;
  for (const row of rows ?? []) {
    const [our, their] = [ours.indexOf(row), theirs.indexOf(row)];
    // A mutation of unknown kind may have deleted the row that it returned.
    if (our === their || (their < 0 && mayDelete)) continue;
    return [our < 0 || their < 0 ? "membership" : "place", row];
  }
  return undefined;
}

/** What the answer to a confirmation shows against the variant's rule. `patched` is what the rule had made of it. */
export function findContradiction(
  entry: StaleVariant,
  patched: List | undefined,
  served: List | undefined,
): Contradiction | undefined {
  const { variant, cause } = entry;
  const { field, args = {}, list: original } = variant;
  if (!hasRule(field) || !patched || !served || !cause.rows?.length) return undefined;
  const isUncounted = patched.count !== served.count && served.count === original?.count;
  const [by, row] =
    (patched.rows
      ? findMisplaced(patched, served, cause)
      : isUncounted && ["count" as const, cause.rows[0]]) || [];
  const hasOrder = !!readArguments(field.rule, args).sort?.length || !!field.rule.row;
  return by && row && (by !== "place" || hasOrder) ? { by, field, args, row } : undefined;
}
