import { describe, expect, test } from "vitest";
import { serveGraphql, walkWithRules } from "../../support/learning";
import { createClinic, createShop } from "./domains";

const steps = Number(process.env.STEPS ?? 25);

describe.each([
  ["a shop", createShop],
  ["a clinic", createClinic],
])("%s with learned rules and no directive", (_, create) => {
  async function walk(revalidate) {
    const domain = create();
    const { url } = await serveGraphql(domain.sdl, domain.root);
    return walkWithRules(url, domain, { steps, revalidate });
  }

  test("shows most changes at once, and is right after one request", async () => {
    const { atOnce, requests, queriesPerList } = await walk(true);
    expect(atOnce).toBeGreaterThanOrEqual(0.8);
    expect(requests).toBeLessThanOrEqual(1.1);
    expect(queriesPerList).toBeLessThanOrEqual(25);
  });

  test("stays right once `revalidate` is deleted", async () => {
    expect((await walk(false)).requests).toBeLessThanOrEqual(1.1);
  });
});
