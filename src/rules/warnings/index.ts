// The way in to the warnings about rules, so that a bundler drops them from a production build.
import type { AppliedResult } from "../../development/warn.js";
import { testRules } from "./confirmation.js";
import { warnOfContradictions } from "./contradictions.js";
import { blameMissingField } from "./missingSortField.js";
import { checkRowTypes, misnamedLists } from "./rowTypes.js";
import { warnOfUndeclaredLists } from "./undeclared.js";

function afterChange(applied: AppliedResult): void {
  warnOfContradictions(applied);
  warnOfUndeclaredLists(applied);
}

const WARNINGS = { afterChange, checkRowTypes, misnamedLists, testRules, blameMissingField };

export function ruleWarnings(): typeof WARNINGS | undefined {
  try {
    if (process.env.NODE_ENV !== "production") return WARNINGS;
  } catch {
    // With no bundler there may be no `process`, which counts as production.
  }
  return undefined;
}
