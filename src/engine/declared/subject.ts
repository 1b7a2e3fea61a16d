// Gathers what is known about one declared variant before it is judged.
import type { RowChange } from "../../model/row.js";
import type { Step } from "../../model/step.js";
import type { Resolve } from "../../model/view.js";
import { NOT_FOUND, rowsIn, type Found, type Locate } from "../locate.js";
import { effectOf, withKnownPast, type Effect } from "./effects.js";
import type { DeclaredVariant, Meaning } from "./extent.js";

/** A variant, with what the change means for it. */
export interface Subject extends Meaning {
  variant: DeclaredVariant;
  /** The changed rows that it holds, by index. */
  found: Found;
  held: ReadonlySet<RowChange>;
  effects: Effect[];
  /** The changed rows whose cached state it contradicts. */
  misplaced: RowChange[];
}

const isNewAndExcluded = ({ row, is }: Effect): boolean =>
  is === false && row.before.state === "absent";

export function examine(
  variant: DeclaredVariant,
  { reading, extent }: Meaning,
  rows: RowChange[],
  step: Step,
  locate: Locate,
  resolve: Resolve,
): Subject {
  const byRule = rows.map((row) => effectOf(row, variant, reading, step, resolve));
  const found = byRule.every(isNewAndExcluded) ? NOT_FOUND : locate(variant.list?.rows);
  const held = rowsIn(found);
  const showsBefore = variant.freshness === "before";
  const misplaced: RowChange[] = [];
  const effects = byRule.map((effect) => {
    const has = held.has(effect.row);
    // A raced page is judged by the row's states, since it may show either one.
    if (extent.kind !== "whole" && !(has && showsBefore)) return effect;
    if (showsBefore && effect.was === !has) misplaced.push(effect.row);
    return withKnownPast(effect, has);
  });
  return { variant, reading, extent, found, held, effects, misplaced };
}

/** The cached state of a row that some list contradicts proves nothing about any count or page. */
export function distrusting(subject: Subject, misplaced: ReadonlySet<RowChange>): Subject {
  if (!misplaced.size || subject.extent.kind === "whole") return subject;
  const effects = subject.effects.map((effect) =>
    misplaced.has(effect.row) && !subject.held.has(effect.row)
      ? { ...effect, was: undefined, sameMembership: false }
      : effect,
  );
  return { ...subject, effects };
}
