import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { gql } from "@apollo/client/core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { generate, scratch } from "../support/generate";
import { createHttpApp } from "../support/httpApp";
import { openTab, startExample } from "./board";

let example;
beforeAll(async () => {
  example = await startExample();
}, 300_000);
afterAll(() => example?.stop());

test("create, publish, edit, flag and delete keep every list right, with no query after the first load", async () => {
  const tab = await openTab(example);
  const loaded = tab.requests.queries;
  for (const action of [
    () => tab.create("A new story"),
    () => tab.button("A new story", "Publish").click(),
    async () => {
      await tab.button("A new story", "Edit").click();
      await tab.page.getByLabel("Title", { exact: true }).fill("A better story");
      await tab.page.getByRole("button", { name: "Save" }).click();
    },
    () => tab.button("A better story", "Flag").click(),
    () => tab.button("A better story", "Delete").click(),
  ]) {
    const before = await tab.shown();
    await action();
    await expect.poll(tab.shown).not.toEqual(before);
    await tab.expectFresh();
  }
  expect([loaded, tab.requests.queries, await tab.counter()]).toEqual([7, 7, 7]);
  expect(tab.requests.checks).toBeGreaterThan(0);
});

test("a sorted, searched board places a new article, and a variant that is off screen follows too", async () => {
  const tab = await openTab(example);
  await tab.page.getByLabel("Sort").selectOption("TITLE");
  await tab.page.getByRole("searchbox").fill("the");
  await tab.expectFresh({ order: "TITLE", search: "the" });
  const sent = await tab.counter();
  for (const title of ["Counting the swifts", "No match here"]) await tab.create(title);
  await tab.expectFresh({ order: "TITLE", search: "the" });
  await tab.page.getByRole("searchbox").fill("");
  await tab.expectFresh({ order: "TITLE" });
  await tab.page.getByLabel("Sort").selectOption("NEWEST");
  await tab.expectFresh();
  expect(await tab.counter()).toBe(sent);
});

test("the archive takes a row from its cached next page, and refetches only a page with a gap", async () => {
  const tab = await openTab(example);
  for (const name of ["Next", "Previous"]) {
    await tab.page.getByRole("button", { name }).click();
    await tab.expectFresh({ offset: name === "Next" ? 4 : 0 });
  }
  const sent = await tab.counter();
  for (const refetches of [0, 1]) {
    await tab.button((await tab.titles("Archive"))[0], "Delete").click();
    await tab.expectFresh();
    await expect.poll(tab.counter).toBe(sent + refetches);
  }
  await tab.expectFresh();
  const report = await tab.page.getByRole("complementary").textContent();
  expect(report).toMatch(/refetched.*archive\(.*offset: 0.*needs a row that is not cached/);
});

test("the feed loads more after a new article, and neither repeats nor skips one", async () => {
  const tab = await openTab(example);
  for (const title of ["First of two", "Second of two"]) await tab.create(title, "Published");
  await tab.expectFresh();
  await tab.load();
  await tab.create("Just in", "Published");
  await tab.expectFresh();
  expect(await tab.titles("Feed")).toHaveLength(4);
  await tab.page.getByRole("button", { name: "Load more" }).click();
  await expect.poll(async () => (await tab.titles("Feed")).length).toBeGreaterThan(4);
  await tab.expectFresh();
});

test("the feed keeps its rows when Create and Load more overlap", async () => {
  const tab = await openTab(example);
  const loadMore = tab.page.getByRole("button", { name: "Load more" });
  await tab.setLatency(700);
  await tab.page.evaluate(() => {
    const rows = document.querySelector('[aria-label="Feed"] ul');
    globalThis.lengths = [];
    new MutationObserver(() => globalThis.lengths.push(rows.children.length)).observe(rows, {
      childList: true,
    });
  });
  await loadMore.click();
  await tab.create("Overlapping", "Published");
  await expect
    .poll(async () => (await tab.titles("Feed")).length, { timeout: 10_000 })
    .toBeGreaterThan(5);
  await tab.page.waitForTimeout(3000);
  await tab.expectFresh();
  const lengths = await tab.page.evaluate(() => globalThis.lengths);
  expect(lengths).toEqual(lengths.toSorted((a, b) => a - b));
});

test("an article joins and leaves its tags' lists, with no query", async () => {
  const tab = await openTab(example);
  const title = "What bread cost in 1900";
  for (const [tag, listed] of [
    ["City", true],
    ["People", true],
    ["City", false],
  ]) {
    await tab.button(`Tags of ${title}`, tag).click();
    await expect.poll(async () => (await tab.titles(tag)).includes(title)).toBe(listed);
    await tab.expectFresh();
  }
  expect(tab.requests.queries).toBe(7);
});

test("a double click on Delete takes one card", async () => {
  const tab = await openTab(example);
  const [first, ...rest] = await tab.titles("Flagged");
  await tab.button(first, "Delete").dblclick({ delay: 60 });
  await tab.expectFresh();
  expect(await tab.titles("Flagged")).toEqual(rest);
});

test("typing survives another tab's moving the card", async () => {
  const [one, two] = [await openTab(example), await openTab(example)];
  const [title] = await one.titles("Draft");
  await one.button(title, "Edit").click();
  await one.page.getByLabel("Title", { exact: true }).fill("Half a thou");
  await two.button(title, "Flag").click();
  await expect
    .poll(() => one.region("Flagged").getByLabel("Title", { exact: true }).count())
    .toBe(1);
  expect(await one.page.getByLabel("Title", { exact: true }).inputValue()).toBe("Half a thou");
});

test("a failed mutation shows at once, and is rolled back", async () => {
  const tab = await openTab(example);
  const before = await tab.shown();
  await tab.setLatency(1500);
  await tab.page.getByLabel("Fail the next mutation").check();
  await tab.create("Doomed", "Published");
  await expect
    .poll(async () => (await tab.shown()).Published)
    .toEqual([["Doomed", ...before.Published[0]], before.Published[1] + 1]);
  await tab.page.getByRole("alert").getByText("rolled back").waitFor();
  await expect.poll(tab.shown).toEqual(before);
  expect(await tab.page.getByLabel("Fail the next mutation").isChecked()).toBe(false);
});

test("a card is created, renamed, moved and deleted before the first answer", async () => {
  const tab = await openTab(example);
  const before = await tab.shown();
  const sent = [];
  // The latency is as long as the test needs: the create is held until the card has gone.
  let answer;
  const held = new Promise((resolve) => (answer = resolve));
  await tab.page.route("**/graphql", async (route) => {
    const { operationName, variables, query } = route.request().postDataJSON();
    if (query.startsWith("mutation")) sent.push([operationName, variables.id]);
    await held;
    await route.continue();
  });
  await tab.setLatency(300);
  await tab.create("Hasty");
  await tab.button("Hasty", "Edit").click();
  await tab.page.getByLabel("Title", { exact: true }).fill("Hastier");
  await tab.page.getByRole("button", { name: "Save" }).click();
  await tab.button("Hastier", "Publish").click();
  await expect.poll(() => tab.titles("Published")).toContain("Hastier");
  await tab.button("Hastier", "Delete").click();
  await expect.poll(tab.shown).toEqual(before);
  expect(sent).toEqual([["Create", undefined]]);

  await tab.page.evaluate(() => {
    const main = document.querySelector("main");
    const look = () => (globalThis.cameBack ||= main.textContent.includes("Hast"));
    new MutationObserver(look).observe(main, {
      childList: true,
      characterData: true,
      subtree: true,
    });
  });
  answer();
  await expect.poll(() => sent.length).toBe(4);
  await tab.expectFresh();
  const id = sent[1][1];
  expect(id).toMatch(/^\d+$/);
  expect(sent.slice(1)).toEqual([
    ["Rename", id],
    ["Move", id],
    ["Delete", id],
  ]);
  expect(await tab.shown()).toEqual(before);
  expect(await tab.page.evaluate(() => globalThis.cameBack)).toBeFalsy();
});

test("a title that is being typed survives the arrival of the real id", async () => {
  const tab = await openTab(example);
  await tab.setLatency(1500);
  await tab.create("Unfinished");
  await tab.button("Unfinished", "Edit").click();
  const input = await tab.page.getByLabel("Title", { exact: true }).elementHandle();
  await input.fill("Half a thou");
  await tab.idle();
  await tab.page.waitForTimeout(200);
  expect(await input.evaluate((each) => [each.isConnected, each.value])).toEqual([
    true,
    "Half a thou",
  ]);
});

test("a production build of the app has none of verify", () => {
  const out = scratch()("dist");
  execFileSync("npx", ["vite", "build", "--outDir", out, "--logLevel", "error"], {
    cwd: "example-app",
    env: { ...process.env, NODE_ENV: "production" },
  });
  const scripts = readdirSync(`${out}/assets`)
    .map((name) => readFileSync(`${out}/assets/${name}`, "utf8"))
    .join();
  expect(scripts).toContain("order-contradicted");
  expect(scripts).not.toMatch(/left-stale|could not check/);
});

test("a star shows at once in the list and its count, in another tab too, and leaves with its article", async () => {
  const [one, two] = [await openTab(example), await openTab(example)];
  await one.create("Bright");
  await one.expectFresh();
  const star = one.page.getByRole("button", { name: "Star Bright" });
  await one.setLatency(1000);
  await star.click();
  await expect.poll(() => one.titles("Starred"), { timeout: 700 }).toContain("Bright");
  await one.expectFresh();
  await one.setLatency(0);
  for (const action of [
    () => star.click(),
    () => star.click(),
    () => one.button("Bright", "Delete").click(),
  ]) {
    await action();
    for (const tab of [one, two]) await tab.expectFresh();
  }
  expect([one.requests.queries, two.requests.queries]).toEqual([7, 7]);
});

test("with a directive left out, the panel has verify's finding and its line", async () => {
  const tab = await openTab(example);
  const [title] = await tab.titles("Draft");
  await tab.page.getByLabel("Leave out").check();
  await tab.page.getByRole("button", { name: `Star ${title}` }).click();
  await expect
    .poll(() => tab.region("What verify found").textContent(), { timeout: 8000 })
    .toMatch(
      /toggleStar left Query.starred stale: the server has Article \d+ first[^]*queriesToUpdate: \["starred"\]/,
    );
  expect(await tab.titles("Starred")).not.toContain(title);
  expect(tab.complaints.splice(0)).toEqual([
    expect.stringContaining("toggleStar left `starred` stale"),
  ]);
});

test("a second tab follows along, with no query", async () => {
  const [one, two] = [await openTab(example), await openTab(example)];
  for (const action of [
    () => one.create("Shared"),
    () => two.button("Shared", "Publish").click(),
    () => one.button("Shared", "Delete").click(),
  ]) {
    const before = await Promise.all([one.shown(), two.shown()]);
    await action();
    for (const [index, tab] of [one, two].entries())
      await expect.poll(tab.shown).not.toEqual(before[index]);
    await Promise.all([one.idle(), two.idle()]);
    await Promise.all([one.expectFresh(), two.expectFresh()]);
  }
  expect([one.requests.queries, two.requests.queries]).toEqual([7, 7]);
});

test("with the link off the lists go stale, and with it on again they are right", async () => {
  const tab = await openTab(example);
  await tab.page.getByRole("switch").uncheck();
  await tab.expectFresh();
  const before = await tab.shown();
  await Promise.all([tab.page.waitForResponse("**/graphql"), tab.create("Unseen")]);
  await tab.idle();
  expect(await tab.shown()).toEqual(before);
  await tab.page.getByRole("switch").check();
  await tab.expectFresh();
  expect(await tab.titles("Draft")).toContain("Unseen");
});

test("a title that contains HTML stays text", async () => {
  const tab = await openTab(example);
  const title = '<img src="x"><b>bold</b> & "quoted"';
  await tab.create(title, "Published");
  await tab.expectFresh();
  expect((await tab.titles("Feed"))[0]).toBe(title);
  expect(await tab.page.locator("img, .title *").count()).toBe(0);
});

test("the keyboard alone creates, moves, edits and deletes, and never loses its place", async () => {
  const tab = await openTab(example);
  const { keyboard } = tab.page;
  const focused = () =>
    tab.page.evaluate(
      () =>
        `${document.activeElement.closest("section")?.ariaLabel} ${document.activeElement.firstChild?.textContent}`,
    );
  async function tabTo(locator) {
    for (let presses = 0; presses < 40; presses++) {
      await keyboard.press("Tab");
      if (await locator.evaluate((element) => element === document.activeElement)) return;
    }
    throw new Error("Tab does not reach the control.");
  }
  await tabTo(tab.page.getByLabel("New article"));
  await keyboard.type("Typed\n");
  await tab.expectFresh();
  await tabTo(tab.button("Typed", "Publish"));
  await keyboard.press("Enter");
  await expect.poll(focused).toBe("Published Edit");
  await keyboard.press("Enter");
  await keyboard.press("End");
  await keyboard.type(" twice\n");
  await expect.poll(focused).toBe("Published Edit");
  await tabTo(tab.button("Typed twice", "Delete"));
  await keyboard.press("Enter");
  await expect.poll(focused).toBe("Published Published");
  await tab.expectFresh();
});

test("it fits a phone's width, even with a long title", async () => {
  const tab = await openTab(example, { width: 360, height: 740 });
  await tab.create("W".repeat(120), "Published");
  await tab.expectFresh();
  expect(await tab.page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});

test("on the example's server, which it does not know, the generated module alone keeps every list right", async () => {
  const url = `${example.url}graphql`;
  const app = createHttpApp(url, { schema: await generate(url) });
  const lists = [
    "articles(status: DRAFT, order: TITLE) { id title }",
    'articleCount(search: "the")',
    "archive(offset: 2, limit: 3) { total items { id } }",
    "feed(status: PUBLISHED, order: NEWEST, limit: 3) { id }",
    "tags { id articles { id title } }",
  ];
  await app.watchAll(lists.map((text) => gql(`{ ${text} }`)));
  const { data } = await app.mutate(
    gql`mutation { createArticle(title: "All the rest", status: DRAFT) { id } }`,
  );
  const { id } = data.createArticle;
  for (const text of [
    `updateArticle(id: ${id}, status: PUBLISHED, tagIds: [1]) { id }`,
    `deleteArticle(id: ${id})`,
  ]) {
    await app.expectFresh();
    await app.mutate(gql(`mutation { ${text} }`));
  }
  await app.expectFresh();
});

test("the server agrees with the example's rules", () => {
  const args = ["run", "learn", "--", `${example.url}graphql`, "--check"];
  expect(
    execFileSync("npm", args, { cwd: "example-app", encoding: "utf8", stdio: "pipe" }),
  ).toMatch(/agrees with the 7 rules/);
});
