// The example app when things go wrong, or reach an edge.
import { afterAll, beforeAll, expect, test } from "vitest";
import { openTab, startExample } from "./board";

let example;
beforeAll(async () => {
  example = await startExample();
}, 300_000);
afterAll(() => example?.stop());

const failNext = ({ page }) => page.getByLabel("Fail the next mutation").check();

async function rename(tab, from, to) {
  await tab.button(from, "Edit").click();
  await tab.page.getByLabel("Title", { exact: true }).fill(to);
  await tab.page.getByRole("button", { name: "Save" }).click();
}

test("the panel names rows and tags, says why, and shows a failure", async () => {
  const tab = await openTab(example);
  const panel = () => tab.page.getByRole("complementary").textContent();
  await tab.button("Tags of What bread cost in 1900", "People").click();
  await expect
    .poll(panel)
    .toMatch(
      /Added Article 5 "What bread cost in 1900" to articles of Tag 3 "People" at position 2/,
    );
  await rename(tab, "What bread cost in 1900", "What the bread cost");
  await expect.poll(panel).toMatch(/Rename result no list had to change/);
  await tab.page.getByRole("searchbox").fill("the");
  await tab.expectFresh({ search: "the" });
  await rename(tab, "What the bread cost", "What bread cost in 1900");
  await expect
    .poll(panel)
    .toMatch(
      /Removed Article 5 "What bread cost in 1900" from articles\(.*because its title no longer matches/,
    );
  await tab.idle();
  await failNext(tab);
  await tab.button("The quiet return of the tram", "Flag").click();
  await expect.poll(panel).toContain("Failed: The server refused");
  expect(await panel()).not.toContain("articles()");
});

test("on a phone the panel is folded away, and opens", async () => {
  const tab = await openTab(example, { width: 360, height: 740 });
  const panel = tab.page.getByRole("complementary");
  await tab.button("Tags of How a library lends tools", "People").click();
  await tab.idle();
  expect((await panel.boundingBox()).height).toBeLessThan(50);
  await panel.getByText("What the link did").click();
  await panel
    .getByText(/Added Article 9/)
    .first()
    .waitFor();
});

test("changes that wait are shown as that, and a reload warns of them", async () => {
  const tab = await openTab(example);
  await tab.setLatency(1500);
  await tab.create("Fleeting");
  await tab.button("Fleeting", "Delete").click();
  await tab.page.getByText("Saving 2 changes").waitFor();
  const dialog = tab.page.waitForEvent("dialog");
  await tab.page.evaluate(() => void setTimeout(() => location.reload()));
  expect((await dialog).type()).toBe("beforeunload");
  await (await dialog).dismiss();
  await tab.page.getByText(/Saving/).waitFor({ state: "detached" });
  await tab.load();
  await tab.expectFresh();
  expect(await tab.titles("Draft")).not.toContain("Fleeting");
});

test("a create whose answer is lost is said to be unknown, shows once, and is not offered again", async () => {
  const tab = await openTab(example);
  await tab.page.route("**/graphql", async (route) => {
    if (route.request().postDataJSON().operationName !== "Create") return route.continue();
    await route.fetch();
    await route.abort();
  });
  await tab.create("Unanswered");
  await tab.page.getByRole("alert").getByText("The result is unknown").waitFor();
  await tab.expectFresh();
  expect((await tab.titles("Draft")).filter((title) => title === "Unanswered")).toHaveLength(1);
  expect(await tab.page.getByLabel("New article").inputValue()).toBe("");
  expect(tab.complaints.splice(0)).toEqual([expect.stringContaining("ERR_FAILED")]);
});

test("a rename that fails goes back at once while another change waits, and its text is kept", async () => {
  const tab = await openTab(example);
  const title = "Learning to swim at sixty";
  await tab.setLatency(1500);
  await failNext(tab);
  await rename(tab, title, "Sunk");
  await tab.button("Tags of Sunk", "City").click();
  await tab.page.getByRole("alert").getByText("rolled back").waitFor();
  expect(await tab.titles("People")).toContain(title);
  expect(await tab.page.locator(".saving").textContent()).toContain("Saving 1 change");
  expect(await tab.page.getByLabel("Title", { exact: true }).inputValue()).toBe("Sunk");
  await tab.page.getByRole("button", { name: "Cancel" }).click();
  await tab.page.getByText(/Saving/).waitFor({ state: "detached" });
  await tab.expectFresh();
});

test("deleting a low card leaves the page where it is", async () => {
  const tab = await openTab(example, { width: 1440, height: 300 });
  const button = tab.button((await tab.titles("Published")).at(-1), "Delete");
  await button.scrollIntoViewIfNeeded();
  const top = await tab.page.evaluate(() => scrollY);
  await button.click();
  await tab.expectFresh();
  expect(top).toBeGreaterThan(200);
  expect(await tab.page.evaluate(() => scrollY)).toBe(top);
});

test("a create shows at once, as soon as the page does", async () => {
  const tab = await openTab(example);
  await tab.page.route("**/graphql", (route) =>
    route.request().postDataJSON().operationName === "Create" ? undefined : route.continue(),
  );
  await tab.load();
  await tab.create("Eager");
  expect(await tab.titles("Draft")).toContain("Eager");
});

test("an open editor does not take the focus when another tab moves its card", async () => {
  const [one, two] = [await openTab(example), await openTab(example)];
  const [title] = await one.titles("Draft");
  await one.button(title, "Edit").dblclick({ delay: 60 });
  await one.page.getByLabel("New article").fill("Else");
  await two.button(title, "Flag").click();
  const editor = one.region("Flagged").getByLabel("Title", { exact: true });
  await editor.waitFor();
  await one.page.keyboard.type("where");
  expect([
    await one.page.getByLabel("New article").inputValue(),
    await editor.inputValue(),
  ]).toEqual(["Elsewhere", title]);
});

test("of two tag changes, only the one that did not fail is saved", async () => {
  const tab = await openTab(example);
  const title = "The quiet return of the tram";
  await tab.setLatency(600);
  await failNext(tab);
  for (const tag of ["City", "Nature"]) await tab.button(`Tags of ${title}`, tag).click();
  await tab.page.getByRole("alert").getByText("rolled back").waitFor();
  await expect.poll(() => tab.titles("City"), { timeout: 5000 }).not.toContain(title);
  await tab.expectFresh();
  expect(await tab.titles("Nature")).toContain(title);
});

test("a create that fails after its row was edited gives a sentence, and the title back", async () => {
  const tab = await openTab(example);
  await tab.setLatency(2500);
  await failNext(tab);
  await tab.create("Doomed");
  await rename(tab, "Doomed", "Still doomed");
  await tab.page
    .getByRole("complementary")
    .getByText("The article could not be created.")
    .waitFor();
  expect(await tab.page.textContent("body")).not.toContain("CREATE_FAILED");
  expect(await tab.page.getByLabel("New article").inputValue()).toBe("Doomed");
});

test("the later of two edits stands, though it is the quicker", async () => {
  const tab = await openTab(example);
  await tab.setLatency(2000);
  await rename(tab, "Bees on the opera house roof", "Earlier");
  await tab.setLatency(0);
  await rename(tab, "Earlier", "Later");
  await tab.page.waitForTimeout(2500);
  await tab.expectFresh();
  expect(await tab.titles("Draft")).toContain("Later");
});

test("the feed fills again once its rows have all left", async () => {
  const tab = await openTab(example);
  const first = await tab.titles("Feed");
  for (const title of first) await tab.button(title, "To draft").click();
  await expect
    .poll(async () => (await tab.titles("Feed")).filter((title) => !first.includes(title)))
    .not.toEqual([]);
  await tab.expectFresh();
});

test("a tab whose socket dropped says so, and catches up", async () => {
  const [one, two] = [await openTab(example), await openTab(example)];
  let [isDown, socket] = [false, undefined];
  await one.page.routeWebSocket("**/graphql", (route) =>
    isDown ? route.close({ code: 1012 }) : (socket = route).connectToServer(),
  );
  await one.load();
  await expect.poll(() => socket).toBeDefined();
  await one.expectFresh();
  isDown = true;
  await socket.close({ code: 1012 });
  await one.page.getByText("The connection is lost").waitFor();
  await two.create("Missed");
  await two.expectFresh();
  expect(await one.titles("Draft")).not.toContain("Missed");
  isDown = false;
  await expect.poll(() => one.titles("Draft"), { timeout: 10_000 }).toContain("Missed");
  await one.expectFresh();
});

test("a query that fails can be tried again", async () => {
  const tab = await openTab(example);
  await tab.page.route("**/graphql", (route) =>
    route.fulfill({ json: { errors: [{ message: "Not now." }] } }),
  );
  await tab.page.getByRole("button", { name: "Next" }).click();
  const retry = tab.region("Archive").getByRole("button", { name: "Try again" });
  await retry.waitFor();
  expect(await tab.region("Archive").textContent()).toContain("Page 2");
  expect(await tab.titles("Archive")).toEqual([]);
  await tab.page.unroute("**/graphql");
  await retry.click();
  await tab.expectFresh({ offset: 4 });
});

test("the search, the sort, the page and the feed's length outlast the link's switch", async () => {
  const tab = await openTab(example);
  for (const title of ["One", "Two", "Three", "Four"]) await tab.create(title, "Published");
  await tab.expectFresh();
  await tab.load();
  await tab.page.getByLabel("Sort").selectOption("TITLE");
  await tab.page.getByRole("searchbox").fill("the");
  await tab.page.getByRole("button", { name: "Next" }).click();
  await tab.page.getByRole("button", { name: "Load more" }).click();
  await expect.poll(async () => (await tab.titles("Feed")).length).toBeGreaterThan(3);
  const feed = await tab.titles("Feed");
  for (const isOn of [false, true]) {
    await tab.page.getByRole("switch").setChecked(isOn);
    await tab.expectFresh({ order: "TITLE", search: "the", offset: 4 });
    expect(await tab.titles("Feed")).toEqual(feed);
  }
});

test("emptying the archive's last page shows the page before", async () => {
  const tab = await openTab(example);
  const last = Math.ceil((await tab.count("Archive")) / 4) - 1;
  for (let page = 1; page <= last; page++) {
    await tab.page.getByRole("button", { name: "Next" }).click();
    await tab.expectFresh({ offset: page * 4 });
  }
  for (const title of await tab.titles("Archive")) await tab.button(title, "Delete").click();
  await tab.expectFresh({ offset: (last - 1) * 4 });
});

test("the keyboard's focus follows a card that is moved and then rolled back", async () => {
  const tab = await openTab(example);
  const [title] = await tab.titles("Flagged");
  await tab.setLatency(500);
  await failNext(tab);
  await tab.button(title, "Publish").press("Enter");
  await tab.page.getByRole("alert").getByText("rolled back").waitFor();
  await expect
    .poll(() => tab.page.evaluate(() => document.activeElement.closest("section")?.ariaLabel))
    .toBe("Flagged");
});
