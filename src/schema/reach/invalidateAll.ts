// On a server of no known family, or after a mutation that its schema does not explain, any field may have changed.
import type { Change, UnsureChange } from "../../core/model/change.js";
import type { Row } from "../../core/model/row.js";
import { memo } from "../../core/model/tables.js";
import type { KnownField, KnownList, Variant } from "../../core/model/variant.js";
import { passedOver, type Verdict } from "../../core/model/verdict.js";
import type { WidenContext } from "./context.js";
import type { MutationImpact } from "./impact.js";
import { isTrusted, RELATED, relationTo, toConfirmation, unproved } from "./related.js";
import { decideDeleted } from "./toOne.js";

const everyField = new WeakMap<KnownList[], KnownField[]>();

/** `patches` has the changes that the rules are to apply. Only a list that one of those proves is spared. */
export function invalidateAll(
  patches: Change<Row>[],
  impact: MutationImpact,
  { graph, cached }: WidenContext,
): UnsureChange {
  const { lists, canRefetch } = cached;
  const patchedByRule = new Set(
    patches.flatMap((change) =>
      change.kind === "declared" && !change.isGuess && !change.isAssumed ? change.fields : [],
    ),
  );

  function decide(each: Variant): Verdict | undefined {
    const variant = each as Variant<KnownField>;
    const { field } = variant;
    const verdict = unproved(variant, impact, graph);
    // A link with no client cannot refetch, and evicts instead. For that, each value needs a verdict of its own.
    if (field.kind === "value")
      return decideDeleted(variant, impact, graph, cached) ?? (canRefetch ? undefined : verdict);
    if (isTrusted(field) && patchedByRule.has(field)) return passedOver("unaffected");
    if (field.rule?.dependsOn === "all") return RELATED;
    return field.rule?.revalidate ? toConfirmation(verdict) : verdict;
  }
  return {
    kind: "unsure",
    reason: "related",
    fields: memo(everyField, lists, () => [...lists, ...graph.lookups, ...graph.values]),
    gone: impact.gone,
    decide,
    invalidatesAll: { isRelated: relationTo(impact, graph) },
  };
}
