// What the rules need of the cache, besides what the core does.
import { soleKeyOf } from "../core/apollo/keys.js";
import { entityIn, serialized } from "../core/apollo/stores.js";
import { keysOf } from "../core/conventions/spellings.js";
import { memo } from "../core/model/tables.js";
import { toArray, type Fields } from "../core/model/values.js";
import type { Workspace } from "../core/patch/workspace.js";
import type { StoreState } from "../core/sync/TrackedCache.js";
import { Evidence } from "./engine/Evidence.js";
import type { CacheView } from "./engine/view.js";

/** Enough rows to get past a few null relations, at a cost that does not grow with the cache. */
const MAX_SAMPLES = 50;

export interface RuleWorkspace extends Workspace<CacheView> {
  /** Some cached rows of a type. */
  samplesOf(this: void, type: string): Iterable<Fields | undefined>;
}

const evidence = new WeakMap<StoreState, Evidence>();

export const evidenceOf = (state: StoreState): Evidence =>
  memo(evidence, state, () => new Evidence());

export function forRules(workspace: Workspace, state: StoreState): RuleWorkspace {
  const { cache, store, entity } = workspace.draft;
  return {
    ...workspace,
    *samplesOf(type) {
      let left = MAX_SAMPLES;
      for (const id of state.index.ofType(type)) {
        if (!left--) return;
        yield entityIn(store, id);
      }
    },
    view: {
      ...workspace.view,
      evidence: evidenceOf(state),
      serialized: (fields) => serialized(cache, fields),
      keysOf: (id) => [...toArray(soleKeyOf(id)?.value ?? []), ...keysOf(entity(id))],
    },
  };
}
