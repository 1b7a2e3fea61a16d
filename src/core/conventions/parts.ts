// The parts of a wrapper. Each is described here once, for finding, patching and verifying it.
import { lastOf } from "../model/values.js";
import type { List, Parts } from "../model/variant.js";
import {
  COUNT,
  EDGES,
  END_CURSOR,
  HAS_NEXT,
  HAS_PREVIOUS,
  INFO,
  PAGE_COUNT,
  ROWS,
  START_CURSOR,
  TOTAL,
  TOTAL_COUNT,
} from "./conventions.js";

/** What a change does to the rows of one variant. */
export interface Tally {
  /** How many rows it gains. NaN if that is not known. */
  gain: number;
  /** The size of its pages. */
  limit: number;
}

interface Part {
  /** Its path below any `INFO` objects, the likeliest first. */
  names: RegExp[];
  holds: "array" | "number" | "boolean" | "cursor";
  /** For a total: its value after a change. NaN if that cannot be worked out. */
  after?(this: void, list: List, tally: Tally): number;
}

/** Servers differ on how many pages an empty list has. */
function pagesAfter({ count = NaN, pages = NaN }: List, { gain, limit }: Tally): number {
  if (!gain) return pages;
  const isUnderstood = count === 0 ? pages <= 1 : pages === Math.ceil(count / limit);
  return (isUnderstood && Math.ceil((count + gain) / limit)) || NaN;
}

export const PARTS: Record<keyof Parts, Part> = {
  rows: { names: [ROWS], holds: "array" },
  edges: { names: [EDGES], holds: "array" },
  count: {
    names: [TOTAL_COUNT, TOTAL, COUNT],
    holds: "number",
    after: ({ count = NaN }, { gain }) => count + gain,
  },
  pages: { names: [PAGE_COUNT], holds: "number", after: pagesAfter },
  next: { names: [HAS_NEXT], holds: "boolean" },
  previous: { names: [HAS_PREVIOUS], holds: "boolean" },
  start: { names: [START_CURSOR], holds: "cursor" },
  end: { names: [END_CURSOR], holds: "cursor" },
};

export const PART_NAMES = /* @__PURE__ */ Object.keys(PARTS) as (keyof Parts)[];

/** The parts of a list that sum up all its rows, cached or not. */
export const totalsOf = (list: List | undefined): (keyof Parts)[] =>
  PART_NAMES.filter((part) => PARTS[part].after && list?.[part] !== undefined);

/** The list without the totals that another has. */
export const withoutTotals = (list: List, other: List = list): List => ({
  ...list,
  ...Object.fromEntries(totalsOf(other).map((part) => [part, undefined])),
});

export const countNameOf = ({ paths }: List): string => lastOf(paths.count ?? []) ?? "";

/** A path without the objects that only group a wrapper's totals and flags. */
export const belowInfo = (path: readonly string[]): string =>
  path.filter((key) => !INFO.test(key)).join(".");
