// Finds the declared lists that a step is about.
import type { Cache } from "../../core/apollo/internals.js";
import { isType } from "../../core/apollo/policies.js";
import { CacheUpdateError } from "../../core/errors/CacheUpdateError.js";
import { usersRulesIn } from "../../core/model/listIndex.js";
import type { Step } from "../../core/model/step.js";
import { toArray } from "../../core/model/values.js";
import { listKeyOf, type KnownList } from "../../core/model/variant.js";

/** The user's lists that say that they depend on any of these row types. */
export const dependentsOf = (
  cache: Cache,
  lists: KnownList[],
  types: readonly unknown[],
): KnownList[] =>
  usersRulesIn(lists).filter(({ rule }) =>
    toArray(rule.dependsOn ?? []).some(
      (other) => rule.dependsOn === "all" || types.some((type) => isType(cache, type, other)),
    ),
  );

/** The declared lists that a step's `list` names. */
export function relationsOf({ list = [] }: Step, lists: KnownList[]): KnownList[] {
  return list.map((name) => {
    const found = lists.find((field) => !field.owner && listKeyOf(field) === name);
    if (!found) throw new CacheUpdateError("INVALID_VALUE", "cacheUpdate.list", name);
    return found;
  });
}
