// The heap over 100,000 mutations, three for each new row. The cache is collected, so any growth is not the store's.
import { declared, modify, named } from "./contenders.js";
import { whole } from "./kinds.js";
import { pause, printTable } from "./measure.js";
import { createStage, OPERATIONS } from "./stage.js";

const MARKS = [20_000, 40_000, 60_000, 80_000, 100_000];

async function heap() {
  await pause();
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

async function run(contender, start) {
  const stage = createStage(contender, { kind: whole, variants: 4, rows: 5, optimistic: true });
  const sizes = [];
  let done = 0;
  for (const mark of MARKS) {
    for (; done < mark; done++) {
      await stage.mutate(OPERATIONS[done % 3]);
      if (done % 300 === 299) {
        stage.cache.gc({ resetResultCache: true });
        await pause();
      }
    }
    stage.cache.gc({ resetResultCache: true });
    sizes.push((await heap()) - start);
  }
  stage.stop();
  return sizes;
}

export async function memory() {
  const table = [
    [
      "heap growth after",
      ...MARKS.map((mark) => mark.toLocaleString("en")),
      "the client is dropped",
    ],
  ];
  for (const contender of [modify, named, declared]) {
    // The link outlives its client, as on a server.
    const link = contender.link?.(whole);
    const start = await heap();
    const sizes = await run({ ...contender, link: () => link }, start);
    sizes.push((await heap()) - start);
    table.push([contender.name, ...sizes.map((size) => `${(size / 1e6).toFixed(1)} MB`)]);
  }
  printTable(table);
}
