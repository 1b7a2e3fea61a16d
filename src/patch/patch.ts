import type { Change } from "../model/change.js";
import type { DeclaredField } from "../model/variant.js";
import { patchDeclared } from "./declared.js";
import { patchNamed } from "./named.js";

import { patchUnsure } from "./unsure.js";
import type { Outcome, Workspace } from "./workspace.js";

/** Runs one change: finds the variants, asks the engine, and writes its answers to the draft. */
export function patch(change: Change, lists: DeclaredField[], workspace: Workspace): Outcome[] {
  switch (change.kind) {
    case "named":
      return patchNamed(change, workspace);
    case "declared":
      return patchDeclared(change, lists, workspace);
    case "unsure":
      return patchUnsure(change, workspace);
  }
}
