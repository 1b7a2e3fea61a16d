// An id changes how its row is stored, and may repeat or be forbidden. So it is added only where a rule
// uses it. The answer depends on the field alone, or two queries would store one row in two ways.
import { memo } from "../core/model/tables.js";
import { hasRule, type DeclaredField, type KnownList } from "../core/model/variant.js";
import type { TypeTable } from "./definition.js";

export interface KeyPolicy {
  /** Whether some rule that can be proved has the type as its rows, or as their owner. */
  isUsed(type: string): boolean;
  /** Whether a row of `type` needs its key in a field of `holder`. */
  isNeeded(holder: string, type: string): boolean;
}

export const canBeProved = (list: KnownList): list is DeclaredField =>
  hasRule(list) && list.rule.dependsOn !== "all";

const policies = new WeakMap<KnownList[], KeyPolicy>();

export const keyPolicyOf = (lists: KnownList[], table: TypeTable): KeyPolicy =>
  memo(policies, lists, () => {
    const proved = lists.filter(canBeProved);
    const rows = new Set(proved.map(({ of }) => of));
    const used = new Set([...rows, ...proved.map(({ type }) => type)]);
    const owners = new Set(lists.map(({ type }) => type));
    return {
      isUsed: (type) => used.has(type),
      // Two queries of one lookup would replace each other's lists after every refetch.
      isNeeded: (holder, type) =>
        used.has(type) ||
        rows.has(holder) ||
        (holder === table.definition.roots.query && owners.has(type)),
    };
  });
