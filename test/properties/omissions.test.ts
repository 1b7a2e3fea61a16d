import { expect, test } from "vitest";
import { captureWarnings } from "../support/table";
import { findingsOf, staleOf } from "../support/verify";
import { walkWithOmissions } from "./omissions";

const APPS = Number(process.env.APPS ?? 25);
const FIRST = Number(process.env.SEED ?? 1);

test(
  "verify names the omissions that a walk exposes, blames nothing else, and changes nothing",
  { timeout: 5000 * APPS },
  async () => {
    captureWarnings();
    const totals = { exposed: 0, named: 0 };
    for (let seed = FIRST; seed < FIRST + APPS; seed++) {
      const mergeRefetches = seed % 2 === 0;
      const { app, omitted, exposed, seen } = await walkWithOmissions(seed, {
        verify: true,
        mergeRefetches,
      });
      const named = staleOf(await findingsOf(app));
      app.stop();
      expect(
        named.filter((each) => !omitted.has(each)),
        `Seed ${seed}`,
      ).toEqual([]);
      expect(app.errors).toEqual([]);
      totals.exposed += exposed.size;
      totals.named += [...exposed].filter((each) => named.includes(each)).length;

      const unwatched = await walkWithOmissions(seed, { mergeRefetches });
      unwatched.app.stop();
      expect(seen, `Seed ${seed}`).toEqual(unwatched.seen);
    }
    if (process.env.FIGURES) console.log(totals);
    expect(totals.exposed).toBeGreaterThan(APPS);
    expect(totals.named / totals.exposed).toBeGreaterThanOrEqual(0.95);
  },
);
