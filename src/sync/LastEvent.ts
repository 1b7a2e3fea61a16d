import type { Proceed } from "../apollo/hooks.js";
import type { Write } from "../apollo/internals.js";
import { broadcast, withoutBroadcast } from "../apollo/stores.js";
import { rowKeyOf } from "../model/row.js";
import type { Variant } from "../model/variant.js";
import { valueAt } from "../model/view.js";
import type { Outcome } from "../patch/workspace.js";
import { readList } from "../rules/shape.js";
import type { TrackedCache } from "./TrackedCache.js";

/**
 * `subscribeToMore` calls its `updateQuery` just after the link has applied the same event. This keeps
 * the link's value wherever that would list or count the row a second time.
 */
export class LastEvent {
  private patched: Variant[] = [];

  constructor(private readonly tracked: TrackedCache) {}

  note(outcomes: Outcome[]): void {
    const changed = outcomes.filter(({ action }) => action !== "unchanged");
    if (changed.length && !this.patched.length)
      this.tracked.timers.after(0, () => (this.patched = []));
    this.patched.push(...changed.map(({ variant }) => variant));
  }

  write(write: Write, proceed: Proceed): unknown {
    if (!this.patched.length) return proceed(write);
    const { cache } = this.tracked;
    const draft = this.tracked.draftOfRoot();
    const valueOf = ({ id, path }: Variant): unknown =>
      valueAt(draft.resolve, draft.entity(id), path);
    const before = this.patched.map(valueOf);
    const reference = withoutBroadcast(cache, () => proceed(write));
    this.patched.forEach((variant, index) => {
      const [old, next] = [before[index], valueOf(variant)].map((value) =>
        readList(value, draft.resolve, variant.field.rule?.shape),
      );
      const keys = next?.rows?.flatMap((node) => rowKeyOf(node, "id") ?? []) ?? [];
      if (old && (new Set(keys).size < keys.length || old.count !== next?.count))
        draft.set(variant.id, variant.path, before[index]);
    });
    withoutBroadcast(cache, () => draft.commit());
    this.tracked.afterRootChange();
    if (write.broadcast !== false) broadcast(cache);
    return reference;
  }
}
