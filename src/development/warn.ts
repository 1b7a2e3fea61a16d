import { memo } from "../core/model/tables.js";
import type { Fields } from "../core/model/values.js";
import { listKeyOf, type FieldPath } from "../core/model/variant.js";
import type { Outcome } from "../core/patch/workspace.js";
import type { Resolved } from "../core/sync/operations.js";
import type { Settings } from "../core/sync/settings.js";
import type { TrackedCache } from "../core/sync/TrackedCache.js";

/** A real result that has just been applied. */
export interface AppliedResult extends Resolved {
  tracked: TrackedCache;
  outcomes: Outcome[];
}

const printed = new WeakMap<Settings, Set<string>>();

/** Prints a warning once for each link. */
export function warn(settings: Settings, text: string): void {
  const seen = memo(printed, settings, () => new Set<string>());
  if (!seen.has(text)) console.warn(`CacheUpdateLink: ${text}`);
  seen.add(text);
}

export const variantText = (field: FieldPath, args: Fields = {}): string =>
  `${listKeyOf(field)}(${JSON.stringify(args)})`;
