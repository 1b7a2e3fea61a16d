// Takes a variant's value apart. What is not recognised is kept, so that nothing passes unseen.
import type { Shape } from "../model/rule.js";
import { isPlain, lastOf, refOf, type Fields } from "../model/values.js";
import type { List, OtherPart, Parts } from "../model/variant.js";
import type { Resolve } from "../model/view.js";

/** Says whether an item of an array is one of the list's rows. */
export type IsRow = (fields: Fields) => boolean;

const INFO = "((pageInfo|meta|metadata|paginatorInfo|pagination|page_info)\\.)*";
const named = (names: string): RegExp => new RegExp(`^${INFO}(${names})$`);

/** The paths of each part, the likeliest first. */
const PATHS: Record<keyof Parts, RegExp[]> = {
  rows: [/^(items|data|nodes|rows)$/],
  edges: [/^edges$/],
  count: [named("total_?([cC]ount|Docs|Items)"), named("total"), named("(aggregate\\.)?count")],
  pages: [named("total_?[pP]ages|page_?[cC]ount|last_?[pP]age")],
  next: [named("hasNext(Page)?|hasMore(Pages)?")],
  previous: [named("hasPrev(ious)?(Page)?")],
  start: [named("startCursor")],
  end: [named("endCursor")],
};

const HOLDER = named("pageInfo|meta|metadata|paginatorInfo|pagination|aggregate");
const EDGE_KEYS = ["__typename", "id", "node", "cursor"];
const NO_OTHERS: OtherPart[] = [];
const ARRAY_PATHS = { rows: [] };
const NUMBER_PATHS = { count: [] };

type Leaf = OtherPart & { name: string };

function fits(part: keyof Parts, value: unknown): boolean {
  if (part === "rows" || part === "edges") return Array.isArray(value);
  if (part === "count" || part === "pages") return typeof value === "number";
  return part === "start" || part === "end" || typeof value === "boolean";
}

/** Everything in a wrapper that is not an object. A reference is followed only towards a known part. */
function leavesOf(holder: Fields, trail: string[], resolve: Resolve, shape: Shape): Leaf[] {
  return Object.entries(holder).flatMap(([key, value]) => {
    const path = [...trail, key];
    const name = path.join(".");
    if (key === "__typename" || value === undefined) return [];
    const leadsToPart =
      HOLDER.test(name) || [shape.rows, shape.count].some((each) => each?.startsWith(`${name}.`));
    const inner = isPlain(value) && (leadsToPart || !refOf(value)) && resolve(value);
    return inner ? leavesOf(inner, path, resolve, shape) : [{ path, name, value }];
  });
}

function findPart(part: keyof Parts, leaves: Leaf[], { rows, count }: Shape): Leaf | undefined {
  const stated = { [rows?.endsWith("edges") ? "edges" : "rows"]: rows, count }[part];
  const fitting = leaves.filter(({ value }) => fits(part, value));
  if (stated) return fitting.find(({ name }) => name === stated);
  for (const pattern of PATHS[part]) {
    const leaf = fitting.find(({ name }) => pattern.test(name));
    if (leaf) return leaf;
  }
  return undefined;
}

function holdsRows(value: unknown, resolve: Resolve, isRow: IsRow): boolean {
  const first = Array.isArray(value) && resolve(value.find(Boolean));
  return !!first && !("node" in first) && isRow(first);
}

/** The parts of edges besides their rows and cursors. */
function edgeExtras(edges: unknown[], path: readonly string[], resolve: Resolve): OtherPart[] {
  const keys = new Set<string>();
  for (const edge of edges) for (const key in resolve(edge)) keys.add(key);
  return [...keys]
    .filter((key) => !EDGE_KEYS.includes(key))
    .map((key) => ({ path: [...path, key], value: undefined }));
}

function readWrapper(wrapper: Fields, resolve: Resolve, shape: Shape, isRow: IsRow): List {
  const leaves = leavesOf(wrapper, [], resolve, shape);
  const found = new Map<keyof Parts, Leaf | undefined>();
  for (const part of Object.keys(PATHS) as (keyof Parts)[])
    found.set(part, findPart(part, leaves, shape));
  if (holdsRows(found.get("edges")?.value, resolve, isRow)) found.delete("edges");
  if (!found.get("rows") && !found.get("edges")) {
    const arrays = leaves.filter(({ value }) => holdsRows(value, resolve, isRow));
    if (arrays.length === 1) found.set("rows", arrays[0]);
  }

  const used = new Set(found.values());
  const others: OtherPart[] = leaves.filter(
    (leaf) => !used.has(leaf) && lastOf(leaf.path) !== "id",
  );
  const list: List = { paths: {}, others };
  for (const [part, leaf] of found) {
    // relayStylePagination stores "" for a cursor that no query has read.
    if (!leaf || leaf.value === "") continue;
    list.paths[part] = leaf.path;
    list[part] = leaf.value as never;
  }
  const { edges, rows, paths } = list;
  if (edges) {
    // Rows and edges of different lengths came from different requests.
    if (rows && rows.length !== edges.length) others.push({ path: paths.rows ?? [], value: rows });
    others.push(...edgeExtras(edges, paths.edges ?? [], resolve));
    list.rows = edges.map((edge) => resolve(edge)?.node);
  }
  return list;
}

/** Without a rule to say, any object but an edge may be a row. */
const isAnyRow: IsRow = (fields) =>
  !("cursor" in fields) && !`${fields.__typename as string}`.endsWith("Edge");

/** Takes apart an array, a number, a connection or a wrapper. Anything else gives `undefined`. */
export function readList(
  value: unknown,
  resolve: Resolve,
  shape: Shape = {},
  isRow: IsRow = isAnyRow,
): List | undefined {
  if (Array.isArray(value)) return { rows: value, paths: ARRAY_PATHS, others: NO_OTHERS };
  if (typeof value === "number") return { count: value, paths: NUMBER_PATHS, others: NO_OTHERS };
  const wrapper = resolve(value);
  return wrapper && readWrapper(wrapper, resolve, shape, isRow);
}
