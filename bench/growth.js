import { declared, idleLink, named, withoutLink } from "./contenders.js";
import { measure, median, pause, printTable, times } from "./measure.js";
import { ARTICLES, createStage } from "./stage.js";

const BASE = { variants: 20, rows: 50 };

const CASES = [
  ["10× the variants", BASE, { variants: 200 }, 400],
  ["10× the rows", BASE, { rows: 500 }, 400],
  ["100,000 unrelated entities", BASE, { unrelated: 100_000 }, 400],
  ["1,000 rows in the result, against 100", { ...BASE, batch: 100 }, { batch: 1000 }, 24],
];

/** The time with a link that has nothing to do, over the time without one. */
async function idleCost(action) {
  const runs = [withoutLink, idleLink].map((each) => ({
    stage: createStage(each, BASE),
    samples: [],
  }));
  for (let round = 0; round < 6000; round++) {
    for (const { stage, samples } of round % 2 ? runs : [...runs].reverse())
      samples.push(await action(stage));
    if (round % 20 === 0) await pause();
  }
  for (const { stage } of runs) stage.stop();
  const [without, idle] = runs.map(({ samples }) => median(samples.slice(1500)));
  return times(idle / without);
}

/** How many times one ADD makes the cache go through its watchers, and call that of an untouched variant. */
async function broadcasts(contender) {
  const stage = createStage(contender, BASE);
  const { cache } = stage;
  const counts = { rounds: 0, calls: 0 };
  const watch = {
    query: ARTICLES,
    variables: { published: false, view: 3 },
    optimistic: true,
    immediate: true,
    callback: () => counts.calls++,
  };
  cache.watch(watch);
  await pause();
  const offer = cache.maybeBroadcastWatch;
  cache.maybeBroadcastWatch = Object.assign((each, options) => {
    if (each === watch) counts.rounds++;
    return offer.call(cache, each, options);
  }, offer);
  counts.calls = 0;
  await stage.mutate("ADD");
  await pause();
  stage.stop();
  return counts;
}

export async function growth() {
  const contenders = [withoutLink, named, declared];
  const table = [["time of an ADD with", ...contenders.map(({ name }) => name)]];
  for (const [label, base, change, rounds] of CASES) {
    const entries = contenders.flatMap((each) => [
      [each, base],
      [each, { ...base, ...change }],
    ]);
    const results = await measure(entries, rounds);
    const cells = contenders.map(({ link }, index) => {
      const [small, large] = results.slice(2 * index);
      return (
        times(large.ADD / small.ADD) + (link && !(small.right && large.right) ? " (wrong)" : "")
      );
    });
    table.push([label, ...cells]);
  }
  const counts = [];
  for (const contender of contenders) counts.push(await broadcasts(contender));
  table.push(["broadcasts (a count)", ...counts.map(({ rounds }) => `${rounds}`)]);
  table.push(["calls of an untouched watcher (a count)", ...counts.map(({ calls }) => `${calls}`)]);
  printTable(table);
  console.log(
    `A mutation with no directive: ${await idleCost((stage) => stage.mutate("ADD"))} a chain without the link.`,
  );
  console.log(`A query: ${await idleCost((stage) => stage.query())} a chain without the link.`);
}
