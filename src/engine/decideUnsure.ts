import type { UnsureChange } from "../model/change.js";
import type { Variant } from "../model/variant.js";
import { passedOver, unsure, type Verdict } from "../model/verdict.js";
import { sideOf } from "./named/match.js";

/** The verdict under a change of which nothing can be patched. */
export function decideUnsure(variant: Variant, { reason, search }: UnsureChange): Verdict {
  const { field } = variant;
  if (!search || field.rule) return unsure({ reason });
  if (!sideOf(search, variant, field.calls)) return passedOver("no-match");
  return unsure({ reason: variant.args ? reason : "unreadable-key" });
}
