import { isObject, memo, refOf, type Fields } from "../values.js";
import type { Cache, Store } from "./apollo.js";

/** Pending writes over a store. Nothing reaches the cache until `commit`, so a failure leaves no trace. */
export interface Draft {
  entity(id: string): Fields | undefined;
  /** The fields behind a reference, or an inline object itself. */
  resolve(this: void, value: unknown): Fields | undefined;
  /** Sets the value at a path of store keys, following references. `undefined` deletes it. */
  set(id: string, path: readonly string[], value: unknown): void;
  commit(): void;
}

/** Follows a path of store keys through inline objects and references. */
export const valueAt = (
  resolve: Draft["resolve"],
  value: unknown,
  path: readonly string[],
): unknown => path.reduce((holder, key) => resolve(holder)?.[key], value);

/** `store` must be the cache's current store when the draft is committed. */
export function createDraft(cache: Cache, store: Store): Draft {
  const changes = new Map<string, Fields>();
  // Changed entities, merged with their stored fields only if someone reads them.
  const merged = new Map<string, Fields>();

  function entity(id: string): Fields | undefined {
    const changed = changes.size ? changes.get(id) : undefined;
    return changed
      ? memo(merged, id, () => ({ ...store.lookup(id), ...changed }))
      : store.lookup(id);
  }

  function resolve(value: unknown): Fields | undefined {
    // Not `refOf`, as in `locator`: this runs for each row of a sorted list.
    const id = (value as { __ref?: string } | undefined)?.__ref;
    return id ? entity(id) : isObject(value) ? value : undefined;
  }

  function replace(holder: unknown, path: readonly string[], value: unknown): unknown {
    const [key, ...rest] = path;
    if (!key) return value;
    const id = refOf(holder);
    if (id) set(id, path, value);
    if (id || !isObject(holder)) return holder;
    const copy = { ...holder, [key]: replace(holder[key], rest, value) };
    if (copy[key] === undefined) delete copy[key];
    return copy;
  }

  function set(id: string, path: readonly string[], value: unknown): void {
    const key = path[0]!;
    const next = path.length > 1 ? replace(entity(id)?.[key], path.slice(1), value) : value;
    memo(changes, id, (): Fields => ({}))[key] = next;
    const view = merged.get(id);
    if (view) view[key] = next;
  }

  function commit(): void {
    // `modify` cannot add a field, and rows must exist before a list refers to them.
    for (const [id, changed] of changes) {
      const stored = store.lookup(id);
      if (
        Object.keys(changed).some(
          (key) => stored?.[key] === undefined && changed[key] !== undefined,
        )
      ) {
        store.merge(id, changed);
      }
    }
    for (const [id, changed] of changes) {
      // The modifier for the key `f` is also offered every `f(…)`, hence the test.
      const modifier: Parameters<Cache["modify"]>[0]["fields"][string] = (value, details) => {
        if (!(details.storeFieldName in changed)) return value;
        const next = changed[details.storeFieldName];
        return next === undefined ? details.DELETE : next;
      };
      const fields = Object.create(null) as Record<string, typeof modifier>;
      for (const key in changed) fields[key] = modifier;
      cache.modify({ id, fields });
    }
  }

  return { entity, resolve, set, commit };
}
