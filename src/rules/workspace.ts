// What the rules need of the cache, besides what the core does.
import { soleKeyOf } from "../core/apollo/keys.js";
import { serialized } from "../core/apollo/stores.js";
import { keysOf } from "../core/conventions/spellings.js";
import { memo } from "../core/model/tables.js";
import { toArray, type Fields } from "../core/model/values.js";
import type { Workspace } from "../core/patch/workspace.js";
import type { StoreState } from "../core/sync/TrackedCache.js";
import { Evidence } from "./engine/Evidence.js";
import type { CacheView } from "./engine/view.js";

export interface RuleWorkspace extends Workspace<CacheView> {
  /** A cached row of a type, which shows what its relations lead to. */
  sampleOf(this: void, type: string): Fields | undefined;
}

const evidence = new WeakMap<StoreState, Evidence>();

export const evidenceOf = (state: StoreState): Evidence =>
  memo(evidence, state, () => new Evidence());

export function forRules(workspace: Workspace, state: StoreState): RuleWorkspace {
  const { cache, entity } = workspace.draft;
  return {
    ...workspace,
    sampleOf(type) {
      const [id = ""] = state.index.ofType(type);
      return entity(id);
    },
    view: {
      ...workspace.view,
      evidence: evidenceOf(state),
      serialized: (fields) => serialized(cache, fields),
      keysOf: (id) => [...toArray(soleKeyOf(id)?.value ?? []), ...keysOf(entity(id))],
    },
  };
}
