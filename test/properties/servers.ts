// Makes a server that the link has never met, from a few random choices, and plays changes against it.
import { gql } from "@apollo/client/core";
import { createApp, settle } from "../support/app";
import { serverOf } from "../support/table";

const LEVELS = ["LOW", "MEDIUM", "HIGH"];
const TITLES = [
  "New York",
  "Newark",
  "new",
  "al pha",
  "alpha",
  "Beta",
  "ann",
  "Ann",
  "hannah",
  "10",
  "9",
];
const byLetters = new Intl.Collator("en", { ignorePunctuation: true }).compare;
const byCodeUnit = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

const IDS = {
  number: (serial) => String(serial),
  node: (serial) => btoa(`Item:${serial}`),
  uuid: (serial) =>
    `${((serial * 2654435761) >>> 0).toString(16).padStart(8, "0")}-0000-4000-8000-000000000000`,
};

/** How the server orders and compares each field. The rule is never told. */
const meanings = ({ collation, search }) => ({
  serial: { order: (a, b) => a - b },
  level: { order: (a, b) => LEVELS.indexOf(a) - LEVELS.indexOf(b) },
  price: { order: (a, b) => a - b, equals: (a, b) => +a === +b },
  due: {
    order: (a, b) => Date.parse(a) - Date.parse(b),
    equals: (a, b) => Date.parse(a) === Date.parse(b),
  },
  title: {
    order: collation ? byLetters : byCodeUnit,
    equals: [
      (a, b) => a === b,
      (a, b) => a.toLowerCase() === b.toLowerCase(),
      (a, b) => a.includes(b),
    ][search],
  },
});

const fieldsOf = (number) => ({
  title: TITLES[number % TITLES.length],
  level: LEVELS[number % 3],
  price: ["9.50", "10.50", "100.00", "9.5"][number % 4],
  due: `2024-05-0${(number % 2) + 1}T00:00:00${number & 4 ? ".000" : ""}Z`,
  amount: number % 7,
  parentId: number & 8 ? "1" : null,
});

const DERIVED = {
  totalCount: (all) => all.length,
  size: (all) => all.length,
  count: (_, page) => page.length,
  totalPages: (all, _, limit) => Math.ceil(all.length / (limit ?? 1000)),
  sum: (all) => all.reduce((sum, { amount }) => sum + amount, 0),
  highs: (all) => all.filter(({ level }) => level === "HIGH").length,
  perPage: (_, __, limit) => limit,
};

const ARGUMENTS = [
  "",
  'title: "ann"',
  "level: HIGH",
  'price: "9.5"',
  'due: "2024-05-01T00:00:00Z"',
  "parentId: null",
  "limit: 3",
  "limit: 2, offset: 2",
  "level: LOW, limit: 2",
];
const ROW = "id title level price due amount parentId serial";

function createServer(choices, rows) {
  const { rowsName, depth, holder, derived, sortField, nullIsTest, idKind } = choices;
  const meaning = meanings(choices);
  const parts = derived.map((name) => `${name}: Int`).join(" ");
  const sdl = `
    enum Level { ${LEVELS} }
    type Item { id: ID, title: String, level: Level, price: String, due: String, amount: Int, parentId: ID, serial: Int }
    type Owner { id: ID }
    type Info { ${parts} none: Int } type Inner { ${rowsName}: [Item] }
    type Wrapper { ${rowsName}: [Item], inner: Inner, ${holder}: Info, ${parts} }
    type ItemPayload { item: Item, owner: Owner, deletedItemId: ID }
    type Query {
      items(title: String, level: Level, price: String, due: String, parentId: ID, limit: Int, offset: Int): ${depth ? "Wrapper" : "[Item]"}
      owners: [Owner]
    }
    type Mutation { createItem(seed: Int): ItemPayload, updateItem(id: ID, seed: Int): ItemPayload, deleteItem(id: ID): ItemPayload }`;
  const passes =
    (row) =>
    ([name, wanted]) =>
      wanted === null
        ? !nullIsTest || row[name] === null
        : (meaning[name]?.equals ?? Object.is)(row[name], wanted);
  const owner = { id: IDS[idKind](1) };
  let serial = 0;

  const root = {
    owners: [owner],
    items({ limit, offset = 0, ...tests }) {
      const field = sortField === "id" ? "serial" : sortField;
      const all = rows
        .filter((row) => Object.entries(tests).every(passes(row)))
        .sort((a, b) => meaning[field].order(a[field], b[field]) || a.serial - b.serial);
      const page = all.slice(offset, offset + (limit ?? Infinity));
      const info = Object.fromEntries(
        derived.map((name) => [name, DERIVED[name](all, page, limit)]),
      );
      return depth
        ? { ...info, [holder]: info, [rowsName]: page, inner: { [rowsName]: page } }
        : page;
    },
    createItem: ({ seed }) => ({
      owner,
      item: rows[rows.push({ id: IDS[idKind](++serial), serial, ...fieldsOf(seed) }) - 1],
    }),
    updateItem: ({ id, seed }) => ({
      owner,
      item: Object.assign(
        rows.find((row) => row.id === id),
        fieldsOf(seed),
      ),
    }),
    deleteItem({ id }) {
      rows.splice(
        rows.findIndex((row) => row.id === id),
        1,
      );
      return { owner, deletedItemId: id };
    },
  };
  return Object.assign(serverOf(sdl, root), { root });
}

function selectionOf({ rowsName, depth, holder, derived, nestedInfo }) {
  const rows = `${rowsName} { ${ROW} }`;
  const parts =
    derived.length && nestedInfo ? `${holder} { ${derived.join(" ")} }` : derived.join(" ");
  return [ROW, `${rows} ${parts}`, `inner { ${rows} } ${parts}`][depth];
}

/** The least that a user would write, or that with a mistake which the cached rows show. */
function ruleOf({ sortField, mistake }) {
  const sort = [{ field: sortField }, { field: "serial" }];
  if (mistake === "filter") return { of: "Item", sort, filter: (row) => row.amount > 7 };
  if (mistake === "order") return { of: "Item", sort: [{ field: "serial", direction: "DESC" }] };
  return { of: "Item", sort };
}

export async function playServer(choices) {
  const rows = [];
  // A mistake in the order shows only where the server's order is plain.
  const server = createServer(
    choices.mistake === "order" ? { ...choices, sortField: "serial" } : choices,
    rows,
  );
  for (const seed of choices.seeds) server.root.createItem({ seed });
  const app = createApp(
    {
      lists: { "Query.items": ruleOf(choices), "Query.owners": { of: "Owner" } },
      mutations: { createItem: "ADD", updateItem: "MOVE", deleteItem: "REMOVE" },
    },
    { server, detached: true },
  );
  try {
    const shows = (args) => {
      const found = server.root.items(Object.fromEntries(parse(args)));
      return (found[choices.rowsName] ?? found).length > 1;
    };
    for (const args of ARGUMENTS.filter((each) => !choices.mistake || shows(each)))
      app.observe(gql(`{ items${args && `(${args})`} { ${selectionOf(choices)} } }`));
    await app.watch(gql`{ owners { id } }`);

    for (const [kind, which, seed] of choices.steps) {
      const id = JSON.stringify(rows[which % rows.length]?.id);
      const call = [
        `createItem(seed: ${seed}) { owner { id } item { ${ROW} } }`,
        `updateItem(id: ${id}, seed: ${seed}) { owner { id } item { ${ROW} } }`,
        `deleteItem(id: ${id}) { owner { id } ${seed & 1 ? "deletedItemId" : ""} }`,
      ][id ? kind : 0];
      await app.mutate(gql(`mutation { ${call} }`));
      await settle();
      app.expectFresh();
    }
  } finally {
    app.stop();
  }
}

const parse = (args) =>
  [...args.matchAll(/(\w+): ("[^"]*"|\w+)/g)].map(([, name, text]) => [
    name,
    /^[A-Z]/.test(text) ? text : JSON.parse(text),
  ]);
