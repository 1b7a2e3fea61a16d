// Gathers what is known about one declared variant before it is judged.
import { NOT_FOUND, rowsIn, type Found, type Locate } from "../../core/engine/locate.js";
import type { DeclaredChange } from "../../core/model/change.js";
import { fieldsBefore, type RowChange } from "../../core/model/row.js";
import { memo } from "../../core/model/tables.js";
import { ROOT, type Fields, type Maybe } from "../../core/model/values.js";
import type { DeclaredField } from "../../core/model/variant.js";
import type { FilterResult } from "../reading/runFilter.js";
import { belongs, effectOf, passesFilter, withKnownPast, type Effect } from "./effects.js";
import { holdsAll, type DeclaredVariant, type Meaning } from "./extent.js";
import type { CacheView } from "./view.js";

/** A variant, with what the change means for it. */
export interface AffectedVariant extends Meaning {
  variant: DeclaredVariant;
  /** The changed rows that it holds, by index. */
  found: Found;
  held: ReadonlySet<RowChange>;
  effects: Effect[];
  /** The changed rows whose cached state it contradicts. */
  misplaced: RowChange[];
}

interface Setting {
  change: DeclaredChange;
  view: CacheView;
  locate: Locate;
  /** What the rule says of the rows, by owner and arguments. Pages of one list are judged once. */
  judged: Map<DeclaredField, Map<string, Map<string, Effect[]>>>;
}

const isNewAndExcluded = ({ row, is }: Effect): boolean =>
  is === false && row.before.state === "absent";

/** Whether only the lists themselves can show that the variant's owner has a row. */
export const hasUnnamedOwner = ({ owner, field }: DeclaredVariant): boolean =>
  owner !== ROOT && !field.rule.parent;

/** A list that holds the row shows that its owner has it. A whole list that should, and does not, shows the opposite. */
function ownerHas(
  row: RowChange,
  variant: DeclaredVariant,
  { reading, extent }: Meaning,
  { view, locate, change: { joins } }: Setting,
): Maybe {
  if (rowsIn(locate(variant.list?.rows)).has(row)) return true;
  if (joins && variant.owner !== joins.owner) return false;
  // Another list of the same owner may be another relation. A count beside the list is taken to count it.
  if (joins && (variant.field === joins.field || !variant.list?.rows)) return true;
  const isWhole =
    extent.kind === "whole" || (extent.kind === "page" && holdsAll(variant.list, extent.window));
  if (row.before.state !== "present" || !isWhole) return undefined;
  return passesFilter(fieldsBefore(row), variant, reading, view).value ? false : undefined;
}

function effectByRule(
  row: RowChange,
  variant: DeclaredVariant,
  meaning: Meaning,
  setting: Setting,
): Effect {
  const { change, view } = setting;
  const { reading } = meaning;
  const owned = hasUnnamedOwner(variant) ? ownerHas(row, variant, meaning, setting) : true;
  const test = (fields: Fields): FilterResult =>
    change.memberOf
      ? passesFilter(fields, variant, reading, view)
      : belongs(fields, variant, reading, view, owned);
  return effectOf(row, test, reading, change.step, variant.field);
}

function effectsByRule(
  variant: DeclaredVariant,
  meaning: Meaning,
  rows: RowChange[],
  setting: Setting,
): Effect[] {
  const findEffects = (): Effect[] =>
    rows.map((row) => effectByRule(row, variant, meaning, setting));
  // A filter may read a cursor, as when that is a date.
  if (hasUnnamedOwner(variant) || meaning.reading.window?.cursor) return findEffects();
  const byOwner = memo(
    setting.judged,
    variant.field,
    () => new Map<string, Map<string, Effect[]>>(),
  );
  const byArguments = memo(byOwner, variant.owner, () => new Map<string, Effect[]>());
  return memo(byArguments, meaning.reading.listKey, findEffects);
}

export function examine(
  variant: DeclaredVariant,
  meaning: Meaning,
  rows: RowChange[],
  setting: Setting,
): AffectedVariant {
  const { reading, extent } = meaning;
  const byRule = effectsByRule(variant, meaning, rows, setting);
  const found = byRule.every(isNewAndExcluded) ? NOT_FOUND : setting.locate(variant.list?.rows);
  const held = rowsIn(found);
  const showsBefore = variant.freshness === "before";
  const misplaced: RowChange[] = [];
  const effects = byRule.map((effect) => {
    const has = held.has(effect.row);
    // A new row that a further page has brought is in its place, with its cursor.
    if (has && variant.freshness === "appended" && effect.row.before.state === "absent")
      return { ...effect, samePlace: true };
    // A raced page is judged by the row's states, since it may show either one.
    if (extent.kind !== "whole" && !(has && showsBefore)) return effect;
    if (showsBefore && effect.was === !has) misplaced.push(effect.row);
    return withKnownPast(effect, has);
  });
  return { variant, reading, extent, found, held, effects, misplaced };
}

/** The cached state of a row that some list contradicts proves nothing about any count or page. */
export function distrusting(
  affected: AffectedVariant,
  misplaced: ReadonlySet<RowChange>,
): AffectedVariant {
  if (!misplaced.size || affected.extent.kind === "whole") return affected;
  const effects = affected.effects.map((effect) =>
    misplaced.has(effect.row) && !affected.held.has(effect.row)
      ? { ...effect, was: undefined, sameMembership: false }
      : effect,
  );
  return { ...affected, effects };
}

export const hasSameRows = (
  { variant, reading }: AffectedVariant,
  other: AffectedVariant,
): boolean =>
  variant.owner === other.variant.owner &&
  variant.field.rule.filter === other.variant.field.rule.filter &&
  variant.field.rule.of === other.variant.field.rule.of &&
  reading.filterKey === other.reading.filterKey &&
  // Two relations of one owner may differ in nothing that their rules say.
  (!hasUnnamedOwner(variant) || variant.field === other.variant.field);

/** A count or page that cannot tell whether it had a row learns it from a whole list of the same rows. */
export function learningFrom(
  affected: AffectedVariant,
  allAffected: AffectedVariant[],
): AffectedVariant {
  if (!affected.effects.some(({ was }) => was === undefined)) return affected;
  const whole = allAffected.find(
    (other) =>
      other.extent.kind === "whole" &&
      other.variant.freshness === "before" &&
      hasSameRows(affected, other),
  );
  if (!whole) return affected;
  const effects = affected.effects.map((effect) =>
    effect.was === undefined ? withKnownPast(effect, whole.held.has(effect.row)) : effect,
  );
  return { ...affected, effects };
}
