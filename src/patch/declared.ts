import type { Draft } from "../apollo/Draft.js";
import { identify } from "../apollo/policies.js";
import { decideDeclared } from "../engine/declared/decide.js";
import type { DeclaredChange } from "../model/change.js";
import type { RowChange } from "../model/row.js";
import { refOf } from "../model/values.js";
import type { DeclaredField } from "../model/variant.js";
import { gatherVariants, type Outcome, type Workspace } from "./workspace.js";
import { writeVerdicts } from "./write.js";

/** The cached owners that the rows name, before and after. `undefined` if any may be missing. */
function ownersNamedBy(
  rows: RowChange[],
  { type, rule: { parent = "" } }: DeclaredField,
  { cache, store }: Draft,
): string[] | undefined {
  const owners = new Set<string>();
  for (const { before, after } of rows) {
    for (const fields of [before.state !== "absent" && before.fields, after.fields]) {
      const id = fields ? fields[parent] : null;
      if (id === null) continue;
      const owner = id !== undefined && (refOf(id) ?? identify(cache, { __typename: type, id }));
      if (!owner || !store.lookup(owner)) return undefined;
      owners.add(owner);
    }
  }
  return [...owners];
}

export function patchDeclared(change: DeclaredChange, workspace: Workspace): Outcome[] {
  const { draft, view } = workspace;
  const ownersOf = (field: DeclaredField): string[] =>
    ownersNamedBy(change.rows, field, draft) ?? workspace.ownersOf(field);
  const { variants, current } = gatherVariants(change.fields, ownersOf, workspace);
  return current.concat(writeVerdicts(decideDeclared(variants, change, view), change, draft));
}
