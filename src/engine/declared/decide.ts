// Declared lists: each variant is judged by its own arguments, and patched only where that is proof.
import type { DeclaredChange } from "../../model/change.js";
import type { RowChange } from "../../model/row.js";
import { memo } from "../../model/tables.js";
import type { Variant } from "../../model/variant.js";
import { passedOver, PROVED, unsure, type Doubt, type Verdict } from "../../model/verdict.js";
import type { CacheView } from "../../model/view.js";
import { locator } from "../locate.js";
import { checkRule, proveRule } from "./check.js";
import { DeclaredPeers } from "./DeclaredPeers.js";
import { readVariant, type DeclaredVariant, type Meaning } from "./extent.js";
import { findRenumbered } from "./positions.js";
import { distrusting, examine, hasUnnamedOwner, learningFrom, type Subject } from "./subject.js";
import { declaredVerdict } from "./verdict.js";

const isSubject = (value: Subject | [Variant, Verdict]): value is Subject => !Array.isArray(value);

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

  const examined = meanings.map(([variant, meaning]): Subject | [Variant, Verdict] => {
    const { of } = variant.field.rule;
    const rows = memo(rowsByType, of, () => news.filter(({ type }) => view.isType(type, of)));
    if (!rows.length)
      return [variant, passedOver(news.length < change.rows.length ? "repeat" : "unaffected")];
    if ("reason" in meaning) return [variant, unsure(meaning)];
    const believed = proveRule(variant, meaning.reading, view);
    if (believed !== PROVED) return [variant, unsure(believed)];
    return examine(variant, meaning, rows, setting);
  });

  const subjects = examined.filter(isSubject);
  const misplaced = new Set<RowChange>();
  for (const subject of subjects) for (const row of subject.misplaced) misplaced.add(row);
  const context = {
    ...setting,
    peers: new DeclaredPeers(subjects, step.ID, view.resolve),
    orders: new Map(),
    renumbered: findRenumbered(subjects, view),
  };
  const informed = (subject: Subject): Subject =>
    step.type === "UPSERT" || hasUnnamedOwner(subject.variant)
      ? learningFrom(subject, subjects)
      : subject;
  return examined.map((each) =>
    isSubject(each)
      ? [each.variant, declaredVerdict(distrusting(informed(each), misplaced), context)]
      : each,
  );
}
