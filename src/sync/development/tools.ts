// The one way in to the development checks, so that a bundler drops them all from a production build.
import { readBackOnce } from "../../apollo/requests.js";
import type { Outline } from "../../apollo/selections.js";
import type { Fields } from "../../model/values.js";
import type { Settings } from "../settings.js";
import { warnOfLoop, warnOfMissingClient, warnOfOutdatedModule, warnOfRefusal } from "./advice.js";
import { warnOfContradiction, warnOfContradictions } from "./contradictions.js";
import { warnOfMissingFields } from "./missingFields.js";
import { warnOfNearMisses } from "./nearMisses.js";
import { warnOfUndeclaredLists } from "./undeclared.js";
import { verify } from "./verify.js";
import type { AppliedResult } from "./warn.js";

interface Tools {
  /** For a mutation or subscription that is about to be sent. */
  beforeSending(settings: Settings, outline: Outline, context: Fields): void;
  afterChange(applied: AppliedResult): void;
  afterHold: typeof readBackOnce;

  afterContradiction: typeof warnOfContradiction;
  afterLoop: typeof warnOfLoop;
  afterRefusal: typeof warnOfRefusal;
}

function afterChange(applied: AppliedResult): void {
  warnOfMissingFields(applied);
  warnOfContradictions(applied);
  warnOfUndeclaredLists(applied);
  warnOfMissingClient(applied);
  warnOfOutdatedModule(applied);
  if (applied.operation.settings.verify) verify(applied);
}

export function developmentTools(): Tools | undefined {
  try {
    if (process.env.NODE_ENV !== "production")
      return {
        beforeSending: warnOfNearMisses,
        afterChange,
        afterHold: readBackOnce,

        afterContradiction: warnOfContradiction,
        afterLoop: warnOfLoop,
        afterRefusal: warnOfRefusal,
      };
  } catch {
    // With no bundler there may be no `process`, which counts as production.
  }
  return undefined;
}
