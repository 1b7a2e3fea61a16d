import { memo } from "../../model/tables.js";
import type { Fields } from "../../model/values.js";
import { listKeyOf, type FieldPath } from "../../model/variant.js";
import type { Outcome } from "../../patch/workspace.js";
import type { Resolved } from "../operations.js";
import type { Settings } from "../settings.js";
import type { TrackedCache } from "../TrackedCache.js";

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
