import type { Variant } from "../engine/change.js";
import type { Reason, Verdict } from "../engine/verdict.js";
import { toError } from "../errors/CacheUpdateError.js";
import { explainReason } from "../errors/messages.js";
import type { Fields } from "../values.js";
import type { Settings } from "./options.js";

/** What happened to one variant. */
export interface VariantReport {
  /** The cache id of the entity that owns the list, or `"ROOT_QUERY"`. */
  parent: string;
  /** The field, or the path to it. */
  field: string;
  /** The variant's arguments. */
  args: Fields;
  /** `"refetched"`, `"dropped"` and `"kept"` are the three ends of an unsure variant. */
  action: "patched" | "unchanged" | "refetched" | "dropped" | "kept";
  /** Why, as a code. */
  reason: Reason;
  /** Why, in words, with what would have made it sure. Production builds leave it out. */
  detail?: string;
}

/** What one result did to the cache. */
export interface Report {
  /** The operation's name, if it has one. */
  operationName?: string;
  /** Whether this is the optimistic response, which the real result follows with its own report. */
  optimistic: boolean;
  /** Each variant that was looked at. None means that there was no row, or nothing is cached. */
  variants: VariantReport[];
}

export interface Outcome {
  variant: Variant;
  verdict: Verdict;
  patched: boolean;
  action?: VariantReport["action"];
}

export const wantsReport = ({ onUpdate, debug }: Settings): boolean => !!(onUpdate ?? debug);

/** Hands a failure to `onError`. The operation goes on, even if `onError` throws. */
export function reportError({ onError = console.error }: Settings, thrown: unknown): void {
  try {
    onError(toError(thrown));
  } catch (error) {
    console.error(error);
  }
}

function describe({ variant, verdict, patched, action }: Outcome): VariantReport {
  const reason = verdict.unsure ?? (patched ? "matched" : (verdict.skip ?? "unaffected"));
  return {
    parent: variant.owner,
    field: variant.aim.path.join("."),
    args: variant.seen?.first ?? variant.args ?? {},
    action: action ?? (patched ? "patched" : "unchanged"),
    reason,
    ...(process.env.NODE_ENV !== "production" && { detail: explainReason(reason, verdict.field) }),
  };
}

export function report(
  settings: Settings,
  outcomes: Outcome[],
  operationName?: string,
  optimistic = false,
): void {
  if (!wantsReport(settings)) return;
  const variants = outcomes.map(describe);
  if (settings.debug) {
    console.log(`cacheUpdate: ${operationName ?? ""}${optimistic ? " (optimistic)" : ""}`);
    console.table(variants.map((variant) => ({ ...variant, args: JSON.stringify(variant.args) })));
  }
  // Later, so that the callback finds the cache settled and may use it.
  void Promise.resolve({ operationName, optimistic, variants })
    .then(settings.onUpdate)
    .catch((error: unknown) => reportError(settings, error));
}
