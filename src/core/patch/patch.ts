// Patches the changes that need no rule: named ones, and those of which nothing is known.
import { decideNamed } from "../engine/decide.js";
import { sideOf } from "../engine/match.js";
import { decideSet } from "../engine/set.js";
import type { NamedChange, SetChange, UnsureChange } from "../model/change.js";
import type { ListField, NamedField, SetField, Variant } from "../model/variant.js";
import { passedOver, unsure, type Verdict } from "../model/verdict.js";
import type { StoreView } from "../model/view.js";
import { gatherVariants, type Outcome, type Workspace } from "./workspace.js";
import { writeVerdicts } from "./write.js";

function decideUnsure(
  variant: Variant,
  { reason, search, decide }: UnsureChange,
  view: StoreView,
): Verdict | undefined {
  const { field } = variant;
  if (decide) return decide(variant, view);
  if (!search || field.kind !== "named") return unsure({ reason });
  if (!sideOf(search, variant, field.calls)) return passedOver("no-match");
  return unsure({ reason: variant.args ? reason : "unreadable-key" });
}

export function patch(
  change: NamedChange | SetChange | UnsureChange,
  workspace: Workspace,
): Outcome[] {
  const { view, ownersOf } = workspace;
  const { variants, current } = gatherVariants<ListField>(change.fields, ownersOf, workspace);
  const verdicts =
    change.kind === "named"
      ? decideNamed(
          (change.reaches ? variants.filter(change.reaches) : variants) as Variant<NamedField>[],
          change,
          view,
        )
      : variants.flatMap((variant): [Variant, Verdict][] => {
          const verdict =
            change.kind === "set"
              ? decideSet(variant as Variant<SetField>, change)
              : decideUnsure(variant, change, view);
          return verdict ? [[variant, verdict]] : [];
        });
  return current.concat(writeVerdicts(verdicts, change, workspace));
}
