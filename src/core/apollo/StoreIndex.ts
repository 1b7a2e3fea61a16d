import { MAX_REMEMBERED } from "../model/limits.js";
import { memo } from "../model/tables.js";
import type { Fields } from "../model/values.js";
import { listenToMerges } from "./hooks.js";
import type { Cache, Store } from "./internals.js";
import { fieldNameOf } from "./keys.js";
import { isType } from "./policies.js";
import { entitiesIn } from "./stores.js";

export type EntityTest = (fields: Fields, id: string) => boolean;

/** Finds entities of the root store. Each question scans it once, and after that only what has changed. */
export class StoreIndex {
  private readonly answers = new Map<string, { test: EntityTest; ids: Set<string> }>();
  private readonly changed = new Set<string>();

  constructor(
    private readonly cache: Cache,
    private readonly root: Store,
  ) {
    listenToMerges(root, (id, { prior }, after) => {
      if (after === prior) return;

      if (this.answers.size) this.changed.add(id);
      if (this.changed.size > MAX_REMEMBERED) this.update();
    });
  }

  ofType(type: string): ReadonlySet<string> {
    return this.where(type, ({ __typename }) => isType(this.cache, __typename, type));
  }

  /** The entities of a type that have some variant of a field. */
  withField(type: string, name: string): ReadonlySet<string> {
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
