import type { Draft } from "../core/apollo/Draft.js";
import { listenToMerges } from "../core/apollo/hooks.js";
import type { Cache, Store } from "../core/apollo/internals.js";
import { fieldNameOf } from "../core/apollo/keys.js";
import { isSupertype } from "../core/apollo/policies.js";
import { entitiesIn, isLayer } from "../core/apollo/stores.js";
import { memo } from "../core/model/tables.js";
import { ROOT, type Fields } from "../core/model/values.js";
import type { ListField } from "../core/model/variant.js";

/** The types and the fields of Query that a store has ever had. Most of a large schema's are never among them. */
class CachedNames {
  private readonly seen = new Set<unknown>();
  private narrowed = new WeakMap<ListField[], ListField[]>();

  constructor(
    private readonly cache: Cache,
    root: Store,
  ) {
    for (const [id, fields = {}] of entitiesIn(root)) this.see(id, fields);
    listenToMerges(root, (id, { prior, fields }) => this.see(id, fields, prior));
  }

  /** The fields that may have a cached variant. The answer for one array stands until the store has a new name. */
  narrow<Field extends ListField>(fields: Field[]): Field[] {
    const mayBeCached = ({ owner, type, path }: Field): boolean =>
      owner === ROOT
        ? this.seen.has(`${ROOT}.${path[0]}`)
        : !!owner || this.seen.has(type) || isSupertype(this.cache, type);
    return memo(this.narrowed, fields, () => fields.filter(mayBeCached)) as Field[];
  }

  private see(id: string, fields: Fields, prior: Fields = {}): void {
    const { seen } = this;
    const known = seen.size;
    seen.add(fields.__typename);
    if (id === ROOT)
      for (const key in fields) if (!(key in prior)) seen.add(`${ROOT}.${fieldNameOf(key)}`);
    if (seen.size !== known) this.narrowed = new WeakMap();
  }
}

/** So few fields are looked for one by one more quickly. */
const FEW_FIELDS = 8;

const byStore = new WeakMap<Store, CachedNames>();

/** Leaves out the fields that have no cached variant, where that is quickly known. */
export const narrow = <Field extends ListField>(
  fields: Field[],
  { cache, store }: Draft,
): Field[] =>
  fields.length > FEW_FIELDS && !isLayer(store)
    ? memo(byStore, store, () => new CachedNames(cache, store)).narrow(fields)
    : fields;
