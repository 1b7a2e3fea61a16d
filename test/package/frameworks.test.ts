// The packed package under Next.js, webpack and Jest, with the generated module and `lazyLink`.
import { cpSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, inject, onTestFinished, test } from "vitest";
import { launchChromium, startWebServer } from "../support/chromium";
import { run } from "./run";

const folder = mkdtempSync(join(tmpdir(), "frameworks-"));
const NEXT = { NODE_ENV: "production", NEXT_TELEMETRY_DISABLED: "1" };
let browser;

beforeAll(async () => {
  cpSync("test/package/frameworks", folder, { recursive: true });
  await run("npm ci --ignore-scripts --no-audit --prefer-offline", folder);
  await run(`npm install --no-save --no-audit --prefer-offline "${inject("packed")}"`, folder);
  await run(
    "npx --no apollo-link-cache-updater generate src/schema.graphql --out src/cacheSchema.js",
    folder,
  );
  browser = await launchChromium();
});
afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true, force: true });
});

/** The test fails if the page throws, or logs an error. */
async function open(url) {
  const page = await browser.newPage();
  const errors = [];
  page.on("pageerror", ({ message }) => errors.push(message));
  page.on(
    "console",
    (line) =>
      line.type() === "error" && !/favicon/.test(line.location().url) && errors.push(line.text()),
  );
  onTestFinished(() => expect(errors).toEqual([]));
  await page.goto(url);
  return page;
}

test(
  "Next.js lists a create in a server component, and in a client one after hydration",
  { timeout: 300_000 },
  async () => {
    await run("npx --no next build", folder, NEXT);
    const args = ["--no", "--", "next", "start", "--hostname", "127.0.0.1", "--port", "0"];
    const { url, stop } = await startWebServer("npx", args, {
      cwd: folder,
      env: { ...process.env, ...NEXT },
    });
    onTestFinished(stop);
    const html = await (await fetch(url)).text();
    expect(html).toContain('<p id="server">Old,New</p>');
    expect(html).toContain('<p id="client">Old</p>');

    const page = await open(url);
    await page.getByRole("button", { name: "Create" }).click();
    await expect.poll(() => page.textContent("#client")).toBe("Old,New");
  },
);

test("webpack 5 builds a page that lists a create, with the link in a later chunk", async () => {
  const output = await run(
    "npx --no -- webpack --mode production --no-performance --entry ./src/page.js",
    folder,
  );
  expect(output).toContain("compiled successfully");
  expect(readdirSync(join(folder, "dist")).length).toBeGreaterThan(1);
  writeFileSync(join(folder, "dist/index.html"), '<body><script src="main.js"></script></body>');
  const page = await open(pathToFileURL(join(folder, "dist/index.html")).href);
  await expect.poll(() => page.textContent("body")).toBe("Old,New");
});

test("Jest runs it as CommonJS", async () => {
  const { numPassedTests } = JSON.parse(
    await run("npx --no -- jest --json", folder, { NODE_ENV: "test" }),
  );
  expect(numPassedTests).toBe(2);
});
