import { same, type Fields } from "./values.js";
import type { Place } from "./variant.js";

/** One entity's fields before a write, and the fields that came in. */
export interface EntityWrite {
  prior?: Fields;
  fields: Fields;
  /** The store keys of lists that only gained a page after a cursor, and kept their totals. */
  appended?: string[];
}

/** What one result wrote to the store, by cache id. */
export type Writes = Map<string, EntityWrite>;

/** Whether the writes reached a place, even with the value that it had. */
export const reached = (writes: Writes | undefined, { id, path }: Place): boolean =>
  path[0] in (writes?.get(id)?.fields ?? {});

export const appended = (writes: Writes, { id, path }: Place): boolean =>
  !!writes.get(id)?.appended?.includes(path[0]);

/** Whether the writes gave a place another value. */
export function altered(writes: Writes | undefined, place: Place): boolean {
  const write = writes?.get(place.id);
  const [key] = place.path;
  return !!write && key in write.fields && !same(write.prior?.[key], write.fields[key]);
}

/** Enters one more write to an entity. Its `prior` stays that of the first. */
export function addWrite(writes: Writes, id: string, write: EntityWrite): void {
  const earlier = writes.get(id);
  if (earlier) earlier.fields = { ...earlier.fields, ...write.fields };
  else writes.set(id, write);
}
