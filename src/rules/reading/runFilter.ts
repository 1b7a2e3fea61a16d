import { isPlain, own, refOf, type Fields, type Maybe } from "../../core/model/values.js";
import type { Resolve } from "../../core/model/view.js";

/** What a filter said of a row, and what it looked at. */
export interface FilterResult {
  value: Maybe;
  /** The row's own fields that it read. */
  reads: string[];
  /** The paths that it read through relations. */
  related?: string[][];
  /** A field that it wanted and that is not known. */
  missing?: string;
}

const isRelated = (value: unknown): boolean =>
  isPlain(value) && !!(refOf(value) ?? value.__typename);

const DOUBT = Symbol("doubt");

/**
 * What a filter returns when it is unsure of one field's value, rather than of an argument. An edit that
 * leaves that field alone is then known not to matter.
 */
export function doubtValue(row: Fields, field: string): undefined {
  (row as { [DOUBT]?: (field: string) => void })[DOUBT]?.(field);
}

/** Shows a row to one run of a filter, and notes what the filter reads. */
class Observation {
  readonly reads: string[] = [];
  related?: string[][];
  missing?: string;
  /** The filter has used the value of a field that is not known. */
  blind = false;

  constructor(private readonly resolve: Resolve) {}

  show(fields: Fields, path: string[]): Fields {
    // The target is not the row itself, because a proxy may not disguise a frozen object's fields.
    return new Proxy(
      {},
      {
        has: (_, key) => this.read(fields, path, key as string) !== undefined,
        get: (_, key) => {
          if (key === DOUBT) return (field: string) => (this.missing ??= field);
          if (typeof key !== "string" || (key in Object.prototype && !own(fields, key)))
            return fields[key as string];
          const value = this.read(fields, path, key);
          this.blind ||= value === undefined;
          return typeof value === "object" ? this.follow(value, [...path, key]) : value;
        },
        ownKeys: () => Object.keys(fields),
        getOwnPropertyDescriptor: (_, key) =>
          key in fields ? { enumerable: true, configurable: true } : undefined,
      },
    );
  }

  private read(fields: Fields, path: string[], key: string): unknown {
    const value = own(fields, key);
    if (path.length) (this.related ??= []).push([...path, key]);
    else this.reads.push(key);
    if (value === undefined) this.missing ??= key;
    return value;
  }

  private follow(value: unknown, path: string[]): unknown {
    if (Array.isArray(value)) return value.map((item) => this.follow(item, path));
    return isRelated(value) ? this.show(this.resolve(value) ?? {}, path) : value;
  }
}

/**
 * Runs a filter on a row, which follows references. Reading an unknown field makes the result
 * unsure whatever the filter returns; asking with `in` leaves that to the filter.
 */
export function runFilter(
  filter: (row: Fields) => Maybe,
  row: Fields,
  resolve: Resolve,
): FilterResult {
  const observation = new Observation(resolve);
  let value: Maybe;
  try {
    value = filter(observation.show(row, []));
  } catch (error) {
    // `row.author.name` throws when `author` is not cached, which is no fault of the filter.
    if (!observation.blind) throw error;
  }
  const { reads, related, missing, blind } = observation;
  return { value: blind || value === undefined ? undefined : !!value, reads, related, missing };
}
