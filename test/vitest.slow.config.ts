// The tests that need more than Node: a browser, or the npm registry.
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    projects: ["browser", "package"].map((name) => ({
      root: ".",
      test: {
        name,
        include: [`test/${name}/*.test.ts`],
        fileParallelism: false,
        testTimeout: 120_000,
        hookTimeout: 600_000,
        expect: { poll: { timeout: 10_000 } },
      },
    })),
  },
});
