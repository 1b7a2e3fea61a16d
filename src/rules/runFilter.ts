import { isPlain, own, refOf, type Fields, type Maybe } from "../model/values.js";
import type { Resolve } from "../model/view.js";

/** What a filter said of a row, and what it looked at. */
export interface FilterResult {
  value: Maybe;
  /** The row's own fields that it read. */
  reads: string[];
  /** A field that it wanted and that is not known. */
  missing?: string;
}

const isRelated = (value: unknown): boolean =>
  isPlain(value) && !!(refOf(value) ?? value.__typename);

/** Shows a row to one run of a filter, and notes what the filter reads. */
class Observation {
  readonly reads: string[] = [];
  missing?: string;
  /** The filter has used the value of a field that is not known. */
  blind = false;

  constructor(
    private readonly row: Fields,
    private readonly resolve: Resolve,
  ) {}

  show(fields: Fields): Fields {
    // The target is a copy, because a proxy may not disguise the fields of a frozen object.
    return new Proxy(
      { ...fields },
      {
        has: (_, key) => this.read(fields, key as string) !== undefined,
        get: (target, key) => {
          if (typeof key !== "string" || (key in Object.prototype && !own(fields, key)))
            return target[key as string];
          const value = this.read(fields, key);
          this.blind ||= value === undefined;
          return this.follow(value);
        },
      },
    );
  }

  private read(fields: Fields, key: string): unknown {
    const value = own(fields, key);
    if (fields === this.row) this.reads.push(key);
    if (value === undefined) this.missing ??= key;
    return value;
  }

  private follow(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((item) => this.follow(item));
    return isRelated(value) ? this.show(this.resolve(value) ?? {}) : value;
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
  const observation = new Observation(row, resolve);
  let value: Maybe;
  try {
    value = filter(observation.show(row));
  } catch (error) {
    // `row.author.name` throws when `author` is not cached, which is no fault of the filter.
    if (!observation.blind) throw error;
  }
  const { reads, missing, blind } = observation;
  return { value: blind || value === undefined ? undefined : !!value, reads, missing };
}
