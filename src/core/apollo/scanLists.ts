// Finds the lists and numbers in a store by their values alone.
import { isInline, pick, refOf, ROOT, type Fields } from "../model/values.js";
import type { FieldPath, List } from "../model/variant.js";
import type { Resolve } from "../model/view.js";
import { readList } from "../conventions/shape.js";
import type { Store } from "./internals.js";
import { fieldNameOf } from "./keys.js";
import { entitiesIn } from "./stores.js";

/** One cached variant of a list or a number. */
export interface FoundList extends FieldPath {
  owner: string;
  list: List;
}

/** An entity's arrays are its own fields, unless it is a connection. */
function listAt(value: unknown, resolve: Resolve): List | undefined {
  if (refOf(value) && !resolve(value)?.edges) return undefined;
  const list = readList(value, resolve);
  return list?.rows || list?.paths.count ? list : undefined;
}

export function scanLists(store: Store, resolve: Resolve): FoundList[] {
  const found: FoundList[] = [];
  function scan(holder: Fields, owner: string, type: string, trail: string[]): void {
    for (const [key, value] of Object.entries(holder)) {
      const list = listAt(value, resolve);
      if (!list && !isInline(value)) continue;
      const name = fieldNameOf(key);
      const path = [...trail, name];
      // An object such as `viewer` may have a list of its own that is no wrapper's rows.
      if (list) found.push({ type, owner, path, name, list });
      if (isInline(value) && (!list || list.others.length))
        scan(withoutParts(value, list), owner, type, path);
    }
  }
  for (const [id, entity = {}] of entitiesIn(store))
    if (id === ROOT) scan(entity, id, "Query", []);
    else if (!id.startsWith("ROOT_")) scan(entity, id, entity.__typename as string, []);
  return found;
}

const withoutParts = (wrapper: Fields, list: List | undefined): Fields =>
  pick(wrapper, (key) => !Object.values(list?.paths ?? {}).some((path) => path[0] === key));
