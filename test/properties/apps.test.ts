// The same app is played with and without the link. Whatever worked without it must work with it.
import fc from "fast-check";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { playApp, SPELLINGS } from "./apps";
import { playHostileApp } from "./hostileApps";

const runs = Number(process.env.APPS ?? 100);
const seed = Number(process.env.SEED ?? 1);

const KINDS =
  "toggle toggle more more more create create like remove rename type query offline expire";
const app = fc.record({
  spelling: fc.nat(SPELLINGS.length - 1),
  paging: fc.constantFrom("cursor", "offset", "number", "replace"),
  joiner: fc.constantFrom("merge", "updateQuery"),
  ownCode: fc.constantFrom("none", "update", "refetchQueries"),
  optimistic: fc.boolean(),
  reach: fc.constantFrom("all", "related"),
  shown: fc.array(fc.nat(2).map(Boolean), { minLength: 4, maxLength: 4 }),
  steps: fc.array(fc.tuple(fc.constantFrom(...KINDS.split(" ")), fc.nat(11)), {
    maxLength: 10,
    size: "max",
  }),
});

function compare(without, withLink, step) {
  const at = (what) => `step ${step}, ${withLink.kind}: ${what}`;
  expect(withLink.isQuiet, at("the network is quiet")).toBe(true);
  // A query that gets only one answer is told that its refetch has failed, rather than given stale rows.
  const mayFail = without.failure || (withLink.kind === "query" && withLink.isCutOff);
  if (!mayFail) expect(withLink.failure, at("the operation succeeds")).toBeUndefined();
  for (const [name, theirs] of without.screens) {
    const ours = withLink.screens.get(name);
    if (theirs.hasError) continue;
    expect(ours.hasError, at(`${name} shows an error`)).toBe(false);
    if (theirs.isRight) expect(ours.isRight, at(`${name} is right`)).toBe(true);
    // Without the link, a deleted row may still be listed.

    expect(ours.length, at(`the length of ${name}`)).toBeGreaterThanOrEqual(
      theirs.length - without.deleted,
    );
    if (!theirs.wasLoading && !["toggle", "more"].includes(withLink.kind))
      expect(ours.wasLoading, at(`${name} was loading`)).toBe(false);
    if (theirs.isTyping && withLink.kind === "type")
      expect(ours.isTyping, at("the typing stays")).toBe(true);
  }
}

beforeAll(() => void vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "Date"] }));
afterAll(() => void vi.useRealTimers());

test(
  "an app is never worse with the link than without",
  () =>
    fc.assert(
      fc.asyncProperty(fc.noBias(app), async (drawn) => {
        const without = await playApp(drawn, "without");
        const withLink = await playApp(drawn, "with");
        for (const [step, snapshot] of without.entries()) {
          // A stale list may not offer its last page. From there on, the two users do different things.
          if (snapshot.pagesAsked < withLink[step].pagesAsked) break;
          compare(snapshot, withLink[step], step);
        }
      }),
      { numRuns: runs, seed },
    ),
  runs * 1000,
);

const HOSTILE_KINDS =
  "visit visit visit visit more more create create edit remove toggle follow swap attach";
const hostileApp = fc.record({
  names: fc.nat(39),
  isAuthorRequired: fc.boolean(),
  underMutation: fc.constantFrom("omits", "gives-placeholders"),
  mergeRefetches: fc.boolean(),
  hasRule: fc.boolean(),
  shown: fc.array(fc.boolean(), { minLength: 7, maxLength: 7 }),
  steps: fc.array(fc.tuple(fc.constantFrom(...HOSTILE_KINDS.split(" ")), fc.nat(27)), {
    maxLength: 8,
    size: "max",
  }),
});

/** A feed shrinks, so that the refetch of its pages meets an empty one. */
const SHRINKING_FEED = {
  names: 0,
  underMutation: "omits",
  shown: [true],
  steps: [["more"], ["more"], ["follow", 12]],
};

test(
  "on a hostile server each view equals the server's, and nothing is blank or fails that works without the link",
  () =>
    fc.assert(
      fc.asyncProperty(fc.noBias(hostileApp), async (drawn) => {
        const without = await playHostileApp(drawn, "without");
        for (const [step, ours] of (await playHostileApp(drawn, "with")).entries()) {
          const at = (what) => `step ${step}, ${ours.kind}: ${what}`;
          expect([ours.isQuiet, ours.errors], at("the network is quiet")).toEqual([true, []]);
          if (!without[step].failure)
            expect(ours.failure, at("the operation succeeds")).toBeUndefined();
          for (const [name, { shown, served, wasBlank }] of ours.screens) {
            // A fragment cannot fetch. Another query may leave it incomplete, with or without the link.
            const isIncomplete =
              name === "Thread" && !shown && !without[step].screens.get(name).shown;
            if (!isIncomplete) expect(shown, at(name)).toEqual(served);
            if (!without[step].screens.get(name).wasBlank)
              expect(wasBlank, at(`${name} was blank`)).toBe(false);
          }
        }
      }),
      { numRuns: runs, seed, examples: [[SHRINKING_FEED]] },
    ),
  runs * 1000,
);
