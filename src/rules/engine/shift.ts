// Takes rows out of a run and puts rows in, keeping track of where the run lies in the server's list.
import {
  insertAtEnd,
  insertSorted,
  type Entering,
  type Inserted,
} from "../../core/engine/insert.js";
import { refreshed, withoutRowsOf, type Found } from "../../core/engine/locate.js";
import type { Order } from "../../core/engine/order.js";
import { fieldsBefore, type RowChange } from "../../core/model/row.js";
import { lastOf } from "../../core/model/values.js";
import { allOf, PROVED, provedIf, type Proof } from "../../core/model/verdict.js";
import type { Resolve } from "../../core/model/view.js";
import { findDisorder } from "../reading/order.js";
import type { Effect } from "./effects.js";
import type { RowRange } from "./pages.js";
import type { CacheView } from "./view.js";

/** How rows find their place in a run: by the rule's order, by the directive's, or at one end. */
export type Placing =
  | { by: "rule"; order: Order; isChecked: boolean }
  | { by: "directive"; order: Order }
  | { by: "end"; end: "TOP" | "BOTTOM"; order?: undefined };

/** A run after a step, with whether the step is certain. */
export type Shifted = RowRange & { proof: Proof };

/** The changed rows that a run holds, with the item that stands for each. */
type Held = ReadonlyMap<RowChange, unknown>;

const reachesEnd = ({ start, rows, most }: RowRange): boolean => start + rows.length >= most;

/** Whether a row that the run does not hold was before it. `undefined` if that is not known. */
function wasBeforeRun(
  { row, was }: Effect,
  run: RowRange,
  rest: unknown[],
  order: Order | undefined,
  resolve: Resolve,
): boolean | undefined {
  const against = (node: unknown): number => order?.prove(fieldsBefore(row), resolve(node)) ?? NaN;
  if (!run.start || against(lastOf(rest)) > 0) return false;
  return was && (reachesEnd(run) || against(rest[0]) < 0) ? true : undefined;
}

/** The run without the moving rows, and with bounds on the list's length after the change. */
function takeOut(
  run: RowRange,
  found: Found,
  held: Held,
  moving: Effect[],
  order: Order | undefined,
  resolve: Resolve,
): Shifted {
  const rows = withoutRowsOf(moving, run.rows, found);
  let { least, most } = run;
  for (const { row, was, is } of moving) {
    const wasIn = held.has(row) || was;
    least += Number(!!is) - Number(wasIn !== false);
    most += Number(!!is) - Number(!!wasIn);
  }
  const outside = moving.filter(({ row, was }) => was !== false && !held.has(row));
  const before = outside.map((effect) => wasBeforeRun(effect, run, rows, order, resolve));
  const mayBeInHole = outside.length > 0 && (rows.includes(undefined) || rows.includes(null));
  const proof = allOf(
    provedIf(!mayBeInHole, "page-gap"),
    provedIf(!before.includes(undefined), "unknown-before"),
  );
  return { rows, start: run.start - before.filter(Boolean).length, least, most, proof };
}

function putIn(
  rest: unknown[],
  entering: Entering[],
  placing: Placing,
  resolve: Resolve,
): Inserted {
  if (!entering.length) return { rows: rest, proved: true };
  if (placing.by === "end") return { rows: insertAtEnd(rest, entering, placing.end), proved: true };
  const ties = placing.by === "directive" ? "allowed" : "unsure";
  return insertSorted(rest, (index) => resolve(rest[index]), entering, placing.order, ties);
}

/** A row that lands at an open end of the run may lie anywhere beyond it, so it is left out. */
function trimOpenEnds(
  next: RowRange,
  old: RowRange,
  oldLast: RowChange | undefined,
  entering: Entering[],
  placing: Placing,
): RowRange {
  const { rows, start } = next;
  if (!entering.length || (!start && reachesEnd(old))) return next;
  const fieldsOf = new Map(entering.map(({ node, fields }) => [node, fields]));
  const mayBeBefore = (node: unknown): boolean =>
    fieldsOf.has(node) && (placing.by !== "end" || placing.end === "TOP");
  const mayBeBeyond = (node: unknown): boolean =>
    fieldsOf.has(node) &&
    (placing.by === "end"
      ? placing.end === "BOTTOM"
      : !(oldLast && placing.order.prove(fieldsOf.get(node), fieldsBefore(oldLast)) <= 0));
  let from = 0;
  let to = rows.length;
  if (!reachesEnd(old)) while (to && mayBeBeyond(rows[to - 1])) to--;
  if (start) while (from < to && mayBeBefore(rows[from])) from++;
  if (!from && to === rows.length) return next;
  return { ...next, rows: rows.slice(from, to), start: start + from };
}

/** No new row is shown in a place that is not proved. Those already shown stay where they are. */
function withoutLeavers(run: RowRange, found: Found, moving: Effect[], proof: Proof): Shifted {
  const leaving = moving.filter(({ is }) => !is);
  return { ...run, rows: withoutRowsOf(leaving, run.rows, found), proof };
}

function proveOrdered(
  rest: RowRange,
  entering: Entering[],
  placing: Placing,
  resolve: Resolve,
): Proof {
  if (placing.by !== "rule" || placing.isChecked || (!entering.length && !rest.start))
    return PROVED;
  return provedIf(findDisorder(rest.rows.map(resolve), placing.order) < 0, "order-contradicted");
}

/** With no order, a row that stays has nowhere to move to. A new row that a page has brought is in its place. */
function staysPut(
  { row, was, is, samePlace, isPlacedAgain }: Effect,
  held: Held,
  order?: Order,
): boolean {
  if (!is) return false;
  return order
    ? samePlace && row.before.state === "absent"
    : !isPlacedAgain && (was || held.has(row));
}

export function shift(
  run: RowRange,
  found: Found,
  effects: Effect[],
  placing: Placing,
  { resolve, provisional }: CacheView,
): Shifted {
  const { order } = placing;
  const held = new Map<RowChange, unknown>();
  for (const [index, row] of found) held.set(row, run.rows[index]);
  const moving = effects.filter((effect) => !staysPut(effect, held, order));
  const entering = moving
    .filter(({ is }) => is)
    .map(({ row }) => ({
      node: held.has(row) ? refreshed(row, held.get(row)) : row.node,
      fields: row.after.fields,
    }));

  const rest = takeOut(run, found, held, moving, order, resolve);
  const inserted = putIn(rest.rows, entering, placing, resolve);
  const placed = allOf(
    proveOrdered(rest, entering, placing, resolve),
    rest.proof,
    provedIf(inserted.proved, "unknown-order"),
  );
  if (entering.length && placed !== PROVED && !provisional)
    return withoutLeavers(run, found, moving, placed);

  const last = found.get(run.rows.length - 1);
  // The query may have put the last row where the change does, so it can neither be trimmed nor mark the run's end.
  const mayBePlaced = !reachesEnd(run) && last?.arrival === "maybe-fetched";
  if (mayBePlaced && moving.some(({ row, is }) => is && row === last))
    return withoutLeavers(run, found, moving, { reason: "race" });

  const oldLast = run.isRaced ? undefined : last;
  const next = trimOpenEnds({ ...rest, rows: inserted.rows }, run, oldLast, entering, placing);
  const { rows, start, most } = next;
  const proof = allOf(
    placed,
    provedIf(!entering.length || !rest.start || rest.rows.length, "page-gap"),
    // Rows that left a growing list's end may have vouched for the rows placed before them.
    provedIf(!mayBePlaced || run.isRaced, "race"),
  );
  return {
    rows,
    start,
    least: Math.max(next.least, rows.length && start + rows.length),
    most,
    proof,
  };
}
