// Was the row in this variant, is it in now, and has it moved?
import { formOfId } from "../../core/conventions/spellings.js";
import { fieldsBefore, keeps, type RowChange } from "../../core/model/row.js";
import type { Step } from "../../core/model/step.js";
import { isObject, refOf, ROOT, same, type Fields, type Maybe } from "../../core/model/values.js";
import type { DeclaredField } from "../../core/model/variant.js";
import type { Doubt } from "../../core/model/verdict.js";
import type { Resolve } from "../../core/model/view.js";
import { branchesOf, type Path } from "../reading/paths.js";
import type { Reading } from "../reading/reading.js";
import { runFilter, type FilterResult } from "../reading/runFilter.js";
import { readVariant, type DeclaredVariant } from "./extent.js";
import type { CacheView } from "./view.js";

/** What one row's change means for one variant. */
export interface Effect {
  row: RowChange;
  was: Maybe;
  is: Maybe;
  /** Whether it is in the variant is the same as before, even if that is not known. */
  sameMembership: boolean;
  /** Its sort values are the same as before, or it is new and listed by them already. */
  samePlace: boolean;
  /** The directive gives it a place in a list with no order, even if it is listed already. */
  isPlacedAgain: boolean;
  /** The row's fields that say whether it belongs. */
  reads: string[];
  /** Why `was` or `is` is not known. */
  doubt: Doubt | undefined;
}

/** Says whether a row with these fields belongs in one variant. */
export type Belongs = (fields: Fields) => FilterResult;

const EXCLUDED: FilterResult = { value: false, reads: [] };
const INCLUDED: FilterResult = { value: true, reads: [] };

/** Stands for the field that would name a row's owner, where the rule has no `parent`. */
const NO_PARENT = "(owner)";

export function passesFilter(
  fields: Fields,
  { field }: DeclaredVariant,
  { filter }: Reading,
  { resolve, evidence, serialized }: CacheView,
): FilterResult {
  if (!filter) return INCLUDED;
  const isNoTest = (name: string): boolean => evidence.nullIsNoTest.has(`${field.rule.of}.${name}`);
  const resolveSerialized: Resolve = (value) => {
    const related = resolve(value);
    return related && serialized(related);
  };
  return runFilter((row) => filter(row, isNoTest), serialized(fields), resolveSerialized);
}

/** Whether a row's `parent` value (an id, a reference or an array of them) names the entity `owner`. */
export function namesOwner(value: unknown, owner: string, view: CacheView): Maybe {
  if (value == null) return value === null ? false : undefined;
  if (Array.isArray(value)) {
    const answers = value.map((item) => namesOwner(item, owner, view));
    return answers.includes(true) || (answers.includes(undefined) ? undefined : false);
  }
  if (isObject(value)) return refOf(value) ? refOf(value) === owner : undefined;
  // A node id cannot be matched with a foreign key, so only a key of the same form is compared.
  const key = view.keysOf(owner).find((each) => formOfId(each) === formOfId(value));
  return key === undefined ? key : `${key as string}` === `${value as string}`;
}

/** Whether a row belongs in the variant, by its owner and its filter. `owned` is for a rule with no `parent`. */
export function belongs(
  fields: Fields,
  variant: DeclaredVariant,
  reading: Reading,
  view: CacheView,
  owned: Maybe = variant.owner === ROOT || undefined,
): FilterResult {
  const { parent } = variant.field.rule;
  const isOwned = parent ? namesOwner(fields[parent], variant.owner, view) : owned;
  if (isOwned === false) return parent ? { value: false, reads: [parent] } : EXCLUDED;
  const passed = passesFilter(fields, variant, reading, view);
  if (isOwned && !parent) return passed;
  const reads = parent ? [...passed.reads, parent] : passed.reads;
  if (isOwned || !passed.value) return { ...passed, reads };
  return { value: undefined, reads, missing: parent ?? NO_PARENT };
}

/** A filter that is unsure of an argument, rather than of a field, may depend on anything. */
const isOpaque = ({ value, missing }: FilterResult): boolean => value === undefined && !missing;

function doubtOf(was: Maybe, old: FilterResult, next: FilterResult): Doubt | undefined {
  if (isOpaque(old) || isOpaque(next)) return { reason: "unknown-filter" };
  if (next.missing === NO_PARENT) return { reason: "unknown-owner" };
  if (next.value === undefined) return { reason: "missing-field", field: next.missing };
  if (was !== undefined) return undefined;
  return { reason: "unknown-before", field: old.missing === NO_PARENT ? "owner" : old.missing };
}

/** The row's own field that a sort key starts from. */
export const rootFieldOf = (path: string): string =>
  path.includes(".") ? path.slice(0, path.indexOf(".")) : path;

/** A filter that lacks one value may have stopped before its other tests, whose fields matter all the same. */
function unreachedFields(
  row: RowChange,
  reading: Reading,
  { rule, origin }: DeclaredField,
): string[] {
  if (origin !== "user" || !rule.filter) return [];
  const { tried, written } = branchesOf(reading, rule);
  const isField = ([name = ""]: Path): boolean => name in row.fields || name in fieldsBefore(row);
  return [...tried, ...written.filter(isField)].map(([name = ""]) => name);
}

export function effectOf(
  row: RowChange,
  test: Belongs,
  reading: Reading,
  step: Step,
  field: DeclaredField,
): Effect {
  const { sort } = reading;
  const { before, after } = row;
  const old = before.state === "absent" ? EXCLUDED : test(fieldsBefore(row));
  const next = after.fields ? test(after.fields) : EXCLUDED;
  const was = before.state === "unknown" && old.value ? undefined : old.value;
  const is = next.value;
  const doubt = doubtOf(was, old, next);

  const edited = before.state === "present" && after.state !== "removed";
  const keepsFilter = (): boolean =>
    doubt?.reason !== "unknown-filter" &&
    [...next.reads, ...unreachedFields(row, reading, field)].every((name) =>
      keeps(row, name, step),
    );
  const isPlacedAgain = step.type === "UPSERT" && !!step.position && !sort?.length;
  return {
    row,
    isPlacedAgain,
    reads: [...old.reads, ...next.reads],
    was,
    is,
    sameMembership: is === undefined ? edited && keepsFilter() : was === is,
    samePlace:
      edited &&
      !isPlacedAgain &&
      !!sort?.every(({ field }) => keeps(row, rootFieldOf(field), step)),
    doubt,
  };
}

/** The effect, given that a list shows whether the row was in the variant. */
export function withKnownPast(effect: Effect, held: boolean): Effect {
  const is = effect.sameMembership ? (effect.is ?? held) : effect.is;
  return {
    ...effect,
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
