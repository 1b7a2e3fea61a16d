import fc from "fast-check";
import { test } from "vitest";
import { playServer } from "./servers";

const runs = Number(process.env.SERVERS ?? 60);
const seed = Number(process.env.SEED ?? 1);
const number = fc.nat(255);

const server = fc.noBias(
  fc.record({
    rowsName: fc.constantFrom("items", "docs", "links", "results", "edges"),
    depth: fc.nat(2),
    holder: fc.constantFrom("meta", "pageInfo", "stats"),
    nestedInfo: fc.boolean(),
    derived: fc.subarray(["totalCount", "size", "count", "totalPages", "sum", "highs", "perPage"], {
      maxLength: 2,
    }),
    idKind: fc.constantFrom("number", "node", "uuid"),
    sortField: fc.constantFrom("id", "serial", "level", "price", "due", "title"),
    collation: fc.boolean(),
    search: fc.nat(2),
    nullIsTest: fc.boolean(),
    mistake: fc.constantFrom(undefined, undefined, undefined, "filter", "order"),
    seeds: fc.array(number, { maxLength: 8 }),
    steps: fc.array(fc.tuple(fc.nat(2), number, number), { minLength: 1, maxLength: 8 }),
  }),
);

test(
  "every variant equals the server's after each mutation, whatever the server",
  () => fc.assert(fc.asyncProperty(server, playServer), { numRuns: runs, seed }),
  runs * 1000,
);
