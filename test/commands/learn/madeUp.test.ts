// Made-up servers with known rules. A learned rule may be unsure of a row that it has not seen, and must not be wrong.
import { expect, test } from "vitest";
import { learnFrom, randomOf, serveGraphql } from "../../support/learning";

const servers = Number(process.env.SERVERS ?? 25);
const firstSeed = Number(process.env.SEED ?? 1);
const STATES = ["DRAFT", "LIVE", "SOLD"];
const dayOf = (number) => new Date(Date.UTC(2024, 0, 1 + number)).toISOString();

/** Each has an argument's type, the test, and a value for it. No name says what it does. */
const TESTS = [
  ["Int", (row, value) => row.a >= value, ({ int }) => int(60)],
  ["Int", (row, value) => row.a > value, ({ int }) => int(60)],
  ["Int", (row, value) => row.b < value, ({ int }) => int(60)],
  ["Int", (row, value) => row.c !== null && row.c <= value, ({ int }) => int(60)],
  ["Int", (row, value) => row.c === null || row.c >= value, ({ int }) => int(60)],
  ["String", (row, value) => row.at >= value, ({ int }) => dayOf(int(60))],
  ["State", (row, value) => row.state === value, ({ pick }) => pick(STATES)],
  ["State", (row, value) => row.state !== value, ({ pick }) => pick(STATES)],
  [
    "[State!]",
    (row, value) => value.includes(row.state),
    ({ pick }) => [pick(STATES), pick(STATES)],
  ],
  ["Boolean", (row, value) => row.flag === value, ({ chance }) => chance(0.5)],
  ["Boolean", (row, value) => !value || row.c !== null, ({ chance }) => chance(0.5)],
  ["ID", (row, value) => row.owner.id === value, ({ int }) => `${1 + int(3)}`],
  ["String", (row, value) => row.name.includes(value), ({ int }) => `${int(10)}`],
];
const CONDITIONS = [
  () => true,
  () => true,
  (row) => row.flag,
  (row) => row.state !== "DRAFT",
  (row) => row.c !== null,
  (row) => row.b > 20,
];
const ORDERS = ["a", "b", "at", "id"].flatMap((field) => [
  [field, 1],
  [field, -1],
]);

function makeUp(seed) {
  const random = randomOf(seed);
  const { int, pick, chance } = random;
  const rowOf = (id) => ({
    id: `${id}`,
    name: `Thing ${int(1000)}`,
    a: int(60),
    b: int(60),
    c: chance(0.3) ? null : int(60),
    at: dayOf(int(60)),
    state: pick(STATES),
    flag: chance(0.5),
    owner: { id: `${1 + int(3)}` },
    resetToken: chance(0.9) ? null : `hush${int(1000)}`,
    email: `hush${int(3)}@example.com`,
    salary: int(9000),
    isAdmin: chance(0.2),
  });
  const isTidy = chance(0.3);
  const rows = Array.from({ length: 6 + int(30) }, (_, index) => ({
    ...rowOf(index + 1),
    ...(isTidy && { a: index + 1, at: dayOf(index), flag: index % 2 === 0, salary: 1000 + index }),
  }));
  const [tests, condition, [field, sign]] = [
    Array.from({ length: int(4) }, () => pick(TESTS)),
    pick(CONDITIONS),
    pick(ORDERS),
  ];
  const valueOf = (row) => (field === "id" ? Number(row.id) : row[field]);
  const compare = (a, b) => sign * (valueOf(a) < valueOf(b) ? -1 : valueOf(a) > valueOf(b) ? 1 : 0);
  const belongs = (row, args) =>
    condition(row) &&
    tests.every(([, passes], index) => args[`x${index}`] == null || passes(row, args[`x${index}`]));
  const inputs = [
    ...tests.map(([type], index) => [`x${index}`, type]),
    ["limit", "Int"],
    ["offset", "Int"],
  ];
  return {
    sdl: `enum State { ${STATES.join(" ")} } type Owner { id: ID! }
      type Thing { id: ID!, name: String!, a: Int!, b: Int!, c: Int, at: String!, state: State!, flag: Boolean!, owner: Owner!
        resetToken: String, email: String!, salary: Int!, isAdmin: Boolean! }
      type Query { all: [Thing!]!, things(${inputs.map(([name, type]) => `${name}: ${type}`)}): [Thing!]! }`,
    documents: `query Q(${inputs.map(([name, type]) => `$${name}: ${type}`)}) { all { id state flag c at a } things(${inputs.map(([name]) => `${name}: $${name}`)}) { id } }`,
    root: {
      all: rows,
      things: ({ limit, offset, ...args }) =>
        rows
          .filter((row) => belongs(row, args))
          .sort(compare)
          .slice(offset ?? 0)
          .slice(0, limit ?? Infinity),
    },
    // The rows that `learn` has seen may not show the list's condition at all.
    isHidden: rows.every(condition),
    belongs,
    compare,
    newRow: () => rowOf(40 + int(50)),
    newArgs: () =>
      Object.fromEntries(
        tests.flatMap(([, , value], index) => (chance(0.6) ? [[`x${index}`, value(random)]] : [])),
      ),
  };
}

/** The sign that the keys give two rows, or 0 if they tie or disagree. */
function signOf(keys, a, b) {
  const signs = keys
    .filter(({ or }, index) => or || !index)
    .map(({ field, direction, compare }) => {
      const [x, y] = [a, b].map((row) =>
        field.split(".").reduce((holder, key) => holder[key], row),
      );
      return x === y || x === null || y === null
        ? 0
        : Math.sign(compare?.(x, y) ?? (x < y ? -1 : 1)) * (direction === "DESC" ? -1 : 1);
    });
  return new Set(signs).size === 1 ? signs[0] : 0;
}

test(
  "no learned rule is wrong about a new row, unless the data hid the cause",
  { timeout: servers * 5000 },
  async () => {
    const tally = { rules: 0, orders: 0, asked: 0, answered: 0, wrongWhereHidden: 0 };
    const wrong = [];
    for (let seed = firstSeed; seed < firstSeed + servers; seed++) {
      const server = makeUp(seed);
      const { url, close, queries } = await serveGraphql(server.sdl, server.root);
      const { text } = await learnFrom(url, server.documents, { name: "rules.mjs" });
      close();
      if (/resetToken|email|hush/.test(text + queries.slice(1).join()))
        wrong.push(`Seed ${seed}: private text\n${text}`);
      if (/(row\.|field: ")(salary|isAdmin)/.test(text))
        wrong.push(`Seed ${seed}: a private column\n${text}`);
      const rule = new Function(text.replace("export default", "return"))()["Query.things"];
      if (!rule) continue;
      tally.rules++;
      tally.orders += Number(Array.isArray(rule.sort));
      let fault;
      for (let round = 0; round < 60; round++) {
        const [row, other, args] = [server.newRow(), server.newRow(), server.newArgs()];
        const answer = rule.filter ? rule.filter(row, args) : true;
        tally.asked++;
        tally.answered += Number(answer !== undefined);
        if (answer !== undefined && answer !== server.belongs(row, args))
          fault = JSON.stringify({ row, args });
        if (
          Array.isArray(rule.sort) &&
          signOf(rule.sort, row, other) * server.compare(row, other) < 0
        )
          fault = "its order";
      }
      if (fault && server.isHidden) tally.wrongWhereHidden++;
      else if (fault) wrong.push(`Seed ${seed}: ${fault}\n${text}`);
    }
    if (process.env.FIGURES)
      console.log("made-up servers", { servers, ...tally, wrong: wrong.length });
    expect(wrong.slice(0, 3)).toEqual([]);
    expect(tally.rules / servers).toBeGreaterThan(0.5);
  },
);
