import { isPlain, own, refOf, type Fields, type Maybe } from "../values.js";
import type { World } from "./change.js";

/** What a filter said of a row, and what it looked at. */
export interface Answer {
  value: Maybe;
  /** The row's own fields that it read. */
  reads: string[];
  /** A field that it wanted and that is not known. */
  missing?: string;
}

/**
 * Runs a filter on a row's state. The row follows references. Reading an unknown field makes the
 * answer unsure whatever the filter returns; asking with `in` leaves that to the filter.
 */
export function ask(state: Fields, { resolve }: World, filter: (row: Fields) => Maybe): Answer {
  const answer: Answer = { value: undefined, reads: [] };
  let blind = false;

  function view(value: unknown): unknown {
    if (Array.isArray(value)) return value.map(view);
    if (value !== state && !(isPlain(value) && (refOf(value) || value.__typename))) return value;
    const fields = resolve(value) ?? {};
    const read = (key: string): unknown => {
      const field = own(fields, key);
      if (value === state) answer.reads.push(key);
      if (field === undefined) answer.missing ??= key;
      return field;
    };
    // The target is a copy, because a proxy may not disguise the fields of a frozen object.
    return new Proxy(
      { ...fields },
      {
        has: (_, key) => read(key as string) !== undefined,
        get(target, key) {
          if (typeof key !== "string" || (key in Object.prototype && !own(fields, key)))
            return target[key as string];
          const field = read(key);
          blind ||= field === undefined;
          return view(field);
        },
      },
    );
  }

  try {
    const value = filter(view(state) as Fields);
    if (!blind && value !== undefined) answer.value = !!value;
  } catch (error) {
    // `row.author.name` throws when `author` is not cached, which is no fault of the filter.
    if (!blind) throw error;
  }
  return answer;
}
