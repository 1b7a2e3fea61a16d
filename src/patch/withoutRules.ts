// Patches the changes that need no rule: named ones, and those of which nothing is known.
import { decideNamed } from "../engine/named/decide.js";
import { sideOf } from "../engine/named/match.js";
import type { NamedChange, UnsureChange } from "../model/change.js";
import type { ListField, NamedField, Variant } from "../model/variant.js";
import { passedOver, unsure, type Verdict } from "../model/verdict.js";
import type { StoreView } from "../model/view.js";
import { gatherVariants, type Outcome, type Workspace } from "./workspace.js";
import { writeVerdicts } from "./write.js";

function decideUnsure(variant: Variant, { reason, search }: UnsureChange): Verdict {
  const { field } = variant;
  if (!search || field.rule) return unsure({ reason });
  if (!sideOf(search, variant, field.calls)) return passedOver("no-match");
  return unsure({ reason: variant.args ? reason : "unreadable-key" });
}

export function patchWithoutRules(
  change: NamedChange | UnsureChange,
  workspace: Workspace<StoreView>,
): Outcome[] {
  const { draft, view, ownersOf } = workspace;
  const { variants, current } = gatherVariants<ListField>(change.fields, ownersOf, workspace);
  const verdicts =
    change.kind === "named"
      ? decideNamed(variants as Variant<NamedField>[], change, view)
      : variants.map((variant): [Variant, Verdict] => [variant, decideUnsure(variant, change)]);
  return current.concat(writeVerdicts(verdicts, change, draft));
}
