import { MAX_REMEMBERED } from "../model/limits.js";
import { memo } from "../model/tables.js";
import { ROOT, type Fields } from "../model/values.js";
import type { ListField } from "../model/variant.js";
import { listenToMerges } from "./hooks.js";
import type { Cache, Store } from "./internals.js";
import { fieldNameOf } from "./keys.js";
import { isSupertype, isType } from "./policies.js";
import { entitiesIn } from "./stores.js";

export type EntityTest = (fields: Fields, id: string) => boolean;

const NONE: ReadonlySet<string> = new Set();

/** Finds entities of the root store. Each question scans it once, and after that only what has changed. */
export class StoreIndex {
  private readonly answers = new Map<string, { test: EntityTest; ids: Set<string> }>();
  private readonly changed = new Set<string>();
  /** The types and the fields of Query that the store has ever had. Most of a large schema's are never among them. */
  private seen: Set<unknown> | undefined;
  private narrowed = new WeakMap<ListField[], ListField[]>();

  constructor(
    private readonly cache: Cache,
    private readonly root: Store,
  ) {
    listenToMerges(root, (id, { prior, fields }, after) => {
      if (after === prior) return;
      if (this.seen) this.see(id, fields, prior);
      if (this.answers.size) this.changed.add(id);
      if (this.changed.size > MAX_REMEMBERED) this.update();
    });
  }

  ofType(type: string): ReadonlySet<string> {
    if (!this.hasHad(type)) return NONE;
    return this.where(type, ({ __typename }) => isType(this.cache, __typename, type));
  }

  /** The entities of a type that have some variant of a field. */
  withField(type: string, name: string): ReadonlySet<string> {
    if (!this.hasHad(type)) return NONE;
    return this.where(
      `${type}.${name}`,
      (fields) =>
        isType(this.cache, fields.__typename, type) &&
        Object.keys(fields).some((key) => key.startsWith(name) && fieldNameOf(key) === name),
    );
  }

  /** `name` stands for the test, which must depend on the entity's own fields alone. */
  where(name: string, test: EntityTest): ReadonlySet<string> {
    this.update();
    return memo(this.answers, name, () => {
      const found = entitiesIn(this.root).filter(([id, fields]) => fields && test(fields, id));
      return { test, ids: new Set(found.map(([id]) => id)) };
    }).ids;
  }

  /** The fields that may have a cached variant. The answer for one array stands until the store has a new name. */
  narrow<Field extends ListField>(fields: Field[]): Field[] {
    const mayBeCached = ({ owner, type, path }: Field): boolean =>
      owner === ROOT ? this.hasHad(`${ROOT}.${path[0]}`) : !!owner || this.hasHad(type);
    return memo(this.narrowed, fields, () => fields.filter(mayBeCached)) as Field[];
  }

  private hasHad(name: string): boolean {
    if (!this.seen) {
      this.seen = new Set();
      for (const [id, fields = {}] of entitiesIn(this.root)) this.see(id, fields);
    }
    return this.seen.has(name) || isSupertype(this.cache, name);
  }

  private see(id: string, fields: Fields, prior: Fields = {}): void {
    const known = this.seen?.size;
    this.seen?.add(fields.__typename);
    if (id === ROOT)
      for (const key in fields) if (!(key in prior)) this.seen?.add(`${ROOT}.${fieldNameOf(key)}`);
    if (this.seen?.size !== known) this.narrowed = new WeakMap();
  }

  private update(): void {
    for (const id of this.changed) {
      const fields = this.root.lookup(id);
      for (const { test, ids } of this.answers.values()) {
        if (fields && test(fields, id)) ids.add(id);
        else ids.delete(id);
      }
    }
    this.changed.clear();
  }
}
