import { isType } from "../../core/apollo/policies.js";
import { entityIn } from "../../core/apollo/stores.js";
import { refOf } from "../../core/model/values.js";
import { hasRule } from "../../core/model/variant.js";
import type { Settings } from "../../core/sync/settings.js";
import { variantText, warn, type AppliedResult } from "../../development/warn.js";
import type { Contradiction } from "../engine/Evidence.js";
import { evidenceOf } from "../workspace.js";

const FAULTS: Record<Contradiction["by"], string> = {
  type: "holds $, which is not of the rule's type. Correct `of`, or add the type to the cache's possibleTypes",
  owner: "holds $, which names another owner. Correct `parent`",
  filter:
    "holds $, which the rule's filter rejects. Give the rule a `filter` that reads these arguments as the server does",
  order: "holds $, which is out of the rule's order. Correct `sort`",
  membership: "disagrees with the rule on whether it holds $. Correct `filter`",
  place: "has $ in another place than the rule gave it. Correct `sort`",
  count: "did not count the change to $, and the rule did. Correct `filter`",
};

/** A rule with a misspelled `of` takes no row, so the engine never checks it. */
function findWrongTypes({ tracked, outcomes }: AppliedResult): Contradiction[] {
  const { cache, state } = tracked;
  return outcomes.flatMap(({ variant: { field, args = {}, list } }) => {
    const row = refOf(list?.rows?.[0]) ?? "";
    const type = entityIn(state.root, row)?.__typename;
    return hasRule(field) &&
      field.rule.dependsOn !== "all" &&
      type &&
      !isType(cache, type, field.of)
      ? [{ by: "type", field, args, row }]
      : [];
  });
}

export const warnOfContradiction = (
  settings: Settings,
  { by, field, args, row }: Contradiction,
): void =>
  warn(
    settings,
    `the server's ${variantText(field, args)} ${FAULTS[by].replace("$", () => row)}. Until then, each change refetches it.`,
  );

export function warnOfContradictions(applied: AppliedResult): void {
  const { tracked, operation } = applied;
  for (const each of [
    ...evidenceOf(tracked.state).contradictions.values(),
    ...findWrongTypes(applied),
  ])
    warnOfContradiction(operation.settings, each);
}
