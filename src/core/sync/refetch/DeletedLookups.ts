import type { Store } from "../../apollo/internals.js";
import { parseKey } from "../../apollo/keys.js";
import { entityIn } from "../../apollo/stores.js";
import { keysOfEntity } from "../../directive/authority.js";
import { remember } from "../../model/tables.js";
import { isPlain, lastOf, refOf, ROOT, scalarsIn, type Fields } from "../../model/values.js";
import { KEYS } from "../../conventions/conventions.js";
import { isPageSize } from "../../conventions/paging.js";

/** How deep a lookup's row may lie in objects without ids, such as the member of a result's union. */
const MAX_WRAPPING = 2;

function rowsWrappedIn(value: unknown, depth = 0): string[] {
  const id = refOf(value);
  if (id) return [id];
  if (!isPlain(value) || depth >= MAX_WRAPPING) return [];
  return Object.values(value).flatMap((inner) => rowsWrappedIn(inner, depth + 1));
}

/** Whether one of a root field's arguments is the key of a row, and is not about another of its fields. */
function asksByKey(storeKey: string, id: string, row: Fields = {}): boolean {
  return scalarsIn(parseKey(storeKey).args).some(([path, value]) => {
    const name = `${lastOf(path)}`;
    const isAboutOtherField =
      isPageSize(name) || (name in row && !id.includes(`"${name}"`) && !KEYS.includes(name));
    return !isAboutOtherField && keysOfEntity(id, row).includes(String(value));
  });
}

/** The root fields that ask for a deleted row. The link does not refetch them, because a server may answer with an error. */
export class DeletedLookups {
  /** By store key: whether the lookup asks for the row's key, or for another field such as a slug. */
  private readonly lookups = new Map<string, "by-key" | "by-other-field">();

  get isEmpty(): boolean {
    return !this.lookups.size;
  }

  has(storeKey: string): boolean {
    return this.lookups.has(storeKey);
  }

  /** The app asks for the lookup itself, or has got an answer to it. */
  forget(storeKey: string): void {
    this.lookups.delete(storeKey);
  }

  /** Notes the lookups of some rows, before they are deleted. */
  noteDeleted(ids: string[], root: Store): void {
    for (const [key, value] of Object.entries(entityIn(root, ROOT) ?? {})) {
      const isAsked = (id: string): boolean =>
        ids.includes(id) && asksByKey(key, id, entityIn(root, id));
      if (rowsWrappedIn(value).some(isAsked)) remember(this.lookups, key, "by-key");
    }
  }

  /** Notes a lookup that only the schema shows to be one. */
  noteLookup(storeKey: string): void {
    if (!this.has(storeKey)) remember(this.lookups, storeKey, "by-other-field");
  }

  /**
   * A change that deletes nothing may have brought a row back. A row has its old key only if the change's
   * arguments or result hold that key, while a server may work out a slug by itself.
   */
  noteOtherChange(argumentsAndResult: unknown): void {
    const values = scalarsIn(argumentsAndResult).map(([, value]) => String(value));
    for (const [key, kind] of this.lookups) {
      const isNamed = scalarsIn(parseKey(key).args).some(([, value]) =>
        values.includes(String(value)),
      );
      if (isNamed || kind === "by-other-field") this.forget(key);
    }
  }
}
