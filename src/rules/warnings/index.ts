// The way in to the warnings about rules, so that a bundler drops them from a production build.
import type { AppliedResult } from "../../development/warn.js";
import { warnOfContradiction, warnOfContradictions } from "./contradictions.js";
import { warnOfUndeclaredLists } from "./undeclared.js";

function afterChange(applied: AppliedResult): void {
  warnOfContradictions(applied);
  warnOfUndeclaredLists(applied);
}

const WARNINGS = { afterChange, afterContradiction: warnOfContradiction };

export function ruleWarnings(): typeof WARNINGS | undefined {
  try {
    if (process.env.NODE_ENV !== "production") return WARNINGS;
  } catch {
    // With no bundler there may be no `process`, which counts as production.
  }
  return undefined;
}
