// Starts the example app as a user does, and drives it in Chromium.
import { expect, onTestFinished } from "vitest";
import { launchChromium, startWebServer } from "../support/chromium";

export async function startExample() {
  const browser = await launchChromium();
  const server = await startWebServer("npm", ["start"], {
    env: { ...process.env, NODE_ENV: "development" },
  });
  async function stop() {
    server.stop();
    await browser.close();
  }
  return { url: server.url, browser, stop };
}

const COLUMNS = ["Draft", "Published", "Flagged"];
const LISTS = [...COLUMNS, "Archive", "Feed", "Starred", "City", "Nature", "People"];

/** Opens a tab. The test fails if its console shows a warning or an error. */
export async function openTab({ url, browser }, viewport = { width: 1440, height: 900 }) {
  const page = await browser.newPage({ viewport });
  const complaints = [];
  page.on(
    "console",
    (message) => /error|warning/.test(message.type()) && complaints.push(message.text()),
  );
  page.on("pageerror", (error) => complaints.push(error.message));
  const requests = { queries: 0, checks: 0, pending: 0 };
  const track = (event, step) =>
    page.on(event, (request) => request.method() === "POST" && (requests.pending += step));
  track("request", 1);
  track("requestfinished", -1);
  track("requestfailed", -1);
  page.on(
    "request",
    (request) =>
      request.postDataJSON()?.query.startsWith("query") &&
      requests[request.headers()["x-verify"] ? "checks" : "queries"]++,
  );
  onTestFinished(async () => {
    // `verify` waits a moment before it warns.
    await page.waitForTimeout(400);
    await page.close();
    expect(complaints).toEqual([]);
  });

  const region = (name) => page.getByRole("region", { name, exact: true });
  const tab = {
    page,
    region,
    requests,
    complaints,
    titles: (name) => region(name).locator(".title").allTextContents(),
    count: async (name) => Number(await region(name).locator(".count").textContent()),
    counter: async () => Number(await page.getByLabel("Queries sent").textContent()),
    button: (title, name) =>
      page
        .getByRole("group", { name: title, exact: true })
        .getByRole("button", { name, exact: true }),
    setLatency: (ms) => page.getByLabel("Latency").fill(String(ms)),
    idle: () =>
      expect
        .poll(async () => requests.pending + (await page.locator("[aria-busy=true]").count()))
        .toBe(0),

    async load() {
      await page.goto(url);
      await page.locator(".card").first().waitFor();
    },

    async create(title, column = "Draft") {
      await page.getByLabel("New article").fill(title);
      await page.getByLabel("Its column").selectOption({ label: column });
      await page.getByRole("button", { name: "Create" }).click();
    },

    async shown() {
      const lists = LISTS.map(async (name) => [
        name,
        [await tab.titles(name), await tab.count(name)],
      ]);
      return Object.fromEntries(await Promise.all(lists));
    },

    /** Asserts that every list and count on the page is the server's answer. */
    async expectFresh({ order = "NEWEST", search = "", offset = 0 } = {}) {
      await tab.idle();
      const limit = Math.max(1, (await tab.titles("Feed")).length);
      const column = (name) => {
        const args = `status: ${name.toUpperCase()}, search: ${JSON.stringify(search)}`;
        return `${name}: articles(${args}, order: ${order}) { title } ${name}Count: articleCount(${args})`;
      };
      const query = `{ ${COLUMNS.map(column).join(" ")}
        starred { total items { title } }
        tags { name articles { title } }
        archive(offset: ${offset}, limit: 4) { total items { title } }
        Feed: feed(status: PUBLISHED, order: NEWEST, limit: ${limit}) { title } FeedCount: articleCount(status: PUBLISHED) }`;
      const response = await fetch(`${url}graphql`, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify({ query }),
      });
      const { data } = await response.json();
      for (const { name, articles } of data.tags)
        Object.assign(data, { [name]: articles, [`${name}Count`]: articles.length });
      Object.assign(data, { Archive: data.archive.items, ArchiveCount: data.archive.total });
      Object.assign(data, { Starred: data.starred.items, StarredCount: data.starred.total });
      const lists = LISTS.map((name) => [
        name,
        [data[name].map(({ title }) => title), data[`${name}Count`]],
      ]);
      await expect.poll(tab.shown).toEqual(Object.fromEntries(lists));
    },
  };
  await tab.load();
  await tab.setLatency(0);
  await tab.idle();
  return tab;
}
