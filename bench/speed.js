import { declared, modify, named, old, updateQuery } from "./contenders.js";
import * as kinds from "./kinds.js";
import { measure, ms, printTable, times } from "./measure.js";
import { OPERATIONS } from "./stage.js";

export const SIZES = [
  [20, 50],
  [200, 50],
  [20, 500],
];

/** A round is three mutations. The first 33 rounds, about 100 mutations, are warm-up. */
const ROUNDS = 66;
const WARM_UP = 33;

const cellOf = ([base], result) =>
  OPERATIONS.map((operation) => times(result[operation] / base[operation])).join(" ") +
  (result.right ? "" : " (wrong)");

/** One kind of list. It has a process to itself, so that the others do not warm the code up. */
export async function speed(name, mode) {
  const kind = kinds[name];
  const optimistic = mode === "optimistic";
  const table = [];
  for (const [variants, rows] of SIZES) {
    const results = await measure(
      [modify, named, declared].map((each) => [each, { kind, variants, rows, optimistic }]),
      ROUNDS,
      WARM_UP,
    );
    const label = `${kind.name}${optimistic ? ", optimistic" : ""}`;
    table.push([
      label,
      `${variants} × ${rows}`,
      ms(results[0].ADD),
      ...results.slice(1).map((each) => cellOf(results, each)),
    ]);
  }
  for (const row of table) console.log(`| ${row.join(" | ")} |`);
}

export async function others() {
  const table = [["variants × rows", updateQuery.name, old.name]];
  for (const [variants, rows] of SIZES) {
    const results = await measure(
      [modify, updateQuery, old].map((each) => [each, { kind: kinds.whole, variants, rows }]),
      200,
    );
    table.push([`${variants} × ${rows}`, ...results.slice(1).map((each) => cellOf(results, each))]);
  }
  printTable(table);
  console.log("(wrong): the store did not hold the right lists afterwards.");
}
