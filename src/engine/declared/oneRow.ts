// The commonest case, which needs no neighbouring page: one row enters or leaves the start of a plain list.
import { memo } from "../../model/tables.js";
import type { Fields } from "../../model/values.js";
import type { ListWithRows } from "../../model/variant.js";
import type { Resolve } from "../../model/view.js";
import { orderBy, type Order } from "../../rules/order.js";
import { startsAtStart } from "../../rules/paging.js";
import type { Extent } from "./extent.js";
import { isConnection } from "../edges.js";
import type { Context } from "./context.js";
import type { Effect } from "./effects.js";
import type { Subject } from "./subject.js";

/** The index of the first row that sorts after `fields`. */
function search(
  nodes: unknown[],
  fields: Fields | undefined,
  { estimate }: Order,
  resolve: Resolve,
): number {
  let low = 0;
  let high = nodes.length;
  // New rows often go first, so the first probe is there.
  for (let middle = 0; low < high; middle = (low + high) >> 1) {
    if (estimate(resolve(nodes[middle]), fields) > 0) high = middle;
    else low = middle + 1;
  }
  return low;
}

function withRow(
  nodes: unknown[],
  { row }: Effect,
  { reading, variant }: Subject,
  context: Context,
): unknown[] | undefined {
  const { sort } = reading;
  const { resolve, evidence } = context.view;
  if (!sort?.length || !evidence.isChecked(variant)) return undefined;
  const order = memo(context.orders, sort, () => orderBy(sort, resolve));
  const { fields } = row.after;
  const index = search(nodes, fields, order, resolve);
  const isProved =
    (index === 0 || order.prove(resolve(nodes[index - 1]), fields) < 0) &&
    (index === nodes.length || order.prove(fields, resolve(nodes[index])) < 0);
  if (!isProved) return undefined;
  const rows = nodes.slice();
  rows.splice(index, 0, row.node);
  return rows;
}

/** Whether the variant is the start of its list, with no total, flag or cursor that its rows must agree with. */
function isPlainStart(list: ListWithRows, { kind, window }: Extent): boolean {
  if (kind !== "whole" && kind !== "page") return false;
  const isBare = !isConnection(list) && list.next === undefined && list.count === undefined;
  return isBare && startsAtStart(window) && !window.backwards;
}

/** The variant's new rows, if this is that case and they are certain. Otherwise `patchRows` decides. */
export function patchOneRow(
  list: ListWithRows,
  effects: Effect[],
  subject: Subject,
  context: Context,
): unknown[] | undefined {
  const { extent, found, variant } = subject;
  const { window } = extent;
  const effect = effects.length === 1 ? effects[0] : undefined;
  if (!effect || !window || !isPlainStart(list, extent) || variant.freshness !== "before")
    return undefined;

  if (effect.is && effect.was === false && !found.size) {
    const rows = withRow(list.rows, effect, subject, context);
    if (rows && rows.length > window.limit) rows.pop();
    return rows;
  }
  if (effect.is || found.size !== 1 || list.rows.length >= window.limit) return undefined;
  for (const [index, row] of found) {
    if (row !== effect.row) break;
    const rows = list.rows.slice();
    rows.splice(index, 1);
    return rows;
  }
  return undefined;
}
