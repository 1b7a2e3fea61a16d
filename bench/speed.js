import { declared, modify, named, old, updateQuery } from "./contenders.js";
import { measure, ms, printTable, times } from "./measure.js";

const SIZES = [
  [20, 50],
  [200, 50],
  [20, 500],
];
const ROUNDS = 400;
const WARM_UP_ROUNDS = 1500;

export async function speed() {
  const contenders = [modify, named, declared, updateQuery, old];
  const table = [["variants × rows", "operation", ...contenders.map(({ name }) => name)]];
  // Until the engine has compiled the code, the first size would pay for all the others.
  for (const optimistic of [false, true])
    await measure(
      [modify, named, declared].map((each) => [each, { variants: 20, rows: 10, optimistic }]),
      WARM_UP_ROUNDS,
    );

  for (const optimistic of [false, true]) {
    for (const [variants, rows] of SIZES) {
      const results = await measure(
        contenders.map((each) => [each, { variants, rows, optimistic }]),
        ROUNDS,
      );
      for (const operation of ["ADD", "REMOVE", "MOVE"]) {
        const base = results[0][operation];
        const cells = results.map(
          ({ right, [operation]: time }, index) =>
            `${index ? times(time / base) : ms(time)}${right ? "" : " (wrong)"}`,
        );
        table.push([
          `${variants} × ${rows}`,
          `${optimistic ? "optimistic " : ""}${operation}`,
          ...cells,
        ]);
      }
    }
  }
  printTable(table);
  console.log("(wrong): the store did not hold the right lists afterwards.");
}
