import type { Selection } from "../core/apollo/selections.js";
import { remember } from "../core/model/tables.js";
import type { Reach } from "../core/sync/refetch/QueryStates.js";
import type { StaleField } from "../core/sync/refetch/staleQueries.js";

/** A field that is stale for no known reason waits until its root field is wanted. `invalidate` wants them all. */
const mayWait = ({ staleness: { reason, settings, cause } }: StaleField): boolean =>
  reason === "distant" && cause.source !== "read" && settings.reach === "related";

/** For `reach: "related"`: the root fields that a related change or a new reader wants, by reader. */
export class RelatedReach implements Reach {
  private readonly wantedRoots = new Map<string, Set<string>>();

  want(key: string, roots: Selection[]): void {
    const keys = [...(this.wantedRoots.get(key) ?? []), ...roots.map((root) => root.key)];
    remember(this.wantedRoots, key, new Set(keys));
  }

  wanted(key: string, fields: StaleField[]): StaleField[] {
    const roots = this.wantedRoots.get(key) ?? new Set();
    // A root field that is fresh again needs another related change or reader.
    for (const root of roots)
      if (!fields.some(({ rootKey }) => rootKey === root)) roots.delete(root);
    return fields.filter((field) => !mayWait(field) || roots.has(field.rootKey));
  }
}
