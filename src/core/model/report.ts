import type { Fields } from "./values.js";
import type { Reason } from "./verdict.js";

/** The three ends of an unsure variant. */
export type UnsureEnd = "refetched" | "dropped" | "kept";

/** What happened to one variant. */
export interface VariantReport {
  /** The cache id of the entity that owns the list, or `"ROOT_QUERY"`. */
  parent: string;
  /** The field, or the path to it. */
  field: string;
  /** The variant's arguments. */
  args: Fields;
  /** `"refetched"`, `"dropped"` and `"kept"` are the three ends of an unsure variant. */
  action: "patched" | "unchanged" | UnsureEnd;
  /** Why, as a code. */
  reason: Reason;
  /**
   * Two lines. The first says which row and which list, what happened and why. The second explains the
   * reason, with what would have saved a refetch. Production builds leave it out.
   */
  detail?: string;
}

/** What one result did to the cache. */
export interface Report {
  /** The operation's name, if it has one. */
  operationName?: string;
  /** Whether this is the optimistic response, which the real result follows with its own report. */
  optimistic: boolean;
  /** In development: why nothing was done, if the link took the result for a failure. */
  detail?: string;
  /** Each variant that was looked at. None means that there was no row, or nothing is cached. */
  variants: VariantReport[];
}
