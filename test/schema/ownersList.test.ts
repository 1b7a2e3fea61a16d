// A mutation that names an owner shows its list at once, with no rule and no directive.
import { describe, expect, test } from "vitest";
import { ids, settle } from "../support/app";
import { generatedApp, queryOf } from "../support/blog";
import { serverOf } from "../support/table";

const SDL = `type Note { id: ID!, text: String }
  type Step { id: ID!, notes: [Note!]! }
  type Recipe { id: ID!, steps: [Step!]!, notes: [Note!]!, cooks: [Cook!]!, tasters: [Cook!]! }
  type Cook { id: ID! }
  type Cuisine { name: String!, count: Int! }
  type Query { showRecipe(recId: ID!): Recipe, cooks: [Cook!]!, cuisines: [Cuisine!]! }
  type Mutation {
    appendStep(recId: ID!): [Step!]!, reverseSteps(recId: ID!): [Step!]!
    jotOnRecipe(recId: ID!): [Note!]!, jotOnStep(recId: ID!, stpId: ID!): [Note!]!
    deleteStep(recId: ID!, stpId: ID!): String!, deleteStepNote(recId: ID!, stpId: ID!, noteId: ID!): ID!
    inviteCook(recId: ID!): [Cook!]!, classify(recId: ID!): Recipe
  }`;

function createKitchen() {
  let serial = 0;
  const add = (rows, fields) => (rows.push({ id: `new${++serial}`, ...fields }), rows);
  const remove = (rows, id) =>
    rows.splice(
      rows.findIndex((row) => row.id === id),
      1,
    )[0].id;
  const steps = ["s1", "s2"].map((id) => ({ id, notes: [] }));
  const recipe = { id: "r1", steps, notes: [], cooks: [], tasters: [] };
  const step = ({ stpId }) => steps.find(({ id }) => id === stpId);
  const root = {
    views: 0,
    cuisines: [{ name: "Thai", count: 1 }],
    showRecipe: () => (root.views++, recipe),
    appendStep: () => add(steps, { notes: [] }),
    reverseSteps: () => steps.reverse(),
    jotOnRecipe: () => add(recipe.notes, { text: "Salt" }),
    jotOnStep: (args) => add(step(args).notes, { text: "Salt" }),
    deleteStep: ({ stpId }) => (stpId === "s1" ? remove(steps, stpId) : "The last step must stay"),
    deleteStepNote: (args) => remove(step(args).notes, args.noteId),
    inviteCook: () => add(recipe.cooks),
    classify: () => (root.cuisines[0].count++, recipe),
  };
  return root;
}

const NOTES = "notes { id text }";
const PAGE = `showRecipe(recId: "r1") { id ${NOTES} steps { id ${NOTES} } }`;
const APPEND = `appendStep(recId: "r1") { id ${NOTES} }`;
const JOT = 'jotOnStep(recId: "r1", stpId: "s2") { id text }';
const NEVER = { lists: { "Query.showRecipe": "never" } };

async function start(options) {
  const root = createKitchen();
  const settings = { reach: "related", mergeRefetches: true, ...options };
  return { root, ...(await generatedApp(SDL, serverOf(SDL, root), settings)) };
}

const CHANGES = [
  [APPEND],
  ['reverseSteps(recId: "r1") { id }'],
  ['jotOnRecipe(recId: "r1") { id text }'],
  [JOT],
  [JOT, JOT],
  ['deleteStep(recId: "r1", stpId: "s1")'],
  ['deleteStep(recId: "r1", stpId: "s2")'],
  [JOT, 'deleteStepNote(recId: "r1", stpId: "s2", noteId: "new1")'],
].map((mutations) => ({ mutations }));

describe.for(CHANGES)("after $mutations", ({ mutations }) => {
  test("the page is right at once, and one request confirms it", async () => {
    const app = await start();
    await app.show(PAGE);
    for (const mutation of mutations) {
      await app.send(mutation);
      app.expectFresh();
      await settle();
    }
    expect(app.network.queries).toHaveLength(mutations.length);
  });

  test('a page that is "never" is right with no request', async () => {
    const app = await start(NEVER);
    await app.show(PAGE);
    for (const mutation of mutations) await app.cost(mutation);
    expect(app.root.views).toBe(1);
    app.expectFresh();
  });
});

test('a hidden page that is "never" opens from the cache, with its new row', async () => {
  const app = await start(NEVER);
  await app.visit(PAGE);
  await app.cost(APPEND);
  await app.cost('classify(recId: "r1") { id }');
  expect(ids((await app.show(PAGE)).data.showRecipe.steps)).toBe("s1 s2 new1");
  expect(app.root.views).toBe(1);
});

test("the report says which row was added", async () => {
  const app = await start();
  await app.show(PAGE);
  await app.cost(APPEND);
  expect(app.reports[0].variants.find(({ field }) => field === "steps").detail).toMatch(
    "Added Step new1 to `steps` of Recipe r1 at position 3. Refetching it",
  );
});

test.for([
  [
    "the owner has two lists of the type",
    'showRecipe(recId: "r1") { id tasters { id } }',
    'inviteCook(recId: "r1") { id }',
  ],
  [
    "the inner owner's list is not cached",
    `showRecipe(recId: "r1") { id ${NOTES} steps { id } }`,
    JOT,
  ],
  ["the new row lacks a field that is shown", PAGE, 'appendStep(recId: "r1") { id }'],
])("the list waits for the refetch if %s", async ([, page, mutation]) => {
  const app = await start();
  const { data } = await app.show(page);
  await app.send(mutation);
  expect(app.read(queryOf(page))).toEqual(data);
  await settle();
  app.expectFresh();
});

test("a step that is deleted while a result is on its way does not come back", async () => {
  const app = await start(NEVER);
  const shown = await app.show(PAGE);
  app.network.manual = true;
  void app.send(APPEND);
  await settle();
  const slow = app.network.pending.shift().run();
  app.network.manual = false;
  await app.cost('deleteStep(recId: "r1", stpId: "s1")');
  slow.respond();
  await settle();
  expect(ids(shown.data.showRecipe.steps)).toBe("s2 new1");
});

test("a list of counts that have no ids is related to every mutation", async () => {
  const app = await start();
  const shown = await app.show("cuisines { name count }");
  await app.cost('classify(recId: "r1") { id }');
  expect(shown.data.cuisines).toMatchObject([{ count: 2 }]);
});

test.for([
  ["rejects the new row", { filter: ({ id }) => id !== "new1" }, "s1 s2"],
  ["has a page size", { defaults: { limit: 2 } }, "s1 s2"],
  ["does not know its place", { sort: () => undefined }, "s1 s2 new1"],
])("under a rule that %s, the list is as that allows", async ([, rule, expected]) => {
  const app = await start({ lists: { ...NEVER.lists, "Recipe.steps": { of: "Step", ...rule } } });
  const shown = await app.show(PAGE);
  await app.cost(APPEND);
  expect(ids(shown.data.showRecipe.steps)).toBe(expected);
});

test("a result that has a new row and another order is not taken for the list", async () => {
  const app = await start();
  const { appendStep } = app.root;
  app.root.appendStep = () => [...appendStep()].reverse();
  const { frames } = await app.show(PAGE);
  await app.cost(APPEND);
  expect([...new Set(frames.map((data) => ids(data.showRecipe.steps)))]).toEqual([
    "s1 s2",
    "s1 s2 new1",
  ]);
});
