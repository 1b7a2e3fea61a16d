import type { Aim, Place, Variant } from "../engine/change.js";
import { isObject, refOf, type Fields } from "../values.js";
import { joinsPages, type Cache } from "./apollo.js";
import type { Draft } from "./draft.js";
import { readKey, type StoreKey } from "./keys.js";

/** Names a variant in the link's own tables. */
export const nameOf = ({ id, path }: Place): string => `${id} ${path.join(" ")}`;

/** Finds every cached variant of the field that `aim` names on the entity `owner`. */
export function findVariants(
  cache: Cache,
  draft: Draft,
  keys: Map<string, StoreKey>,
  aim: Aim,
  owner: string,
): Variant[] {
  const variants: Variant[] = [];

  function visit(
    holder: Fields | undefined,
    id: string,
    trail: string[],
    depth: number,
    nested?: boolean,
  ): void {
    const field = aim.path[depth]!;
    const type = holder?.__typename as string;
    const keyed = cache.policies.hasKeyArgs(type, field);
    for (const name in holder) {
      if (!name.startsWith(field)) continue;
      const key = readKey(keys, name);
      const value = holder[name];
      if (key.field !== field || value === undefined) continue;
      const path = [...trail, name];
      if (depth + 1 === aim.path.length) {
        variants.push({
          aim,
          owner,
          id,
          path,
          value,
          bare: key.bare,
          // Under `keyArgs`, what looks like a connection's name is the text of a key function.
          args: keyed && key.form === "connection" ? undefined : key.args,
          partial: keyed || !!key.form,
          joins:
            key.form === "connection" ||
            (keyed && joinsPages(cache, type, field, aim.rule && value)),
          nested,
        });
      } else if (isObject(value)) {
        const ref = refOf(value);
        const narrowed = nested || !key.args || Object.keys(key.args).length > 0;
        visit(draft.resolve(value), ref ?? id, ref ? [] : path, depth + 1, narrowed);
      }
    }
  }

  visit(draft.entity(owner), owner, [], 0);
  return variants;
}
