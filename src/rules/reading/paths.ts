// Which fields does a list's filter or order read, of its rows and of related rows?
import type { Rule } from "../../core/model/rule.js";
import { memo } from "../../core/model/tables.js";
import { isFunction, own, scalarsIn, type Fields } from "../../core/model/values.js";
import type { DeclaredField } from "../../core/model/variant.js";
import type { Reading } from "./reading.js";

export type Path = readonly string[];

/** More reads than any filter needs, so that one which follows a relation in a loop is stopped. */
const MAX_READS = 1000;

/** A row that has every field, each of which is such a row too. It notes the paths that are read. */
function standIn(path: Path, paths: Path[]): Fields {
  return new Proxy(
    {},
    {
      has: () => true,
      get(_, key) {
        if (typeof key !== "string") return key === Symbol.toPrimitive ? () => "" : undefined;
        if (paths.length > MAX_READS) throw new RangeError();
        paths.push([...path, key]);
        return standIn([...path, key], paths);
      },
    },
  );
}

function probe({ filter, sort = [] }: Reading): Path[] {
  const paths: Path[] = sort.map(({ field }) => field.split("."));
  try {
    filter?.(standIn([], paths), () => false);
  } catch {
    // The filter wanted a real value. What it has read by then still counts.
  }
  return paths;
}

const probed = new WeakMap<Reading, Path[]>();

/**
 * The paths that a reading may read. A dialect cannot tell the stand-in's scalars from relations, so
 * a path may end in the name of an operator.
 */
export const pathsOf = (reading: Reading): Path[] => memo(probed, reading, () => probe(reading));

/** Enough runs for a filter of a dozen tests. */
const MAX_RUNS = 400;

/** A stand-in that may be called, as in `row.tags.some((tag) => tag.name)`. A callback gets the items of its holder. */
function callableStandIn(path: Path, paths: Path[]): unknown {
  return new Proxy(() => {}, {
    apply(_, __, [callback]: unknown[]) {
      if (isFunction(callback)) callback(callableStandIn(path.slice(0, -1), paths) as never);
      return callableStandIn(path.slice(0, -1), paths);
    },
    get(_, key) {
      if (typeof key !== "string") return key === Symbol.toPrimitive ? () => "" : undefined;
      if (paths.push([...path, key]) > MAX_READS) throw new RangeError();
      return callableStandIn([...path, key], paths);
    },
  });
}

/** Runs a filter again with other values for each field that it reads, for as long as that uncovers more fields. */
function explore({ filter, args }: Reading): Path[] {
  const values = new Set([
    true,
    false,
    null,
    Infinity,
    -Infinity,
    ...scalarsIn(args).map(([, value]) => value),
  ]);
  const found = new Map<string, Path>();
  const rows: Fields[] = [{}];
  for (let run = 0; run < Math.min(rows.length, MAX_RUNS); run++) {
    const [given = {}, paths, known] = [rows[run], [] as Path[], found.size];
    const read = (_: Fields, key: string | symbol): unknown => {
      if (typeof key !== "string") return undefined;
      if (paths.push([key]) > MAX_READS) throw new RangeError();
      return own(given, key) === undefined ? callableStandIn([key], paths) : given[key];
    };
    try {
      filter?.(new Proxy({}, { has: () => true, get: read }), () => false);
    } catch {
      // The filter wanted a value of another kind. What it has read by then still counts.
    }
    for (const path of paths) found.set(path.join(), path);
    const open =
      found.size > known
        ? new Set(paths.map(([key = ""]) => key).filter((key) => !(key in given)))
        : [];
    for (const key of open) for (const value of values) rows.push({ ...given, [key]: value });
  }
  return [...found.values()];
}

/** Each chain of property names in a function's text, such as `seller.id`. Few of them are fields. */
const chainsIn = (filter: unknown): Path[] =>
  (String(filter).match(/(\??\.\w+)+/g) ?? []).map((chain) => chain.match(/\w+/g) ?? []);

const explored = new WeakMap<Reading, { tried: Path[]; written: Path[] }>();

/** What a user's filter may read on any of its branches: the paths that trials have shown, and those that its text has. */
export const branchesOf = (
  reading: Reading,
  { filter }: Rule,
): { tried: Path[]; written: Path[] } =>
  memo(explored, reading, () => ({ tried: explore(reading), written: chainsIn(filter) }));

/** The paths that a variant's rule may read, whichever branch its filter takes. */
export function allPathsOf(reading: Reading, { rule, origin }: DeclaredField): Path[] {
  if (origin !== "user" || !rule.filter) return pathsOf(reading);
  const { tried, written } = branchesOf(reading, rule);
  return [...pathsOf(reading), ...tried, ...written];
}
