import { memo } from "../model/tables.js";
import { isObject, refOf, type Fields } from "../model/values.js";
import type { Resolve } from "../model/view.js";
import type { Cache, Store } from "./internals.js";
import { within } from "./stores.js";

/** Pending writes over a store. Nothing reaches the cache until `commit`, so a failure leaves no trace. */
export class Draft {
  private readonly changes = new Map<string, Fields>();
  /** Changed entities, merged with their stored fields only if someone reads them. */
  private readonly merged = new Map<string, Fields>();
  private readonly evicted = new Set<string>();

  constructor(
    readonly cache: Cache,
    readonly store: Store,
  ) {}

  readonly entity = (id: string): Fields | undefined => {
    const changed = this.changes.size ? this.changes.get(id) : undefined;
    return changed
      ? memo(this.merged, id, () =>
          Object.assign(Object.create(null) as Fields, this.store.lookup(id), changed),
        )
      : this.store.lookup(id);
  };

  /** The fields behind a reference, or an inline object itself. */
  readonly resolve: Resolve = (value) => {
    // Not `refOf`, which sees every kind of value: this runs for each row of a sorted list.
    const id = (value as { __ref?: string } | undefined)?.__ref;
    if (id) return this.entity(id);
    return isObject(value) ? value : undefined;
  };

  /** Sets the value at a path of store keys, following references. `undefined` deletes it. */
  set(id: string, path: readonly string[], value: unknown): void {
    const [key] = path;
    if (key === undefined) return;
    const next =
      path.length > 1 ? this.replace(this.entity(id)?.[key], path.slice(1), value) : value;
    memo(this.changes, id, (): Fields => ({}))[key] = next;
    const view = this.merged.get(id);
    if (view) view[key] = next;
  }

  /** Sets those of an entity's fields that have a value. */
  assign(id: string, fields: Fields): void {
    for (const key in fields) if (fields[key] !== undefined) this.set(id, [key], fields[key]);
  }

  evict(id: string): void {
    this.evicted.add(id);
  }

  /** Writes it all, with no broadcast. */
  commit(): void {
    if (!this.changes.size && !this.evicted.size) return;
    within(this.cache, this.store, () => {
      // `cache.modify` would offer every variant of the entity to a function, and then do just this.
      for (const [id, changed] of this.changes) this.store.merge(id, changed);
      for (const id of this.evicted) this.cache.evict({ id });
      // This changes nothing, and tells a library that wraps the method, as to persist the cache, to look.
      if (this.changes.size) this.cache.modify({ id: "", fields: {} });
    });
  }

  private replace(holder: unknown, path: readonly string[], value: unknown): unknown {
    const [key, ...rest] = path;
    if (!key) return value;
    const id = refOf(holder);
    if (id) this.set(id, path, value);
    if (id || !isObject(holder)) return holder;
    const copy = { ...holder, [key]: this.replace(holder[key], rest, value) };
    if (copy[key] === undefined) delete copy[key];
    return copy;
  }
}
