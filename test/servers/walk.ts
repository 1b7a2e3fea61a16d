// Random creates, edits and deletes against a real server, with every variant compared after each.
import fc from "fast-check";
import { expect } from "vitest";

const runs = Number(process.env.WALKS ?? 3);
const seed = Number(process.env.SEED ?? 1);

export const timeout = runs * 60_000;

/**
 * `start` gives a fresh app with its variants watched, and the three mutations. The names of queries
 * say what is promised of them: Whole… and Count… are never refetched, and Page… seldom.
 */
export async function walk(name, row, start) {
  const step = fc.tuple(fc.constantFrom("create", "edit", "remove"), fc.nat(999), row, fc.nat(255));
  const totals = { mutations: 0, compared: 0, pages: 0 };

  await fc.assert(
    fc.asyncProperty(
      fc.noBias(fc.array(row, { minLength: 14, maxLength: 20 })),
      fc.noBias(fc.array(step, { minLength: 25, maxLength: 25 })),
      async (rows, steps) => {
        const { app, stop, ids, ...mutations } = await start(rows);
        try {
          for (const [kind, which, fields, mask] of steps) {
            const known = await ids();
            const id = known[which % known.length];
            const some = Object.fromEntries(
              Object.entries(fields).filter((_, index) => mask & (1 << index)),
            );
            await (kind === "create" || id === undefined
              ? mutations.create(fields)
              : mutations[kind](id, some));
            totals.compared += await app.expectFresh();
            const sent = app.sent.splice(0);
            expect(
              sent.filter((query) => /^(Whole|Count)/.test(query)),
              JSON.stringify(app.reports.at(-1)),
            ).toEqual([]);
            totals.pages += sent.filter((query) => query.startsWith("Page")).length;
            totals.mutations++;
          }
        } finally {
          app.stop();
          stop?.();
        }
      },
    ),
    { numRuns: runs, seed, endOnFailure: true },
  );

  const share = totals.pages / (3 * totals.mutations);
  console.log(
    `${name}: ${totals.mutations} mutations, ${totals.compared} comparisons, ${(share * 100).toFixed(1)}% of pages refetched`,
  );
  expect(share).toBeLessThan(runs < 20 ? 0.25 : 0.1);
}
