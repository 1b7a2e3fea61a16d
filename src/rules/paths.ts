// Which fields does a list's filter or order read, of its rows and of related rows?
import { memo } from "../model/tables.js";
import type { Fields } from "../model/values.js";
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
