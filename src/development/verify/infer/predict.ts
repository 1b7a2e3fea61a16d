// Plays a directive through on the cases, to see whether it gives the server's answer in each.
import { looseOrder } from "../../../core/engine/order.js";
import type { Position } from "../../../core/model/step.js";
import { sameItems } from "../../../core/model/values.js";
import { agrees, itemsOf, rowIdOf } from "../compare.js";
import { isChanged, type Case } from "./History.js";
import { entityIn, rowsIn, valueIn } from "./inputs.js";
import type { InferredStep, RowSource, Scope } from "./model.js";
import { isInScope, type Sample } from "./scopes.js";

/** An ADD, UPSERT or REMOVE on one field. */
export interface Move extends Pick<InferredStep, "position" | "condition"> {
  operation: "ADD" | "UPSERT" | "REMOVE";
  row: RowSource;
  scope: Scope;
}

const idsIn = (value: unknown, { before, after }: Case): string[] =>
  itemsOf(value).map(
    (item) => rowIdOf(item, (each) => after.resolve(each) ?? before.resolve(each)) ?? "",
  );

export const rowsBefore = ({ start, seen }: Sample): string[] => idsIn(start, seen);
export const rowsAfter = ({ after, seen }: Sample): string[] => idsIn(after.value, seen);

export const rowsMovedBy = ({ row, operation }: Move, seen: Case): string[] =>
  rowsIn(seen, row, operation === "REMOVE" ? "REMOVE" : "ADD");

export const appliesTo = (sample: Sample, { condition, scope }: Move): boolean =>
  (!condition || !!valueIn(sample.seen, condition.flag) === condition.value) &&
  isInScope(sample, scope);

function insert(
  rows: string[],
  added: string[],
  position: Position | undefined,
  seen: Case,
): string[] {
  if (position?.type !== "SORT")
    return position?.type === "BOTTOM" ? [...rows, ...added] : [...added, ...rows];
  const { estimate } = looseOrder(position.field, position.ordering, () => undefined);
  return added.reduce((list, id) => {
    const next = list.findIndex((each) => estimate(entityIn(seen, each), entityIn(seen, id)) > 0);
    return next < 0 ? [...list, id] : [...list.slice(0, next), id, ...list.slice(next)];
  }, rows);
}

function moveRows(rows: string[], move: Move, seen: Case): string[] {
  const moved = rowsMovedBy(move, seen);
  const others = rows.filter((id) => !moved.includes(id));
  if (move.operation === "REMOVE") return others;
  if (move.operation === "UPSERT") return insert(others, moved, move.position, seen);
  return insert(
    rows,
    moved.filter((id) => !rows.includes(id)),
    move.position,
    seen,
  );
}

/** A named list is not trimmed or filled up. That is right for a feed, and wrong for a page of a fixed size. */
function givesRows(moves: Move[], sample: Sample): boolean {
  const [before, after] = [rowsBefore(sample), rowsAfter(sample)];
  // The rows are the same, so something else in the items has changed, or they have no ids.
  if (isChanged(sample) && (sameItems(before, after) || [...before, ...after].includes("")))
    return false;
  const predicted = moves.reduce((rows, move) => moveRows(rows, move, sample.seen), before);
  if (sample.after.paging.kind === "plain") return sameItems(predicted, after);
  const asRefs = (ids: string[]): unknown[] => ids.map((__ref) => ({ __ref }));
  return agrees(asRefs(predicted), {
    before: { ...sample.before, value: asRefs(before) },
    after: { ...sample.after, value: asRefs(after) },
    namedRows: sample.namedRows,
  });
}

/** Beside a list's rows, a count follows them. Alone, it takes the directive's word. */
function givesCount(moves: Move[], sample: Sample, rowsSample: Sample | undefined): boolean {
  const rows = rowsSample && rowsBefore(rowsSample);
  const isWhole = rows?.length === sample.start;
  const gains = moves.map((move) => {
    const moved = rowsMovedBy(move, sample.seen);
    if (move.operation !== "REMOVE") return moved.filter((id) => !rows?.includes(id)).length;
    return -moved.filter((id) => !isWhole || rows?.includes(id)).length;
  });
  return gains.reduce((count, gain) => count + gain, sample.start as number) === sample.after.value;
}

/** Whether some moves give what the server answered, for every value of one field in every case. */
export function explains(moves: Move[], samples: Sample[]): boolean {
  return samples.every((sample) => {
    const applied = moves.filter((move) => appliesTo(sample, move));
    const { part, rowsName } = sample.after;
    if (!applied.length || part === "other") return !isChanged(sample);
    if (part === "rows") return givesRows(applied, sample);
    if (typeof sample.start !== "number") return !isChanged(sample);
    const rows = samples.find(({ seen, after }) => seen === sample.seen && after.name === rowsName);
    return givesCount(applied, sample, rows);
  });
}
