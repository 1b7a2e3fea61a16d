// What the user, the schema and the cache say outranks a guess from a name.
import { describe, expect, test } from "vitest";
import { createApp, settle } from "../../support/app";
import { generatedApp, queryOf } from "../../support/blog";
import { serverOf } from "../../support/table";
import { gql } from "@apollo/client/core";

const BY_ID = { sort: [{ field: "id" }] };
const rowsOf = (length, more = () => ({})) =>
  Array.from({ length }, (_, index) => ({ id: `${index + 1}`, ...more(index + 1) }));
const remove = (rows, id, key = "id") =>
  rows.splice(
    rows.findIndex((row) => row[key] === id),
    1,
  )[0];
const append = (rows, fields) => (rows[rows.length] = { id: `${rows.length + 1}`, ...fields });

const withModule = (sdl, root, options, config) =>
  generatedApp(sdl, serverOf(sdl, root), { reach: "related", ...options }, config);

/** Shows the queries, sends the mutation, and asserts the server's lists after just these requests. */
async function expectCost(app, shown, mutation, requests) {
  for (const text of [shown].flat()) await app.watch(queryOf(text));
  await app.client.mutate({ mutation: gql(`mutation { ${mutation} }`) });
  await settle();
  app.expectFresh();
  expect(app.network.queries).toEqual(requests);
}

describe("a name", () => {
  test("that only starts like a type's does not delete that type's row", async () => {
    const plans = rowsOf(2);
    const app = await withModule(
      `type Plane { id: ID! } type FlightPlan { id: ID! }
       type Query { planes: [Plane!]!, plans: [FlightPlan!]! } type Mutation { deletePlan(id: ID!): Boolean }`,
      { planes: rowsOf(2), plans, deletePlan: ({ id }) => !!remove(plans, id) },
      { lists: { "Query.planes": { of: "Plane", ...BY_ID } } },
    );
    const { frames } = await app.show("planes { id }");
    await app.cost('deletePlan(id: "1")');
    expect(frames.map(({ planes }) => planes.length)).toEqual([2]);
  });

  describe.each(["ScheduleException", "BuildError"])("such as %s", (type) => {
    const sdl = `type ${type} { id: ID! } type Query { all: [${type}!]! }
      type Mutation { create${type}: ${type}, delete${type}(id: ID!): ${type} }`;
    const rootOf = (all) => ({
      all,
      [`create${type}`]: () => append(all),
      [`delete${type}`]: ({ id }) => remove(all, id),
    });

    test("is a row's if the user says so", async () => {
      const app = createApp(
        {
          lists: { "Query.all": { of: type, ...BY_ID } },
          mutations: { [`create${type}`]: { operation: "ADD", typename: type } },
        },
        { server: serverOf(sdl, rootOf(rowsOf(2))) },
      );
      await expectCost(app, "all { id }", `create${type} { id }`, []);
    });

    test("is a row's if the schema lists it", async () => {
      const app = await withModule(sdl, rootOf(rowsOf(2)));
      await expectCost(app, "all { id }", `delete${type}(id: "1") { id }`, ["all"]);
    });
  });

  test("of a token renewal does not turn off a mutation of listed rows", async () => {
    const rows = rowsOf(2, () => ({ expired: true }));
    const app = await withModule(
      `type ParkingSession { id: ID!, expired: Boolean } type Query { parkingSessions(expired: Boolean): [ParkingSession!]! }
       type Mutation { extendSession(id: ID!): ParkingSession }`,
      {
        parkingSessions: () => rows.filter(({ expired }) => expired),
        extendSession: () => Object.assign(rows[0], { expired: false }),
      },
    );
    await expectCost(
      app,
      "parkingSessions(expired: true) { id }",
      'extendSession(id: "1") { id }',
      ["parkingSessions"],
    );
  });

  test("does not spare a Boolean or a String", async () => {
    const notes = rowsOf(1);
    const app = await withModule(
      `type Note { id: ID! } type ShareToken { id: ID! } type Session { id: ID! }
       type Query { notes: [Note], tokens: [ShareToken], sessions: [Session], sessionHMAC: String
         shareTokenValidatePassword(token: String, password: String): Boolean }
       type Mutation { createNote: Note }`,
      {
        notes,
        sessionHMAC: "x",
        shareTokenValidatePassword: true,
        createNote: () => append(notes),
      },
    );
    const shown = [
      "notes { id }",
      "sessionHMAC",
      'shareTokenValidatePassword(token: "a", password: "b")',
    ];
    await expectCost(app, shown, "createNote { id }", [
      "notes",
      "sessionHMAC",
      "shareTokenValidatePassword",
    ]);
  });

  test("that says nothing of rows does not keep a number on Query from being refetched", async () => {
    const entries = rowsOf(1);
    const app = await withModule(
      "type Entry { id: ID! } type Query { entries: [Entry], timeSpent: Int } type Mutation { createEntry: Entry }",
      { entries, timeSpent: () => entries.length * 30, createEntry: () => append(entries) },
    );
    await expectCost(app, "timeSpent", "createEntry { id }", ["timeSpent"]);
  });

  test("does not spare a number in the rows of a list that a rule has patched", async () => {
    const items = rowsOf(1, () => ({ discount: 5 }));
    const app = await withModule(
      "type Item { id: ID!, discount: Int } type Query { items: [Item] } type Mutation { createItem: Item }",
      { items, createItem: () => append(items, { discount: 1 }) },
      { lists: { "Query.items": { of: "Item", ...BY_ID } } },
    );
    await expectCost(app, "items { id discount }", "createItem { id }", ["items"]);
  });

  test("need not be that of the type in the payload", async () => {
    const allPosts = rowsOf(1);
    const app = await withModule(
      "type PostType { id: ID! } type CreatePost { post: PostType } type Query { allPosts: [PostType] } type Mutation { createPost: CreatePost }",
      { allPosts, createPost: () => ({ post: append(allPosts) }) },
      { lists: { "Query.allPosts": { of: "PostType", ...BY_ID } } },
    );
    await expectCost(app, "allPosts { id }", "createPost { post { id } }", []);
  });

  test("of a key is the cache's", async () => {
    const notes = [{ ID: "1" }, { ID: "2" }];
    const app = await withModule(
      `type Note { ID: ID! } input Which { ID: ID! } type Query { notes: [Note] } type Mutation { deleteNote(input: Which!): Note }`,
      { notes, deleteNote: ({ input }) => remove(notes, input.ID, "ID") },
      { lists: { "Query.notes": { of: "Note", sort: [{ field: "ID" }] } } },
      { typePolicies: { Note: { keyFields: ["ID"] } } },
    );
    await expectCost(app, "notes { ID }", 'deleteNote(input: { ID: "1" }) { ID }', []);
  });
});

test("a delete that answers with a message alone is not taken to have succeeded", async () => {
  const app = await withModule(
    "type Job { id: ID! } type Reply { message: String } type Query { jobs: [Job] } type Mutation { deleteJob(id: ID!): Reply }",
    { jobs: rowsOf(2), deleteJob: { message: "Cannot delete a running job" } },
    { lists: { "Query.jobs": { of: "Job", ...BY_ID } } },
  );
  await expectCost(app, "jobs { id }", 'deleteJob(id: "1") { message }', ["jobs"]);
});

describe("a row is known by its key, whatever the argument is called", () => {
  const SDL = `type Step { id: ID!, text: String }
    type Recipe { id: ID!, title: String, votes: Int, steps: [Step!]!, stepCount: Int }
    type Query { recipes: [Recipe!]!, showRecipe(recId: ID!): Recipe }
    type Mutation { updateRecipe(recId: ID!, title: String): Recipe, upvoteRecipe(recId: ID!): Recipe
      deleteRecipe(recId: ID!): ID!, addStep(recId: ID!, text: String): [Step!]! }`;
  const lists = {
    "Query.recipes": { of: "Recipe", ...BY_ID },
    "Recipe.steps": { of: "Step", ...BY_ID },
    "Recipe.stepCount": { of: "Step" },
  };
  const mutations = {
    addStep: { operation: "ADD", typename: "Step" },
    deleteRecipe: { operation: "REMOVE", typename: "Recipe" },
  };
  function rootOf() {
    const recipes = rowsOf(2, (id) => {
      const steps = [{ id: `${id}1`, text: "Stir" }];
      return { title: "Soup", votes: 0, steps, stepCount: () => steps.length };
    });
    const find = ({ recId }) => recipes.find(({ id }) => id === recId);
    return {
      recipes,
      showRecipe: find,
      updateRecipe: (args) => Object.assign(find(args), { title: args.title }),
      upvoteRecipe: (args) => Object.assign(find(args), { votes: 1 }),
      deleteRecipe: ({ recId }) => remove(recipes, recId).id,
      addStep: (args) => (
        find(args).steps.push({ id: `${args.recId}2`, text: args.text }),
        find(args).steps
      ),
    };
  }
  const PAGE = 'showRecipe(recId: "1") { id title votes steps { id text } }';

  test.each([
    'updateRecipe(recId: "1", title: "Stew") { id title }',
    'addStep(recId: "1", text: "Serve") { id text }',
  ])("so its page is not refetched after %s, given a directive", async (mutation) => {
    const options = { lists, mutations: { ...mutations, updateRecipe: "MOVE" } };
    await expectCost(await withModule(SDL, rootOf(), options), PAGE, mutation, []);
  });

  test("so another row's page opens from the cache", async () => {
    const app = await withModule(SDL, rootOf(), { mutations: { upvoteRecipe: "MOVE" } });
    const page = 'showRecipe(recId: "1") { id title votes }';
    await app.visit(page);
    await app.cost('upvoteRecipe(recId: "2") { id votes }');
    await app.client.query({ query: queryOf(page) });
    expect(app.network.queries).toEqual([]);
  });

  test("so a deleted row's page is not asked for", async () => {
    const app = await withModule(SDL, rootOf());
    await app.show(PAGE);
    expect(await app.cost('deleteRecipe(recId: "1")')).toEqual([]);
    expect(app.errors).toEqual([]);
  });

  test("so a delete removes it with no module", async () => {
    const app = createApp({ lists, mutations }, { server: serverOf(SDL, rootOf()) });
    await expectCost(app, "recipes { id }", 'deleteRecipe(recId: "1")', []);
  });

  test("and an owner's whole list is not counted as new rows", async () => {
    const app = await withModule(SDL, rootOf(), { lists, mutations });
    const page = await app.show('showRecipe(recId: "1") { id stepCount }');
    await app.cost('addStep(recId: "1", text: "Serve") { id text }');
    expect([...new Set(page.frames.map((data) => data.showRecipe.stepCount))]).toEqual([1, 2]);
  });

  test("in a union too", async () => {
    const integrations = rowsOf(2, () => ({ __typename: "Slack" }));
    const app = await withModule(
      `type Slack { id: ID! } type Mail { id: ID! } union Integration = Slack | Mail
       input Which { id: ID! } type DestroyIntegrationPayload { id: ID }
       type Query { integrations: [Integration], integration(id: ID!): Integration }
       type Mutation { destroyIntegration(input: Which!): DestroyIntegrationPayload }`,
      {
        integrations,
        integration: integrations[0],
        destroyIntegration: ({ input }) => ({ id: remove(integrations, input.id).id }),
      },
      {},
      { possibleTypes: { Integration: ["Slack", "Mail"] } },
    );
    await app.show("integrations { ... on Slack { id } }");
    await app.show('integration(id: "1") { ... on Slack { id } }');
    expect(await app.cost('destroyIntegration(input: { id: "1" }) { id }')).toEqual([
      "integrations",
    ]);
  });
});

describe("with rules by hand", () => {
  const SDL = `type Category { id: ID!, productCount: Int } type Review { id: ID! }
    type Product { id: ID!, name: String, price: Int, stock: Int, listedAt: Int, condition: String, category: Category }
    type Query { products(conditions: [String], priceFrom: Int): [Product], bargainCount: Int, search(text: String): [Product]
      categories: [Category], reviews: [Review] }
    type Mutation { restock(id: ID!): Product, changePrice(id: ID!): Product, renameProduct(id: ID!, name: String): Product, deleteReview(id: ID!): Review }`;
  function shopWith(options) {
    const categories = rowsOf(3, () => ({ productCount: 1 }));
    const reviews = rowsOf(1);
    const products = rowsOf(3, (id) => ({
      name: "Lamp",
      price: 10 * id,
      stock: id - 1,
      listedAt: id,
      condition: "NEW",
      category: categories[id - 1],
    }));
    const edit =
      (fields) =>
      ({ id }) =>
        Object.assign(products[id - 1], fields);
    const root = {
      categories,
      products: ({ priceFrom = 0 }) => products.filter(({ price }) => price >= priceFrom),
      bargainCount: () => products.filter(({ price, stock }) => price <= 25 && stock > 0).length,
      search: () => products.slice(0, reviews.length),
      restock: edit({ stock: 5 }),
      changePrice: edit({ price: 21 }),
      renameProduct: edit({ name: "Light" }),
      deleteReview: ({ id }) => remove(reviews, id),
    };
    return withModule(SDL, root, options);
  }
  const MOVE = { operation: "MOVE", typename: "Product" };

  test("a filter that stops at a field that is not cached still minds its other tests", async () => {
    const app = await shopWith({
      lists: {
        "Query.bargainCount": { of: "Product", filter: (p) => p.price <= 25 && p.stock > 0 },
      },
      mutations: { restock: { ...MOVE, unchanged: ["price"] } },
    });
    await expectCost(app, "bargainCount", 'restock(id: "1") { id stock }', ["bargainCount"]);
  });

  test("`revalidate` refetches whatever no rule would", async () => {
    const search = {
      of: "Product",
      filter: (p, { text }) => p.name.includes(text),
      revalidate: true,
    };
    const app = await shopWith({ lists: { "Query.search": search }, reach: "all" });
    await expectCost(app, 'search(text: "good") { id name }', 'deleteReview(id: "1") { id }', [
      "search",
    ]);
  });

  test.each([{}, { changes: ["price"] }])(
    "the user's own directive gets the fields that a rule reads: %o",
    async (more) => {
      const filter = (p, f) => f.conditions.includes(p.condition) && p.price >= f.priceFrom;
      const app = await shopWith({
        lists: { "Query.products": { of: "Product", filter, sort: [{ field: "listedAt" }] } },
        mutations: { changePrice: { ...MOVE, ...more } },
      });
      await expectCost(
        app,
        'products(conditions: ["NEW"], priceFrom: 15) { id }',
        'changePrice(id: "1") { id }',
        [],
      );
    },
  );

  test("counts under owners are left alone by an edit that keeps the owner", async () => {
    const app = await shopWith({
      lists: {
        "Query.categories": { of: "Category", ...BY_ID },
        "Query.products": { of: "Product", ...BY_ID },
        "Category.productCount": { of: "Product", parent: "category" },
      },
      mutations: { renameProduct: MOVE },
    });
    await expectCost(
      app,
      ["categories { id productCount }", "products { id name }"],
      'renameProduct(id: "1", name: "Light") { id name }',
      [],
    );
  });

  test("the row of a guessed REFETCH shows at once, and is then confirmed", async () => {
    const filter = (p, f) => p.price >= f.priceFrom;
    const app = await shopWith({
      lists: { "Query.products": { of: "Product", filter, sort: [{ field: "listedAt" }] } },
    });
    const query = "products(priceFrom: 15) { id }";
    await app.show(query);
    await app.send('changePrice(id: "1") { id }');
    expect(app.read(queryOf(query))).toEqual(app.answer(queryOf(query)));
    await settle();
    expect(app.network.queries).toEqual(["products"]);
  });
});

describe("a value that no result is written to", () => {
  const SDL = `type Seo { words: String } type Page { id: ID!, seo: Seo, related: [Link!] } type Post { id: ID! }
    union Linked = Page | Post  type Link { relationTo: String, value: Linked }
    type Query { pages: [Page], posts: [Post], page(id: ID!): Page }
    type Mutation { updatePage(id: ID!, seo: String): Page, deletePost(id: ID!): Post }`;
  function start() {
    const posts = rowsOf(2, () => ({ __typename: "Post" }));
    const page = {
      id: "1",
      seo: { words: "old" },
      related: () => posts.map((value) => ({ relationTo: "posts", value })),
    };
    const root = {
      page,
      updatePage: ({ seo }) => Object.assign(page, { seo: { words: seo } }),
      deletePost: ({ id }) => remove(posts, id),
    };
    return withModule(SDL, root, {}, { possibleTypes: { Linked: ["Page", "Post"] } });
  }

  test("is refetched if a lookup shows it without the row's id", async () => {
    await expectCost(
      await start(),
      'page(id: "1") { seo { words } }',
      'updatePage(id: "1", seo: "new") { id }',
      ["page"],
    );
  });

  test("is refetched if it refers to a deleted row through a union", async () => {
    await expectCost(
      await start(),
      'page(id: "1") { id related { value { ... on Post { id } } } }',
      'deletePost(id: "1") { id }',
      ["page"],
    );
  });
});
