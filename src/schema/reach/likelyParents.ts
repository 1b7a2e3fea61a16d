// Two relations that point at each other's types may be one relation or two. The engine is told of no
// parent, and so takes them for two. This covers the case that they are one.
import { holdsAll } from "../../rules/engine/extent.js";
import type { Row } from "../../core/model/row.js";
import { refOf, toArray } from "../../core/model/values.js";
import {
  hasRule,
  type DeclaredField,
  type ListField,
  type Variant,
} from "../../core/model/variant.js";
import type { TypeTable } from "../definition.js";
import { readingOf } from "../needs.js";
import { setsAny, type MutationImpact } from "./impact.js";

/** An array this long may be one page of a relation. */
const USUAL_PAGE = 10;

export const likelyParentOf = (field: ListField, table: TypeTable): string | undefined =>
  hasRule(field) && field.origin === "generated" && !field.rule.parent
    ? table.parentOf(field)
    : undefined;

/** Whether the row, as the result has it, may name the variant's owner. */
export function mayNameOwner({ fields }: Row, parent: string, { owner }: Variant): boolean {
  const value = fields[parent];
  const owners = toArray(value).map((each) => (each === null ? "" : refOf(each)));
  return owners.length >= USUAL_PAGE || owners.some((id) => id === undefined || id === owner);
}

/** Whether an edit that sets the likely parent may have moved its row into the variant, or out of it. */
export function mayMove(
  variant: Variant<DeclaredField>,
  impact: MutationImpact,
  table: TypeTable,
): boolean {
  const parent = likelyParentOf(variant.field, table);
  if (!parent || !setsAny(impact, parent)) return false;
  const window = readingOf(variant)?.window;
  const isWhole = !!window && holdsAll(variant.list, window);
  return impact.rows.some((row) => {
    if (row.verb === "ADD" || row.type !== variant.field.of) return false;
    const isHeld = variant.list?.rows?.some((node) => refOf(node) === row.key);
    return !isWhole || isHeld || mayNameOwner(row, parent, variant);
  });
}
