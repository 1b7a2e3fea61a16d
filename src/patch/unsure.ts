import { decideUnsure } from "../engine/decideUnsure.js";
import type { UnsureChange } from "../model/change.js";
import type { StoreView } from "../model/view.js";
import { gatherVariants, type Outcome, type Workspace } from "./workspace.js";

export function patchUnsure(change: UnsureChange, workspace: Workspace<StoreView>): Outcome[] {
  const { variants, current } = gatherVariants(change.fields, workspace.ownersOf, workspace);
  return current.concat(
    variants.map((variant) => ({
      variant,
      verdict: decideUnsure(variant, change),
      action: "unchanged",
    })),
  );
}
