// The way in to the checks of options and directives, so that a bundler drops them from a production build.
import { checkDirective } from "./checkDirective.js";
import { checkClient, checkOptions, checkRegistries, checkTypenames } from "./checkOptions.js";

const CHECKS = { checkDirective, checkOptions, checkRegistries, checkClient, checkTypenames };

export function developmentChecks(): typeof CHECKS | undefined {
  try {
    if (process.env.NODE_ENV !== "production") return CHECKS;
  } catch {
    // With no bundler there may be no `process`, which counts as production.
  }
  return undefined;
}
