// Takes a variant's value apart. What is not recognised is kept, so that nothing passes unseen.
import type { Shape } from "../model/rule.js";
import { isObject, isPlain, lastOf, refOf, type Fields } from "../model/values.js";
import type { List, OtherPart, Parts } from "../model/variant.js";
import type { Resolve } from "../model/view.js";
import { AGGREGATE, EDGE_FIELDS, EDGE_TYPE } from "./conventions.js";
import { belowInfo, PART_NAMES, PARTS } from "./parts.js";

/** Says whether an item of an array is one of the list's rows. */
export type IsRow = (fields: Fields) => boolean;

const NO_OTHERS: OtherPart[] = [];
const ARRAY_PATHS = { rows: [] };
const NUMBER_PATHS = { count: [] };

type Leaf = OtherPart & { name: string };

function fits(part: keyof Parts, value: unknown): boolean {
  const { holds } = PARTS[part];
  return holds === "cursor" || holds === (Array.isArray(value) ? "array" : typeof value);
}

/** Everything in a wrapper that is not an object. A reference is followed only towards a known part. */
function leavesOf(holder: Fields, trail: string[], resolve: Resolve, shape: Shape): Leaf[] {
  return Object.entries(holder).flatMap(([key, value]) => {
    const path = [...trail, key];
    const name = path.join(".");
    if (key === "__typename" || value === undefined) return [];
    const leadsToPart =
      ["", AGGREGATE].includes(belowInfo(path)) ||
      [shape.rows, shape.count].some((each) => each?.startsWith(`${name}.`));
    const inner = isPlain(value) && (leadsToPart || !refOf(value)) && resolve(value);
    return inner ? leavesOf(inner, path, resolve, shape) : [{ path, name, value }];
  });
}

function findPart(part: keyof Parts, leaves: Leaf[], { rows, count }: Shape): Leaf | undefined {
  const stated = { [rows?.endsWith("edges") ? "edges" : "rows"]: rows, count }[part];
  const fitting = leaves.filter(({ value }) => fits(part, value));
  if (stated) return fitting.find(({ name }) => name === stated);
  for (const pattern of PARTS[part].names) {
    const leaf = fitting.find(({ path }) => pattern.test(belowInfo(path)));
    if (leaf) return leaf;
  }
  return undefined;
}

function holdsRows(value: unknown, resolve: Resolve, isRow: IsRow): boolean {
  const first = Array.isArray(value) && resolve(value.find(Boolean));
  return isObject(first) && !("node" in first) && isRow(first);
}

/** The parts of edges besides their rows and cursors. */
function edgeExtras(edges: unknown[], path: readonly string[], resolve: Resolve): OtherPart[] {
  const keys = new Set<string>();
  for (const edge of edges) for (const key in resolve(edge)) keys.add(key);
  return [...keys]
    .filter((key) => !EDGE_FIELDS.includes(key))
    .map((key) => ({ path: [...path, key], value: undefined }));
}

function readWrapper(wrapper: Fields, resolve: Resolve, shape: Shape, isRow: IsRow): List {
  const leaves = leavesOf(wrapper, [], resolve, shape);
  const found = new Map<keyof Parts, Leaf | undefined>();
  for (const part of PART_NAMES) found.set(part, findPart(part, leaves, shape));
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
  !("cursor" in fields) && !EDGE_TYPE.test(fields.__typename as string);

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
