import { createStage, OPERATIONS } from "./stage.js";

export const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];
export const pause = () => new Promise((resolve) => setTimeout(resolve));
export const ms = (value) => `${value.toPrecision(3)} ms`;
export const times = (value) => `${value.toFixed(2)}×`;

const shuffled = (items) =>
  items
    .map((item) => ({ item, place: Math.random() }))
    .sort((a, b) => a.place - b.place)
    .map(({ item }) => item);

/**
 * Runs the entries, each `[contender, size]`, in turn, round after round, and drops the first rounds
 * as warm-up. For each it gives the median of each operation, and whether the store was right.
 */
export async function measure(entries, rounds, warmUp = rounds / 4) {
  const runs = entries.map(([contender, size]) => ({
    stage: createStage(contender, size),
    samples: { ADD: [], MOVE: [], REMOVE: [] },
    right: true,
  }));
  await pause();
  for (let round = 0; round < rounds; round++) {
    // Whoever runs before leaves the processor's caches warm or cold, so the order is shuffled.
    for (const run of shuffled(runs)) {
      if (run.stage.contender.slow && round % 80 && round < rounds - 1) continue;
      for (const operation of OPERATIONS) {
        const time = await run.stage.mutate(operation);
        if (round >= warmUp) run.samples[operation].push(time);
        if (round === rounds - 1) run.right &&= run.stage.isRight(operation);
      }
    }
    await pause();
  }
  return runs.map(({ stage, samples, right }) => {
    stage.stop();
    if (!right && stage.contender.link) process.exitCode = 1;
    return {
      right,
      ...Object.fromEntries(OPERATIONS.map((operation) => [operation, median(samples[operation])])),
    };
  });
}

export function printTable(rows) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const [head, ...body] = rows.map((row) => row.map((cell, column) => cell.padEnd(widths[column])));
  for (const row of [head, widths.map((width) => "-".repeat(width)), ...body])
    console.log(`| ${row.join(" | ")} |`);
}
