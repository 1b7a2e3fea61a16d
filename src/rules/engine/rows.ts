// The new rows of a declared list: its run is shifted, and its window cut from the result.
import type { Window } from "../../core/conventions/paging.js";
import { withoutRowsOf, type Found } from "../../core/engine/locate.js";
import { looseOrder, type Order } from "../../core/engine/order.js";
import { memo } from "../../core/model/tables.js";
import { hasRows, type ListWithRows } from "../../core/model/variant.js";
import {
  allOf,
  NO_PATCH,
  PROVED,
  provedIf,
  type Patch,
  type Proof,
} from "../../core/model/verdict.js";
import { orderBy, reversed } from "../reading/order.js";
import { withRuleWarnings } from "../warnings/index.js";
import type { AffectedVariant } from "./affected.js";
import { hasPositionalCursors, patchWithEdges } from "./connection.js";
import type { ChangeContext } from "./DeclaredSiblings.js";
import type { Effect } from "./effects.js";
import { holdsAll } from "./extent.js";
import { facing, runOf, type RowRange, type Slice } from "./pages.js";
import { shift, type Placing } from "./shift.js";

/** A page's surroundings before the change. */
interface Surroundings {
  run: RowRange;
  found: Found;
  /** Where the page starts. `undefined` if its cursor names no cached row. */
  position: number | undefined;
}

/** Where a page starts after the change. */
interface Start {
  offset: number;
  proof: Proof;
}

function placingOf({ window }: Slice, affected: AffectedVariant, context: ChangeContext): Placing {
  const { backwards } = window;
  const { sort, usualSort } = affected.reading;
  const { resolve, evidence } = context.view;
  const { position = { type: affected.variant.field.rule.row ?? "TOP" } } = context.change.step;
  const faced = (order: Order): Order => (backwards ? reversed(order) : order);
  if (sort?.length) {
    const isChecked = evidence.isChecked(affected.variant);
    return {
      by: "rule",
      order: faced(memo(context.orders, sort, () => orderBy(sort, resolve))),
      isChecked,
    };
  }
  if (usualSort) {
    const { estimate } = faced(orderBy(usualSort, resolve));
    return { by: "directive", order: { estimate, prove: () => 0 } };
  }
  if (position.type === "SORT")
    return {
      by: "directive",
      order: faced(looseOrder(position.field, position.ordering, resolve)),
    };
  return { by: "end", end: (position.type === "BOTTOM") === backwards ? "TOP" : "BOTTOM" };
}

/** A whole list with no order may take a row anywhere. A page must be told where. */
function proveHasPlace(
  { reading, extent, variant }: AffectedVariant,
  effects: Effect[],
  { change }: ChangeContext,
): Proof {
  if (!reading.sort) return provedIf(!effects.some(({ is }) => is), "unknown-order");
  const isTold = change.step.position ?? variant.field.rule.row;
  if (reading.sort.length || extent.kind === "whole" || isTold) return PROVED;
  return provedIf(!effects.some(({ was, is }) => is && !was), "unknown-order");
}

/** The slice's rows, and as many from its cached neighbours as the effects could pull in. */
function surround(
  slice: Slice,
  reach: number,
  affected: AffectedVariant,
  context: ChangeContext,
): Surroundings {
  const { list, extent, window } = slice;
  const isAllCached = holdsAll(list, window);
  const hasNeighbours =
    extent.kind === "page" && affected.variant.freshness === "before" && !isAllCached;
  const pages = hasNeighbours ? context.siblings.pagesAround(affected) : undefined;
  const stated = window.cursor ? undefined : window.offset;
  const position = pages ? pages.startOf(list) : stated;
  // The total of a list with appended rows is from before the change, and its rows may not be.
  const isAppended = affected.variant.freshness === "appended";
  const own = isAppended
    ? { ...runOf({ ...slice, list: { ...list, count: undefined } }, position), isRaced: true }
    : runOf(slice, position);
  const run =
    pages && position !== undefined
      ? pages.extend(own, reach + (window.cursor ? window.offset : 0))
      : own;
  return {
    run,
    position,
    found: run.rows === list.rows ? affected.found : context.locate(run.rows),
  };
}

/** A page that follows a cursor starts wherever the cursor's row is now. */
function followCursor(
  { offset: skipped }: Window,
  { run, found, position }: Surroundings,
  next: RowRange,
  effects: Effect[],
  positional: boolean,
): Start {
  const placed = position !== undefined;
  const old = position ?? 1;
  const anchor = old - 1 - skipped - run.start;
  const anchorRow = found.get(placed ? anchor : skipped < 0 ? 0 : -1);
  if (effects.some(({ row }) => row === anchorRow))
    return { offset: next.start + old - run.start, proof: { reason: "unknown-cursor" } };
  const offset = placed
    ? next.start + next.rows.indexOf(run.rows[anchor]) + 1 + skipped
    : next.start;
  return { offset, proof: provedIf(offset === old || (placed && !positional), "unknown-cursor") };
}

/** The rows from `offset` up to `end`, which the run must cover. */
function cut({ rows, start }: RowRange, offset: number, end: number): unknown[] {
  return rows.slice(Math.max(0, offset - start), Math.max(0, end - start));
}

function proveCovered({ rows, start, most }: RowRange, offset: number, end: number): Proof {
  const wanted = Math.min(end, most);
  return provedIf(
    wanted <= offset || (start <= offset && start + rows.length >= wanted),
    "page-gap",
  );
}

/** Sets the flag that says whether rows lie beyond `end`. */
function withPageFlag(
  patch: Patch,
  { list, extent, window }: Slice,
  next: RowRange,
  end: number,
  hasLostUnloaded: boolean,
): Patch {
  const part = window.backwards ? "previous" : "next";
  if (!list.paths[part] || !patch.parts || extent.kind === "whole") return patch;
  if (end < next.least || end >= next.most)
    return { parts: { ...patch.parts, [part]: end < next.least }, proof: patch.proof };
  // Beyond a growing list's end, only a row that has left can have changed the flag.
  const isKnown = extent.kind === "growing" && !(list[part] && hasLostUnloaded);
  return isKnown ? patch : { parts: patch.parts, proof: { reason: "page-gap" } };
}

/** The flag for rows on the cursor's side holds for as long as the cursor's own row is known to stay. */
function proveBackFlag(
  { list, window }: Slice,
  { position }: Surroundings,
  effects: Effect[],
): Proof {
  const flag = window.backwards ? list.next : list.previous;
  const mayFlip = effects.some(({ was, is }) => was !== is && !!is !== flag);
  return provedIf(flag === undefined || position !== undefined || !mayFlip, "page-gap");
}

/** Applies the effects to a variant's rows. */
export function patchRows(
  list: ListWithRows,
  effects: Effect[],
  affected: AffectedVariant,
  context: ChangeContext,
): Patch {
  const { extent } = affected;
  const { window } = extent;
  const { view } = context;
  if (!window) return { proof: { reason: "unknown-page" } };
  if (window.limit === 0) return { proof: provedIf(list.next === undefined, "unknown-page") };
  const hasPlace = proveHasPlace(affected, effects, context);
  if (hasPlace !== PROVED && !view.provisional) return { proof: hasPlace };

  const slice = { list, extent, window };
  const around = surround(slice, effects.length + 1, affected, context);
  const next = shift(around.run, around.found, effects, placingOf(slice, affected, context), view);
  const { offset, proof: anchored }: Start = window.cursor
    ? followCursor(window, around, next, effects, hasPositionalCursors(affected, view.resolve))
    : { offset: window.offset, proof: PROVED };

  const isPage = extent.kind === "page";
  const end = isPage ? offset + window.limit : next.rows.length;
  const rows = facing(isPage ? cut(next, offset, end) : next.rows, window);
  const patch = withPageFlag(
    patchWithEdges(list, rows, effects, affected, context),
    slice,
    next,
    end,
    effects.some(({ row, was, is }) => was !== false && !is && !affected.held.has(row)),
  );
  // A growing list with no row left has nothing to show, and no cursor to go on from.
  const covered = isPage || !rows.length ? proveCovered(next, offset, isPage ? end : 1) : PROVED;
  const placed = allOf(
    hasPlace,
    next.proof,
    anchored,
    covered,
    proveBackFlag(slice, around, effects),
  );
  return {
    parts: patch.parts,
    proof: allOf(
      withRuleWarnings((warnings) =>
        warnings.blameMissingField(placed, effects, affected.reading.sort),
      ) ?? placed,
      patch.proof,
    ),
  };
}

/** Takes the rows of some effects out of a variant, and puts none in. */
export function removeRows(
  leaving: Effect[],
  affected: AffectedVariant,
  context: ChangeContext,
): Patch {
  const { found } = affected;
  const { list } = affected.variant;
  if (!found.size || !hasRows(list)) return NO_PATCH;
  const rows = withoutRowsOf(leaving, list.rows, found);
  return patchWithEdges(list, rows, [], affected, context);
}
