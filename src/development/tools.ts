// The one way in to the development checks, so that a bundler drops them all from a production build.
import { readBackOnce } from "../core/apollo/requests.js";
import { hasEnvironment } from "../core/errors/environment.js";
import { warnOfLoop, warnOfMissingClient, warnOfOutdatedModule, warnOfRefusal } from "./advice.js";
import { warnOfFalseResult, warnOfUnknownSearch } from "./directives.js";
import { warnOfMissingFields } from "./missingFields.js";
import { warnOfNearMisses } from "./nearMisses.js";
import { explainFailure, explainOutcome, noteFailure, printReport } from "./reports.js";
import { isCheck, noteAnswer } from "./verify/answers.js";
import type { AppliedResult } from "./warn.js";

function afterChange(applied: AppliedResult): void {
  warnOfMissingFields(applied);
  warnOfFalseResult(applied);
  warnOfUnknownSearch(applied);

  warnOfMissingClient(applied);
  warnOfOutdatedModule(applied);
}

const TOOLS = {
  /** For a mutation or subscription that is about to be sent. */
  beforeSending: warnOfNearMisses,
  afterChange,
  afterHold: readBackOnce,
  afterAnswer: noteAnswer,
  isCheck,
  afterLoop: warnOfLoop,
  afterRefusal: warnOfRefusal,
  explainOutcome,
  noteFailure,
  explainFailure,
  printReport,
};

/** Calls `use` in development. In production this function is empty, so a bundler drops its calls too. */
export function withTools<T>(use: (tools: typeof TOOLS) => T): T | undefined {
  try {
    if (process.env.NODE_ENV !== "production") return use(TOOLS);
  } catch (error) {
    if (hasEnvironment()) throw error;
  }
  return undefined;
}
