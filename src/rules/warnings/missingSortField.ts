import type { SortKey } from "../../core/model/rule.js";
import { PROVED, type Proof } from "../../core/model/verdict.js";
import { rootFieldOf, type Effect } from "../engine/effects.js";

/** Names the sort field that the result lacks, since selecting it is the likely fix. */
export function blameMissingField(
  proof: Proof,
  effects: Effect[],
  sort: readonly SortKey[] = [],
): Proof {
  if (proof === PROVED) return proof;
  const missing = sort.find(({ field }) =>
    effects.some(({ row: { after } }) => after.fields && !(rootFieldOf(field) in after.fields)),
  );
  return missing ? { reason: "missing-field", field: missing.field } : proof;
}
