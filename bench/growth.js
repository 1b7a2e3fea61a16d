import { declared, idleLink, named, withoutLink } from "./contenders.js";
import { measure, median, pause, printTable, times } from "./measure.js";
import { createStage } from "./stage.js";
import { generated, owned, paged, whole } from "./kinds.js";

const BASE = { kind: whole, variants: 20, rows: 50 };

const CASES = [
  ["10× the variants", BASE, { variants: 200 }, 120],
  ["10× the rows", BASE, { rows: 500 }, 120],
  ["100,000 unrelated entities", BASE, { unrelated: 100_000 }, 120],
  ["the same, under an owner", { ...BASE, kind: owned }, { unrelated: 100_000 }, 120],
  ["1,000 rows in the result, against 100", { ...BASE, batch: 100 }, { batch: 1000 }, 12],
];

/** The time with a link that has nothing to do, over the time without one. */
async function idleCost(kind, action) {
  const runs = [withoutLink, idleLink].map((each) => ({
    stage: createStage(each, { ...BASE, kind }),
    samples: [],
  }));
  for (let round = 0; round < 600; round++) {
    for (const { stage, samples } of round % 2 ? runs : [...runs].reverse())
      samples.push(await action(stage));
    if (round % 20 === 0) await pause();
  }
  for (const { stage } of runs) stage.stop();
  const [without, idle] = runs.map(({ samples }) => median(samples.slice(100)));
  return times(idle / without);
}

/** How many times one ADD makes the cache go through its watchers, and call that of an untouched variant. */
async function broadcasts(contender) {
  const stage = createStage(contender, BASE);
  const { cache } = stage;
  const counts = { rounds: 0, calls: 0 };
  const watch = {
    query: stage.query,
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
}

/** What the link costs the operations that it has nothing to do for. */
export async function query() {
  console.log(
    `A plain query: ${await idleCost(paged, (stage) => stage.fetch())} a chain without the link.`,
  );
  console.log(
    `A mutation with no directive: ${await idleCost(whole, (stage) => stage.mutate("ADD"))} a chain without the link.`,
  );
  for (const kind of [paged, generated]) {
    // A value is checked by the first change after its fetch, so a query's cost has that difference in it.
    const fetchAndCheck = async (stage) => {
      const change = () => stage.mutate("REMOVE", stage.contender.link && declared);
      return (await stage.fetch()) + (await change()) - (await change());
    };
    console.log(
      `A query (${kind.name}), with its check: ${await idleCost(kind, fetchAndCheck)} a chain without the link.`,
    );
  }
}
