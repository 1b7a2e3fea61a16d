// Pages as windows on one server list. Backward pages are mirrored, so all of this reads forwards.
import { rowKeyOf } from "../../core/model/row.js";
import type { ListWithRows } from "../../core/model/variant.js";
import type { Resolve } from "../../core/model/view.js";
import { COUNT } from "../../core/conventions/conventions.js";
import type { Window } from "../../core/conventions/paging.js";
import { countNameOf } from "../../core/conventions/parts.js";
import { knownEdges } from "../../core/engine/edges.js";
import type { Extent } from "./extent.js";

/** Consecutive rows of the server's list, with bounds on that list's length. */
export interface RowRange {
  rows: unknown[];
  /** The position of the first row. */
  start: number;
  least: number;
  most: number;
  /** Its rows may show the change already. */
  isRaced?: boolean;
}

/** A variant's rows, and the part of the server's list that they are. */
export interface Slice {
  list: ListWithRows;
  extent: Extent;
  window: Window;
}

export const facing = (rows: unknown[], { backwards }: Window): unknown[] =>
  backwards ? rows.slice().reverse() : rows;

/** A slice's own rows. Without `position`, they lie somewhere after the start. */
export function runOf({ list, extent, window }: Slice, position: number | undefined): RowRange {
  const rows = facing(list.rows, window);
  const start = position ?? 1;
  const end = start + rows.length;
  const more = window.backwards ? list.previous : list.next;
  const full = extent.kind === "growing" ? !extent.ended : rows.length >= window.limit;
  const mayBePageLength = COUNT.test(countNameOf(list)) && list.count === rows.length;
  const total = position === undefined || mayBePageLength ? undefined : list.count;
  // PostGraphile, for one, reports no next page for `first: 0`.
  const mayGoOn = window.limit === 0 || (more ?? full);
  return {
    rows,
    start,
    least: total ?? (rows.length ? end + (more ? 1 : 0) : 0),
    most: total ?? (mayGoOn ? Infinity : end),
  };
}

/** What the cached pages of one server list know between them. */
export class LinedUpPages {
  private readonly rows = new Map<number, unknown>();
  private readonly positionsByKey = new Map<unknown, number>();
  private readonly positionsByCursor = new Map<unknown, number>();
  private readonly starts = new Map<ListWithRows, number>();
  private least = 0;
  private most = Infinity;
  /** The position after the last row that any page holds. */
  private end = 0;
  private clash = false;

  constructor(
    slices: Slice[],
    private readonly ID: string,
    private readonly resolve: Resolve,
  ) {
    // A page that follows a cursor waits for the page that holds that cursor.
    let waiting = slices;
    for (let before = Infinity; waiting.length < before;) {
      before = waiting.length;
      waiting = waiting.filter((slice) => !this.add(slice));
    }
  }

  get agree(): boolean {
    return !this.clash && Math.max(this.least, this.end) <= this.most;
  }

  /** Where a page starts. `undefined` if its cursor names no cached row. */
  startOf(list: ListWithRows): number | undefined {
    return this.starts.get(list);
  }

  /** Extends a page's rows on both sides with up to `reach` rows from its neighbours. */
  extend(own: RowRange, reach: number): RowRange {
    const { least, most } = this;
    const from = Math.min(own.start, most);
    const left = this.take(from - 1, -1, reach).reverse();
    const right = this.take(from + own.rows.length, 1, reach);
    return { rows: left.concat(own.rows, right), start: from - left.length, least, most };
  }

  private take(from: number, direction: number, reach: number): unknown[] {
    const taken: unknown[] = [];
    for (let at = from; taken.length < reach && this.rows.has(at); at += direction)
      taken.push(this.rows.get(at));
    return taken;
  }

  private add(slice: Slice): boolean {
    const { list, window } = slice;
    const anchor = window.cursor ? this.positionsByCursor.get(window.cursor) : -1;
    if (anchor === undefined) return false;
    const run = runOf(slice, anchor + 1 + window.offset);
    const edges = knownEdges(list, this.ID, this.resolve);
    this.starts.set(list, run.start);
    this.least = Math.max(this.least, run.least);
    this.most = Math.min(this.most, run.most);
    run.rows.forEach((node, index) => {
      const key = rowKeyOf(node, this.ID);
      if (key) this.place(node, key, edges.get(key)?.cursor, run.start + index);
    });
    return true;
  }

  private place(node: unknown, key: string, cursor: unknown, position: number): void {
    const other = this.rows.get(position);
    this.clash ||= (this.positionsByKey.get(key) ?? position) !== position;
    this.clash ||= !!other && rowKeyOf(other, this.ID) !== key;
    this.end = Math.max(this.end, position + 1);
    this.rows.set(position, node);
    this.positionsByKey.set(key, position);
    this.positionsByCursor.set(cursor, position);
  }
}
