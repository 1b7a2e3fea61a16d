// Was the row in this variant, is it in now, and has it moved?
import { fieldsBefore, type RowChange } from "../../model/row.js";
import type { Step } from "../../model/step.js";
import { same, type Fields, type Maybe } from "../../model/values.js";
import type { Doubt } from "../../model/verdict.js";
import type { Resolve } from "../../model/view.js";
import type { Reading } from "../../rules/reading.js";
import { runFilter, type FilterResult } from "../../rules/runFilter.js";
import type { DeclaredVariant } from "./extent.js";
import { namesOwner } from "./owner.js";

/** What one row's change means for one variant. */
export interface Effect {
  row: RowChange;
  was: Maybe;
  is: Maybe;
  /** Whether it is in the variant is the same as before, even if that is not known. */
  sameMembership: boolean;
  /** Its sort values are the same as before. */
  samePlace: boolean;
  /** Why `was` or `is` is not known. */
  doubt: Doubt | undefined;
}

const EXCLUDED: FilterResult = { value: false, reads: [] };

/** Whether a row with these fields belongs in the variant, by its owner and its filter. */
export function belongs(
  fields: Fields,
  { field, owner }: DeclaredVariant,
  { filter }: Reading,
  resolve: Resolve,
): FilterResult {
  const { parent } = field.rule;
  if (!parent) return runFilter(filter, fields, resolve);
  const owned = namesOwner(fields[parent], owner, resolve);
  if (owned === false) return { value: false, reads: [parent] };
  const { value, reads, missing } = runFilter(filter, fields, resolve);
  if (owned || value === false) return { value, reads: [...reads, parent], missing };
  return { value: undefined, reads: [...reads, parent], missing: parent };
}

/** Whether an edit leaves a field as it was. */
function keeps(row: RowChange, field: string, { unchanged }: Step): boolean {
  const value = row.after.fields?.[field];
  return value === undefined ? !!unchanged?.includes(field) : same(fieldsBefore(row)[field], value);
}

/** A filter that is unsure of an argument, rather than of a field, may depend on anything. */
const isOpaque = ({ value, missing }: FilterResult): boolean => value === undefined && !missing;

function doubtOf(was: Maybe, old: FilterResult, next: FilterResult): Doubt | undefined {
  if (isOpaque(old) || isOpaque(next)) return { reason: "unknown-filter" };
  if (next.value === undefined) return { reason: "missing-field", field: next.missing };
  return was === undefined ? { reason: "unknown-before", field: old.missing } : undefined;
}

/** The row's own field that a sort key starts from. */
export const rootFieldOf = (path: string): string => path.replace(/\..*/, "");

export function effectOf(
  row: RowChange,
  variant: DeclaredVariant,
  reading: Reading,
  step: Step,
  resolve: Resolve,
): Effect {
  const { before, after } = row;
  const old =
    before.state === "absent" ? EXCLUDED : belongs(before.fields, variant, reading, resolve);
  const next = after.fields ? belongs(after.fields, variant, reading, resolve) : EXCLUDED;
  const was = before.state === "unknown" && old.value ? undefined : old.value;
  const is = next.value;
  const doubt = doubtOf(was, old, next);

  const edited = before.state === "present" && after.state !== "removed";
  const keepsFilter = (): boolean =>
    doubt?.reason !== "unknown-filter" && next.reads.every((field) => keeps(row, field, step));
  return {
    row,
    was,
    is,
    sameMembership: is === undefined ? edited && keepsFilter() : was === is,
    samePlace: edited && !!reading.sort?.every(({ field }) => keeps(row, rootFieldOf(field), step)),
    doubt,
  };
}

/** The effect, given that the variant itself shows whether it held the row. */
export function withKnownPast(effect: Effect, held: boolean): Effect {
  const is = effect.sameMembership ? (effect.is ?? held) : effect.is;
  return {
    row: effect.row,
    was: held,
    is,
    sameMembership: is === held,
    samePlace: effect.samePlace && effect.was !== !held,
    doubt: effect.doubt?.reason === "unknown-before" ? undefined : effect.doubt,
  };
}

/** How many rows the variant gains. NaN if that is not known. */
export const gainOf = (effects: Effect[]): number =>
  effects.reduce((sum, { was, is }) => sum + Number(is) - Number(was), 0);
