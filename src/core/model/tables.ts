import { MAX_REMEMBERED } from "./limits.js";

/** Gets the value for `key`, making it the first time. */
export function memo<K, V>(
  table: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => V,
): V {
  let value = table.get(key);
  if (value === undefined) table.set(key, (value = make()));
  return value;
}

/** Sets `key` as the newest entry of a table. A full table forgets its oldest tenth. */
export function remember<V>(
  table: Map<string, V>,
  key: string,
  value: V,
  most = MAX_REMEMBERED,
): V {
  table.delete(key);
  table.set(key, value);
  // One at a time would be slow: a Map's iterator steps over every earlier deletion.
  if (table.size > most) {
    for (const oldest of [...table.keys()].slice(0, most / 10)) table.delete(oldest);
  }
  return value;
}

/** Has a pure function of a name run once for each name. Its callers must not change what it gives. */
export function onceForEach<V>(make: (name: string) => V): (name: string) => V {
  const known = new Map<string, V>();
  return (name) => known.get(name) ?? remember(known, name, make(name));
}
