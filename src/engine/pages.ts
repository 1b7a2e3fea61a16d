// Pages as windows on one server list. Backward pages are mirrored, so all of this reads forwards.
import type { Fields, Maybe } from "../values.js";
import { keyOf, type Variant } from "./change.js";
import { cursorsOf } from "./edges.js";
import type { Reading, Window } from "./reading.js";

/** Consecutive rows of the server's list, with bounds on that list's length. */
export interface Run {
  rows: unknown[];
  /** The position of the first row. */
  start: number;
  least: number;
  most: number;
}

export interface Sibling {
  variant: Variant;
  reading: Reading;
  window: Window;
}

/** What the cached pages of one list know between them. */
export interface Pages {
  rows: Map<number, unknown>;
  /** Where each page starts. A page whose cursor names no cached row is missing. */
  offsets: Map<Variant, number>;
  least: number;
  most: number;
}

export const facing = (rows: unknown[], { backwards }: Window): unknown[] =>
  backwards ? rows.slice().reverse() : rows;

/** A variant's own rows, taken to begin at `start`. Its total counts only if that is its true position. */
export function runOf({ variant, reading, window }: Sibling, start: number, placed: boolean): Run {
  const list = variant.list!;
  const rows = facing(list.rows!, window);
  const end = start + rows.length;
  const more: Maybe = window.backwards ? list.previous : list.next;
  const full = reading.growing ? !reading.short : rows.length >= window.limit!;
  const total = placed ? list.count : undefined;
  return {
    rows,
    start,
    least: total ?? (rows.length ? end + (more ? 1 : 0) : 0),
    // PostGraphile, for one, reports no next page for `first: 0`.
    most: total ?? (window.limit === 0 || (more ?? full) ? Infinity : end),
  };
}

/** Lines up the pages of one list. Pages that disagree with each other give `undefined`. */
export function joinPages(
  siblings: Sibling[],
  ID: string,
  resolve: (value: unknown) => Fields | undefined,
): Pages | undefined {
  const pages: Pages = { rows: new Map(), offsets: new Map(), least: 0, most: Infinity };
  const positions = new Map<unknown, number>();
  const anchors = new Map<unknown, number>();

  for (let waiting = siblings, count = 0; waiting.length !== count;) {
    count = waiting.length;
    waiting = waiting.filter((sibling) => {
      const { variant, window } = sibling;
      const anchor = window.cursor ? anchors.get(window.cursor) : -1;
      if (anchor === undefined) return true;
      const run = runOf(sibling, anchor + 1 + window.offset, true);
      const cursors = cursorsOf(variant.list!, ID, resolve);
      pages.offsets.set(variant, run.start);
      pages.least = Math.max(pages.least, run.least);
      pages.most = Math.min(pages.most, run.most);
      run.rows.forEach((node, index) => {
        const key = keyOf(node, ID);
        const position = run.start + index;
        const other = pages.rows.get(position);
        if (!key) return;
        if ((positions.get(key) ?? position) !== position || (other && keyOf(other, ID) !== key))
          pages.most = -1;
        positions.set(key, position);
        pages.rows.set(position, node);
        anchors.set(cursors.get(key)?.cursor, position);
      });
      return false;
    });
  }
  return pages.least <= pages.most ? pages : undefined;
}

/** Extends a page's rows on both sides with up to `reach` rows from its neighbours. */
export function extend(own: Run, pages: Pages, reach: number): Run {
  const { least, most } = pages;
  const from = Math.min(own.start, most);
  const take = (position: number, step: number): unknown[] => {
    const taken: unknown[] = [];
    for (; taken.length < reach && pages.rows.has(position); position += step)
      taken.push(pages.rows.get(position));
    return taken;
  };
  const left = take(from - 1, -1).reverse();
  return {
    rows: left.concat(own.rows, take(from + own.rows.length, 1)),
    start: from - left.length,
    least,
    most,
  };
}
