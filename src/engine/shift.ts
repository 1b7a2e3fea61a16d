// Takes rows out of a run and puts rows in, keeping track of where the run lies in the server's list.
import type { Placement } from "../directive/types.js";
import { refreshed, splice, type Found, type Transition, type World } from "./change.js";
import type { Effect } from "./effects.js";
import { contradicts, insertAtEnd, insertSorted, type Order } from "./order.js";
import type { Run } from "./pages.js";
import type { Reason } from "./verdict.js";

/** How a variant is ordered: by its rule, or else as the directive says. */
export interface Ordering {
  order?: Order;
  /** The directive's `row`. With an `order`, it means that ties are allowed. */
  row?: Placement;
  /** Whether a row with no order goes at the far end of the run. */
  last: boolean;
}

export function shift(
  run: Run,
  found: Found,
  effects: Effect[],
  { order, row: placement, last }: Ordering,
  world: World,
): Run & { unsure?: Reason } {
  let { start, least, most } = run;
  let unsure: Reason | undefined;
  let holes: boolean | undefined;
  const complete = start + run.rows.length >= most;
  const held = new Map<Transition, unknown>();
  found.forEach((row, index) => held.set(row, run.rows[index]));
  // With no order, a row that stays has nowhere to move to.
  const moving = effects.filter(({ row, was, is }) => order || !is || !(was || held.has(row)));
  const leaving = new Set(moving.map(({ row }) => row));
  const rest = splice(run.rows, found, (row, node) => !leaving.has(row) && refreshed(row, node));
  const entering = moving
    .filter(({ is }) => is)
    .map(({ row }) => ({
      after: row.after,
      node: held.has(row) ? refreshed(row, held.get(row)) : row.node,
    }));
  const values = order && (entering.length || start) ? rest.map(world.resolve) : [];
  if (order && !placement && contradicts(values, order)) unsure = "order-contradicted";

  for (const { row, was, is } of moving) {
    const wasIn = held.has(row) || was;
    least += +!!is - +(wasIn !== false);
    most += +!!is - +!!wasIn;
    if (held.has(row) || was === false) continue;
    // The row was somewhere outside the run. Only a place before it shifts the run.
    const before = (edge: number): number => (order ? order(row.before, values[edge], true) : NaN);
    if ((holes ??= rest.includes(undefined) || rest.includes(null))) unsure ??= "page-gap";
    if (!start || before(values.length - 1) > 0) continue;
    if (was && (complete || before(0) < 0)) start--;
    else unsure ??= "unknown-before";
  }

  let rows = rest;
  if (entering.length) {
    let proved = true;
    if (order) [rows, proved] = insertSorted(rest, values, entering, order, !!placement);
    else rows = insertAtEnd(rest, entering, last);
    if (!proved) unsure ??= "unknown-order";

    if (unsure && !world.provisional) {
      // No new row is shown in a place that is not proved. Those already shown stay where they are.
      const staying = new Set(effects.filter(({ is }) => is).map(({ row }) => row));
      return {
        ...run,
        rows: splice(
          run.rows,
          found,
          (row, node) => (!leaving.has(row) || staying.has(row)) && node,
        ),
        unsure,
      };
    }
  }
  if (entering.length && (start || !complete)) {
    // A row that lands at an open end of the run may lie anywhere beyond it.
    const states = new Map<unknown, (typeof entering)[number]["after"]>(
      entering.map(({ node, after }) => [node, after]),
    );
    const oldLast = found.get(run.rows.length - 1);
    const beyond = (node: unknown): boolean =>
      states.has(node) &&
      (order ? !(oldLast && order(states.get(node), oldLast.before, true) <= 0) : last);
    let from = 0;
    let to = rows.length;
    if (!complete) while (to && beyond(rows[to - 1])) to--;
    if (start) while (from < to && states.has(rows[from]) && (order || !last)) from++;
    if (start && !rest.length) unsure ??= "page-gap";
    start += from;
    if (from || to < rows.length) rows = rows.slice(from, to);
  }
  // Rows that left a growing list's end may have vouched for the rows placed before them.
  if (!complete && found.get(run.rows.length - 1)?.brought) unsure ??= "race";
  return { rows, start, least: Math.max(least, rows.length && start + rows.length), most, unsure };
}
