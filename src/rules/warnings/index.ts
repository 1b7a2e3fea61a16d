// The way in to the warnings about rules, so that a bundler drops them from a production build.
import { hasEnvironment } from "../../core/errors/environment.js";
import type { AppliedResult } from "../../development/warn.js";
import { isRefuted, testRules } from "./confirmation.js";
import { warnOfContradictions } from "./contradictions.js";
import { blameMissingField } from "./missingSortField.js";
import { checkEditedTypes, misnamedLists } from "./rowTypes.js";
import { warnOfUndeclaredLists } from "./undeclared.js";

function afterChange(applied: AppliedResult): void {
  warnOfContradictions(applied);
  warnOfUndeclaredLists(applied);
}

const WARNINGS = {
  afterChange,
  checkEditedTypes,
  misnamedLists,
  testRules,
  isRefuted,
  blameMissingField,
};

/** Calls `use` in development. In production this function is empty, so a bundler drops its calls too. */
export function withRuleWarnings<T>(use: (warnings: typeof WARNINGS) => T): T | undefined {
  try {
    if (process.env.NODE_ENV !== "production") return use(WARNINGS);
  } catch (error) {
    if (hasEnvironment()) throw error;
  }
  return undefined;
}
