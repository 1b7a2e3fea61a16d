// Declared lists: each variant is judged by its own arguments, and patched only where that is proof.
import { locator } from "../../core/engine/locate.js";
import type { DeclaredChange } from "../../core/model/change.js";
import type { RowChange } from "../../core/model/row.js";
import { memo } from "../../core/model/tables.js";
import type { Variant } from "../../core/model/variant.js";
import { passedOver, PROVED, unsure, type Doubt, type Verdict } from "../../core/model/verdict.js";
import { checkRule, proveRule } from "./check.js";
import { DeclaredSiblings } from "./DeclaredSiblings.js";
import { readVariant, type DeclaredVariant, type Meaning } from "./extent.js";
import { findRenumbered } from "./positions.js";
import {
  distrusting,
  examine,
  hasUnnamedOwner,
  learningFrom,
  type AffectedVariant,
} from "./affected.js";
import { declaredVerdict } from "./verdict.js";
import type { CacheView } from "./view.js";

const isAffected = (value: AffectedVariant | [Variant, Verdict]): value is AffectedVariant =>
  !Array.isArray(value);

export function decideDeclared(
  variants: DeclaredVariant[],
  change: DeclaredChange,
  view: CacheView,
): [Variant, Verdict][] {
  const { step } = change;
  const locate = locator(change.rows, step.ID, view.resolve);
  const setting = { change, view, locate, judged: new Map() };
  const news = change.rows.filter(({ arrival }) => arrival !== "repeat");
  const rowsByType = new Map<string, RowChange[]>();

  // Every value is checked first, since one list's rows may speak for or against another variant.
  const meanings = variants.map((variant): [DeclaredVariant, Meaning | Doubt] => {
    const meaning = readVariant(variant);
    if (!("reason" in meaning)) checkRule(variant, meaning.reading, view, locate, step.ID);
    return [variant, meaning];
  });

  const examined = meanings.map(([variant, meaning]): AffectedVariant | [Variant, Verdict] => {
    const { of } = variant.field.rule;
    const rows = memo(rowsByType, of, () => news.filter(({ type }) => view.isType(type, of)));
    if (!rows.length)
      return [variant, passedOver(news.length < change.rows.length ? "repeat" : "unaffected")];
    if ("reason" in meaning) return [variant, unsure(meaning)];
    const trusted = proveRule(variant, meaning.reading, view);
    if (trusted !== PROVED) return [variant, unsure(trusted)];
    return examine(variant, meaning, rows, setting);
  });

  const allAffected = examined.filter(isAffected);
  const misplaced = new Set(allAffected.flatMap((affected) => affected.misplaced));
  const context = {
    ...setting,
    siblings: new DeclaredSiblings(allAffected, step.ID, view.resolve),
    orders: new Map(),
    renumbered: findRenumbered(allAffected, view),
  };
  const informed = (affected: AffectedVariant): AffectedVariant =>
    step.type === "UPSERT" || hasUnnamedOwner(affected.variant)
      ? learningFrom(affected, allAffected)
      : affected;
  return examined.map((each) =>
    isAffected(each)
      ? [each.variant, declaredVerdict(distrusting(informed(each), misplaced), context)]
      : each,
  );
}
