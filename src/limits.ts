/** The most rows patched for one directive. Past it, the variants are unsure. */
export const MAX_ROWS = 10_000;

/** The most rows, keys or variants that any one table remembers for a cache. */
export const MAX_REMEMBERED = 10_000;

/** The most changes, and the most query results, remembered for settling races. */
export const MAX_RECENT = 100;

/** The most changes remembered for one row. */
export const MAX_EVENTS = 8;

/** How deep a filter may nest. A deeper one is unsure. */
export const MAX_DEPTH = 64;

/** Sets `key` as the newest entry of a table. A full table forgets its oldest tenth. */
export function remember<V>(table: Map<string, V>, key: string, value: V): V {
  table.delete(key);
  table.set(key, value);
  // One at a time would be slow: a Map's iterator steps over every earlier deletion.
  if (table.size > MAX_REMEMBERED) {
    for (const oldest of [...table.keys()].slice(0, MAX_REMEMBERED / 10)) table.delete(oldest);
  }
  return value;
}
