import fc from "fast-check";
import { afterAll, beforeAll, test, vi } from "vitest";
import { number, weighted } from "./arbitraries";
import { play } from "./schedules";

const runs = Number(process.env.SCHEDULES ?? 100);
const seed = Number(process.env.SEED ?? 1);

const weights = {
  create: 2,
  edit: 3,
  remove: 1,
  load: 3,
  run: 4,
  respond: 6,
  fail: 1,
  echo: 3,
  upsert: 1,
  member: 2,
  more: 2,
  failRefetch: 1,
};
const kind = weighted(weights);

const schedule = (named) =>
  fc.record({
    named: fc.constant(named),
    echoes: fc.boolean(),
    attach: fc.boolean(),
    temporaryIds: fc.boolean(),
    initial: fc.array(fc.nat(3), { minLength: 19, maxLength: 19 }),
    steps: fc.array(fc.tuple(fc.noBias(kind), number, number, number), {
      maxLength: 40,
      size: "max",
    }),
  });

beforeAll(() => void vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] }));
afterAll(() => void vi.useRealTimers());

test.each([
  ["declared lists", false],
  ["named variants", true],
])(
  "%s equal the server's answer once all is quiet, whatever the schedule",
  (_, named) =>
    fc.assert(fc.asyncProperty(schedule(named), play), {
      numRuns: runs,
      seed,
      endOnFailure: !process.env.SHRINK,
    }),
  runs * 1000,
);
