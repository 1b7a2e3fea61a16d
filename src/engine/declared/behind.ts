// Has a variant missed an edit that no directive told the link about?
import { same, type Fields } from "../../model/values.js";
import type { CacheView } from "../../model/view.js";
import { belongs, rootFieldOf } from "./effects.js";
import { readVariant, type DeclaredVariant } from "./extent.js";

/** Whether an edit from `before` to `after` may have changed what the variant holds or counts. */
export function missesEdit(
  variant: DeclaredVariant,
  { before, after }: { before: Fields; after: Fields },
  view: CacheView,
): boolean {
  const meaning = readVariant(variant);
  if ("reason" in meaning || !view.isType(after.__typename, variant.field.rule.of)) return false;
  const { reading } = meaning;
  const old = belongs(before, variant, reading, view);
  const next = belongs(after, variant, reading, view);
  if (old.value === false && next.value === false) return false;
  const differs = (field: string): boolean =>
    before[field] !== undefined && !same(before[field], after[field]);
  const entersOrLeaves = !(old.value && next.value) && [...old.reads, ...next.reads].some(differs);
  const moves =
    !!variant.list?.rows && !!reading.sort?.some(({ field }) => differs(rootFieldOf(field)));
  return entersOrLeaves || moves;
}
