// The way in to the checks of options and directives, so that a bundler drops them from a production build.
import { hasEnvironment } from "../core/errors/environment.js";
import { checkDialect } from "./checkDialect.js";
import { checkDirective } from "./checkDirective.js";
import { checkClient, checkOptions, checkRegistries, checkTypenames } from "./checkOptions.js";

const CHECKS = {
  checkDialect,
  checkDirective,
  checkOptions,
  checkRegistries,
  checkClient,
  checkTypenames,
};

/** Calls `use` in development. In production this function is empty, so a bundler drops its calls too. */
export function withChecks<T>(use: (checks: typeof CHECKS) => T): T | undefined {
  try {
    if (process.env.NODE_ENV !== "production") return use(CHECKS);
  } catch (error) {
    if (hasEnvironment()) throw error;
  }
  return undefined;
}
