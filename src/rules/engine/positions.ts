// A row that takes another's number in a run such as 0, 1, 2 may tie with it, or the server may have
// renumbered the others. The cache cannot tell which, unless the field has a null, which no position has.
import { fieldsBefore } from "../../core/model/row.js";
import type { Fields } from "../../core/model/values.js";
import type { AffectedVariant } from "./affected.js";
import type { Effect } from "./effects.js";
import type { CacheView } from "./view.js";

/** One of a variant's rows as it was before the change. */
function rowBefore(
  { variant, found }: AffectedVariant,
  index: number,
  view: CacheView,
): Fields | undefined {
  const changed = found.get(index);
  return changed ? fieldsBefore(changed) : view.resolve(variant.list?.rows?.[index]);
}

const rowsBefore = (affected: AffectedVariant, view: CacheView): (Fields | undefined)[] =>
  (affected.variant.list?.rows ?? []).map((_, index) => rowBefore(affected, index, view));

const takesPlace = ({ is, samePlace, sameMembership }: Effect): boolean =>
  !!is && !(samePlace && sameMembership);

/** Whether a row enters at a number that another row has, in a run of consecutive numbers. */
function collides(affected: AffectedVariant, field: string, view: CacheView): boolean {
  const nodes = affected.variant.list?.rows ?? [];
  // Nearly every list fails on its two ends, which spares reading the rest.
  const first = rowBefore(affected, 0, view)?.[field] as number;
  const last = rowBefore(affected, nodes.length - 1, view)?.[field] as number;
  if (Math.abs(last - first) !== nodes.length - 1 || (first === last && first > 1)) return false;
  const taken = affected.effects
    .filter(takesPlace)
    .map(({ row }) => row.after.fields?.[field] as number);
  if (!taken.some((value) => Number.isInteger(value) && (value - first) * (value - last) <= 0))
    return false;
  const values = rowsBefore(affected, view).map((row) => row?.[field]);
  const others = values.filter((_, index) => !affected.found.has(index));
  return new Set(values).size === values.length && taken.some((value) => others.includes(value));
}

/** The sort fields whose values the server may have changed in rows that the result does not name. */
export function findRenumbered(allAffected: AffectedVariant[], view: CacheView): Set<string> {
  const hasNull = (field: string): boolean =>
    allAffected.some((affected) => rowsBefore(affected, view).some((row) => row?.[field] === null));
  return new Set(
    allAffected.flatMap((affected) => {
      const field = affected.reading.sort?.[0]?.field;
      return field && field !== "id" && collides(affected, field, view) && !hasNull(field)
        ? field
        : [];
    }),
  );
}
