// The directives that `verify` prints on one walk must keep another walk right, on the bare link.
import { resolve } from "node:path";
import { gql } from "@apollo/client/core";
import ts from "typescript";
import { expect, test } from "vitest";
import { createClinic, createShop } from "../commands/learn/domains";
import { createApp, settle } from "../support/app";
import { scratch } from "../support/generate";
import { randomOf } from "../support/learning";
import { MUTATIONS, socialDirectives } from "../support/social";
import { captureWarnings, serverOf } from "../support/table";
import { evaluate, findingsOf } from "../support/verify";
import { mutationOf, socialApp } from "./socialWalk";

const PAIRS = Number(process.env.PAIRS ?? 2);
const FIRST = Number(process.env.SEED ?? 1);
/** The walk that is watched is longer, as a developer's use of an app is. */
const STEPS = { watched: 120, other: 40 };

const refetch = (...queriesToUpdate) => ({ operation: "REFETCH", queriesToUpdate });

async function walkSocial(seed, options, steps) {
  const { int, pick } = randomOf(seed);
  const app = await socialApp(options);
  let requests = 0;
  for (let index = 0; index < steps; index++) {
    if (!int(8)) await app.loadMore();
    const name = pick([...Object.keys(MUTATIONS), "toggleLike", "toggleSave"]);
    const mutation = mutationOf({ name, pick: int(100), isOptimistic: false }, app);
    if (!mutation) continue;
    app.network.queries.length = 0;
    await app.client.mutate(mutation);
    await settle();
    if (!options.verify) app.expectViewsRight();
    requests += 1 + app.network.queries.length;
  }
  return { app, requests };
}

const walkOf = (create) => async (seed, options, steps) => {
  const domain = create(seed);
  const app = createApp(options, { server: serverOf(domain.sdl, domain.root), detached: true });
  for (const [index, text] of [...domain.plain, ...domain.hidden].entries())
    await app.watch(gql(`query View${index} { ${text} }`));
  let requests = 0;
  for (let index = 0; index < steps; index++) {
    app.network.queries.length = 0;
    await app.client.mutate({ mutation: gql(`mutation { ${domain.nextChange()} }`) });
    await settle();
    if (!options.verify) app.expectFresh();
    requests += 1 + app.network.queries.length;
  }
  return { app, requests };
};

/** What TypeScript says of some registries, under `strict`. */
function typeErrorsIn(registries) {
  const links = registries.map((mutations) => `new CacheUpdateLink({ mutations: ${mutations} });`);
  const file = scratch()(
    "links.ts",
    `import { CacheUpdateLink } from "core";\n${links.join("\n")}`,
  );
  const program = ts.createProgram([file], {
    strict: true,
    noUnusedParameters: true,
    skipLibCheck: true,
    types: [],
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Preserve,
    paths: { core: [resolve("src/core/index.ts")] },
  });
  const source = program.getSourceFile(file);
  return [
    ...program.getSyntacticDiagnostics(source),
    ...program.getSemanticDiagnostics(source),
  ].map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, " "));
}

const shopDirectives = {
  listProduct: [
    { queriesToUpdate: ["productCount"], searchVariables: ["sellerId"] },
    refetch("products", "featured", "Seller.products"),
  ],
  restock: refetch("products"),
  changePrice: refetch("products"),
  deleteProduct: [
    { operation: "REMOVE", typename: "Product", evict: true },
    refetch("products", "productCount"),
  ],
  postReview: { ...refetch("reviews"), searchVariables: ["productId"] },
  placeOrder: [
    { queriesToUpdate: ["openOrders"], operation: { row: "BOTTOM" } },
    refetch("orders"),
  ],
  ship: [{ operation: "REMOVE", queriesToUpdate: ["openOrders"] }, refetch("orders")],
};

const bySoonest = { row: { type: "SORT", field: "startsAt" } };
const clinicDirectives = {
  book: [
    { queriesToUpdate: ["unpaidVisits"], operation: bySoonest },
    refetch("visits", "urgentVisits", "Room.visits", "Room.visitCount"),
  ],
  reschedule: refetch("visits", "unpaidVisits", "urgentVisits", "Room.visits"),
  markPaid: [{ operation: "REMOVE", queriesToUpdate: ["unpaidVisits"] }, refetch("visits")],
  transfer: refetch("Room.visits", "Room.visitCount"),
  removeVisit: [
    { operation: "REMOVE", typename: "Visit", evict: true },
    refetch("visits", "Room.visitCount"),
  ],
};

test.for([
  ["the social app", walkSocial, socialDirectives],
  ["the shop", walkOf(createShop), shopDirectives],
  ["the clinic", walkOf(createClinic), clinicDirectives],
])("%s", { timeout: 60_000 * PAIRS }, async ([name, walk, byHand]) => {
  captureWarnings();
  const [ratios, printed] = [[], []];
  for (let seed = FIRST; seed < FIRST + PAIRS; seed++) {
    const watched = await walk(seed, { verify: true }, STEPS.watched);
    const { mutations } = await findingsOf(watched.app);
    watched.app.stop();
    printed.push(mutations);
    if (process.env.FIGURES === "all") console.log(mutations);
    const requests = [];
    for (const directives of [evaluate(mutations), byHand]) {
      const other = await walk(seed + 1000, { mutations: directives }, STEPS.other).catch(
        (error) => {
          throw Object.assign(error, { message: `Seed ${seed}: ${error.message}\n${mutations}` });
        },
      );
      expect(other.app.errors).toEqual([]);
      other.app.stop();
      requests.push(other.requests);
    }
    ratios.push(requests[0] / requests[1]);
  }
  const mean = ratios.reduce((sum, each) => sum + each) / ratios.length;
  if (process.env.FIGURES) console.log(name, { mean, most: Math.max(...ratios) });
  expect(mean).toBeLessThanOrEqual(1.5);
  expect(typeErrorsIn(printed)).toEqual([]);
});
