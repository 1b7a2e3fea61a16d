// Stands for the main entry when the tests run against the core. A test whose link has rules is not about the core.
import { CacheUpdateLink as CoreLink } from "apollo-link-cache-updater/core";
import { TestRunner } from "vitest";

export { CacheUpdateError, default } from "apollo-link-cache-updater/core";

export class CacheUpdateLink extends CoreLink {
  constructor(options) {
    const { schema, only, lists } = options ?? {};
    const hasRules = schema || only || Object.values(lists ?? {}).some((rule) => rule !== "never");
    TestRunner.getCurrentTest().context.skip(!!hasRules, "It needs rules.");
    super(options);
  }
}
