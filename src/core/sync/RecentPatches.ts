import { broadcast, currentStoreOf, isLayer, withoutBroadcast } from "../apollo/stores.js";
import { MAX_RECENT } from "../model/limits.js";
import { rowKeyOf } from "../model/row.js";
import type { List, Variant } from "../model/variant.js";
import { valueAt } from "../model/view.js";
import type { Outcome } from "../patch/workspace.js";
import { readList } from "../conventions/shape.js";
import { later } from "./timers.js";
import type { TrackedCache } from "./TrackedCache.js";

/** `original` is the list before the link's patch, and `written` is what the app then made of `patched`. */
function repeatsPatch(original?: List, patched?: List, written?: List): boolean {
  if (!patched || !written) return false;
  const keys = written.rows?.flatMap((node) => rowKeyOf(node, "id") ?? []) ?? [];
  const step = (from?: List, to?: List): number => (to?.count ?? NaN) - (from?.count ?? NaN);
  const counted = step(patched, written);
  return new Set(keys).size < keys.length || (counted !== 0 && counted === step(original, patched));
}

/**
 * An app may make a change itself just after the link has: in `onCompleted`, after `await mutate()`, or in
 * the `updateQuery` of `subscribeToMore`. This keeps the link's value wherever that would list or count
 * a row a second time.
 */
export class RecentPatches {
  /** The outcomes of each change in this turn of the event loop. */
  private recent: Outcome[][] = [];
  private cancelClear: (() => void) | undefined;

  constructor(private readonly tracked: TrackedCache) {}

  note(outcomes: Outcome[]): void {
    this.cancelClear ??= later(0, () => {
      this.cancelClear = undefined;
      this.clear();
    });
    if (this.recent.push(outcomes) > MAX_RECENT) this.recent.shift();
  }

  clear(): void {
    this.recent = [];
  }

  /** Runs a write of the app's that is outside any mutation's `update`. */
  write<T>(options: { broadcast?: boolean }, write: () => T): T {
    const { cache } = this.tracked;
    const variants = this.recent
      .flat()
      .flatMap(({ action, variant }) => (action === "unchanged" ? [] : variant));
    if (!variants.length || isLayer(currentStoreOf(cache))) return write();

    const draft = this.tracked.draftOfRoot();
    const valueOf = ({ id, path }: Variant): unknown =>
      valueAt(draft.resolve, draft.entity(id), path);
    const patched = variants.map(valueOf);
    const result = withoutBroadcast(cache, write);
    variants.forEach((variant, index) => {
      const lists = [patched[index], valueOf(variant)].map((value) =>
        readList(value, draft.resolve, variant.field.rule?.shape),
      );
      if (repeatsPatch(variant.list, ...lists)) draft.set(variant.id, variant.path, patched[index]);
    });
    withoutBroadcast(cache, () => draft.commit());
    this.tracked.afterRootChange();
    if (options.broadcast !== false) broadcast(cache);
    return result;
  }
}
