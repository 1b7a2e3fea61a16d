// Declared lists: each variant is judged by its own arguments, and patched only where that is proof.
import type { DeclaredChange } from "../../model/change.js";
import type { RowChange } from "../../model/row.js";
import { memo } from "../../model/tables.js";
import type { Variant } from "../../model/variant.js";
import { passedOver, unsure, type Verdict } from "../../model/verdict.js";
import type { CacheView } from "../../model/view.js";
import { locator } from "../locate.js";
import { readVariant, type DeclaredVariant } from "./extent.js";
import { judge } from "./judge.js";
import { Peers } from "./Peers.js";
import { distrusting, examine, type Subject } from "./subject.js";

const isSubject = (value: Subject | [Variant, Verdict]): value is Subject => !Array.isArray(value);

export function decideDeclared(
  variants: DeclaredVariant[],
  change: DeclaredChange,
  view: CacheView,
): [Variant, Verdict][] {
  const { step } = change;
  const { resolve } = view;
  const locate = locator(change.rows, step.ID, resolve);
  const news = change.rows.filter(({ arrival }) => arrival !== "repeat");
  const rowsByType = new Map<string, RowChange[]>();

  const examined = variants.map((variant): Subject | [Variant, Verdict] => {
    const { of } = variant.field.rule;
    const rows = memo(rowsByType, of, () => news.filter(({ type }) => view.isType(type, of)));
    if (!rows.length)
      return [variant, passedOver(news.length < change.rows.length ? "repeat" : "unaffected")];
    const meaning = readVariant(variant);
    if ("reason" in meaning) return [variant, unsure(meaning)];
    return examine(variant, meaning, rows, step, locate, resolve);
  });

  const subjects = examined.filter(isSubject);
  const misplaced = new Set(subjects.flatMap((subject) => subject.misplaced));
  const peers = new Peers(subjects, step.ID, resolve);
  const context = { change, view, peers, locate, orders: new Map() };
  return examined.map((each) =>
    isSubject(each) ? [each.variant, judge(distrusting(each, misplaced), context)] : each,
  );
}
