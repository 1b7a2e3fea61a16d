// A large hand-written schema.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { run, scratch } from "../support/generate";

test(
  "GitHub's schema gives a module that type-checks, and removes only what a mutation deletes",
  { timeout: 120_000 },
  async () => {
    const file = scratch();
    await run([
      "generate",
      "node_modules/@octokit/graphql-schema/schema.graphql",
      "--out",
      file("github.ts"),
    ]);
    const paths = { "apollo-link-cache-updater/*": [resolve("src/*/index.ts")] };
    const compilerOptions = {
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      target: "ES2022",
      module: "Preserve",
      paths,
      types: ["node"],
      typeRoots: [resolve("node_modules/@types")],
    };
    writeFileSync(file("tsconfig.json"), JSON.stringify({ compilerOptions }));
    expect(execFileSync("npx", ["tsc", "-p", file("tsconfig.json")], { encoding: "utf8" })).toBe(
      "",
    );

    const { mutations } = (await import(file("github.ts"))).default;
    const removals = Object.entries(mutations).flatMap(([name, steps]) =>
      [steps]
        .flat()
        .filter(({ operation }) => operation === "REMOVE")
        .map(({ typename }) => [name, typename]),
    );
    expect(removals).toContainEqual(["deleteIssue", "Issue"]);
    const { types } = JSON.parse(
      readFileSync("node_modules/@octokit/graphql-schema/schema.json", "utf8"),
    ).__schema;
    const { fields } = types.find(({ name }) => name === "Mutation");
    for (const [name, typename] of removals) {
      expect(name).toBe(`delete${typename}`);
      expect(fields.find((field) => field.name === name).description).toMatch(
        /^(Deletes?|Unlink) /,
      );
    }
  },
);
