import type { DeclaredVariant } from "../engine/declared/extent.js";
import { readsChangedRow } from "../engine/declared/related.js";
import type { DeclaredChange } from "../model/change.js";
import type { DeclaredField } from "../model/variant.js";
import { unsure } from "../model/verdict.js";
import { gatherVariants, type Outcome, type Workspace } from "./workspace.js";

const mayReadRelations = ({ rule: { filter, sort = [] } }: DeclaredField): boolean =>
  !!filter || typeof sort === "function" || sort.some(({ field }) => field.includes("."));

/**
 * The variants whose filter or order reads a changed row through a relation. They are unsure.
 * `judged` has every variant of the change's own lists on Query, which spares finding them again.
 */
export function findRelated(
  change: DeclaredChange,
  judged: DeclaredVariant[],
  lists: DeclaredField[],
  workspace: Workspace,
): Outcome[] {
  if (change.memberOf || !lists.length) return [];
  const { view, ownersOf, samplesOf } = workspace;
  const others = lists.filter(
    (field) => mayReadRelations(field) && !(field.owner && change.fields.includes(field)),
  );
  return judged
    .filter(({ field }) => field.owner && mayReadRelations(field))
    .concat(gatherVariants(others, ownersOf, workspace).variants)
    .filter((variant) => readsChangedRow(variant, change, view, samplesOf))
    .map((variant) => ({ variant, verdict: unsure({ reason: "related" }), action: "unchanged" }));
}
