import { decideNamed } from "../engine/named/decide.js";
import type { NamedChange } from "../model/change.js";
import type { StoreView } from "../model/view.js";
import { gatherVariants, type Outcome, type Workspace } from "./workspace.js";
import { writeVerdicts } from "./write.js";

export function patchNamed(change: NamedChange, workspace: Workspace<StoreView>): Outcome[] {
  const { draft, view, ownersOf } = workspace;
  const { variants, current } = gatherVariants(change.fields, ownersOf, workspace);
  return current.concat(writeVerdicts(decideNamed(variants, change, view), change, draft));
}
