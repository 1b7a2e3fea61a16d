// Takes a variant's value apart.
import type { Shape } from "../model/rule.js";
import type { List, Parts } from "../model/variant.js";
import { valueAt, type Resolve } from "../model/view.js";

const PATHS: Record<keyof Parts, string[]> = {
  rows: ["items", "data", "nodes", "rows"],
  edges: ["edges"],
  count: ["totalCount", "total", "count", "aggregate.count"],
  next: ["pageInfo.hasNextPage", "hasNextPage", "hasMore"],
  previous: ["pageInfo.hasPreviousPage", "hasPreviousPage"],
  start: ["pageInfo.startCursor"],
  end: ["pageInfo.endCursor"],
};

const DERIVED =
  /^(has|next|prev|stddev|var(iance|_)|(sum|avg|min|max|nodes|edges|items)\b)|pages$|count|total|cursor|aggregates/i;
const ARRAY_PATHS = { rows: [] };
const NUMBER_PATHS = { count: [] };

function fits(part: keyof Parts, value: unknown): boolean {
  if (part === "rows" || part === "edges") return Array.isArray(value);
  if (part === "count") return typeof value === "number";
  // relayStylePagination stores "" for a cursor that no query has read.
  return value !== undefined && value !== "";
}

/** Takes apart an array, a number, a connection or a wrapper. Anything else gives `undefined`. */
export function readList(value: unknown, resolve: Resolve, shape: Shape = {}): List | undefined {
  if (Array.isArray(value)) return { rows: value, paths: ARRAY_PATHS };
  if (typeof value === "number") return { count: value, paths: NUMBER_PATHS };
  const wrapper = resolve(value);
  if (!wrapper) return;

  const list: List = { paths: {} };
  const declared = {
    [shape.rows?.endsWith("edges") ? "edges" : "rows"]: shape.rows,
    count: shape.count,
  };
  for (const part of Object.keys(PATHS) as (keyof Parts)[]) {
    for (const candidate of declared[part] ? [declared[part]] : PATHS[part]) {
      const path = candidate.split(".");
      const found = valueAt(resolve, wrapper, path);
      if (!list.paths[part] && fits(part, found)) {
        list.paths[part] = path;
        list[part] = found as never;
      }
    }
  }
  if (list.edges) {
    // Rows and edges of different lengths came from different requests.
    if (list.rows && list.rows.length !== list.edges.length) list.derived = "nodes";
    list.rows = list.edges.map((edge) => resolve(edge)?.node);
  }
  const used = Object.values(list.paths).flat();
  list.derived ??= Object.keys({ ...wrapper, ...resolve(wrapper.aggregate) }).find(
    (key) => DERIVED.test(key) && !used.includes(key),
  );
  return list.rows || list.paths.count ? list : undefined;
}
