// Each dialect's operators, orders and pages against PostgreSQL. PostGraphile and Prisma are the real
// thing. Hasura is not on npm, so its filters are run as the SQL that its documentation gives for them.
import { hasura, postgraphile, prisma } from "apollo-link-cache-updater/dialects";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { usePostgres } from "../../support/postgres";
import { expectOrder } from "./expectOrder";

const postgres = usePostgres();
const numRuns = 300 * Number(process.env.WALKS ?? 1);
const seed = Number(process.env.SEED ?? 1);

const WORDS = ["alpha", "Alpha", "ALPHA", "beta", "al%a", "al_ha", "a\\b", "", "Zulu"];
const PATTERNS = [...WORDS, "%", "al%", "%A", "_lpha", "%l%a", "al\\%a", "%\\_%", "ph", "a\\\\b"];
let rows;

beforeAll(async () => {
  await postgres.fill(
    Array.from({ length: 36 }, (_, index) => ({
      title: WORDS[index % 9],
      note: index % 4 ? WORDS[(index * 5) % 9] : null,
      done: index % 2 === 0,
      rank: index % 5 ? index % 4 : null,
      tags: [[], ["x"], ["x", "y"], ["y"]][(index >> 1) % 4],
      userId: index % 7 ? (index % 3) + 1 : null,
    })),
  );
  rows = (await postgres.post("/prisma", { orderBy: { id: "asc" } })).map((row) => {
    const user = row.user && { __typename: "User", ...row.user };
    return { __typename: "Todo", ...row, user, userByUserId: user };
  });
});

const word = fc.constantFrom(...WORDS);
const pattern = fc.constantFrom(...PATTERNS);
const number = fc.nat(4);
const list = (item) => fc.array(item, { maxLength: 3 });
const some = (item) => fc.array(item, { minLength: 1, maxLength: 3 });
const tags = fc.subarray(["x", "y", "z"]);
const entry = (names, value) =>
  fc.tuple(fc.constantFrom(...names.split(" ")), value).map(([name, each]) => ({ [name]: each }));
const nested = (leaves, branches) =>
  fc.letrec((tie) => ({
    filter: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(...leaves),
      fc.oneof(...leaves),
      fc.oneof(...branches(tie("filter"))),
    ),
  })).filter;

/** The dialect must be sure of every row, and keep exactly those that the server keeps. */
const agrees = (dialect, args, ask) =>
  fc.assert(
    fc.asyncProperty(fc.noBias(args), async (each) => {
      const kept = await ask(each);
      expect(rows.map((row) => dialect.filter(row, each))).toEqual(
        rows.map(({ id }) => kept.includes(id)),
      );
    }),
    { numRuns, seed },
  );

describe("postgraphile", () => {
  const dialect = postgraphile({ collation: "codeUnit", version: 4 });
  async function ask(variables) {
    const query = `query ($filter: TodoFilter, $condition: TodoCondition, $orderBy: [TodosOrderBy!]) {
      allTodos(filter: $filter, condition: $condition, orderBy: $orderBy) { nodes { id } } }`;
    const { data } = await postgres.post("/graphql", { query, variables });
    return data.allTodos.nodes.map(({ id }) => id);
  }
  const COMPARE =
    "equalTo notEqualTo distinctFrom notDistinctFrom lessThan lessThanOrEqualTo greaterThan greaterThanOrEqualTo";
  const LIKE = "like notLike includes notIncludes startsWith notStartsWith endsWith notEndsWith";
  const either = (names) => `${names} ${names.replace(/\w+/g, "$&Insensitive")}`;
  const text = fc.oneof(
    entry(either(COMPARE), word),
    entry(either(LIKE), pattern),
    entry(either("in notIn"), list(word)),
    entry("isNull", fc.boolean()),
  );
  const leaves = [
    entry("title note", text),
    entry("title note", text),
    entry(
      "rank",
      fc.oneof(
        entry(COMPARE, number),
        entry("in notIn", list(number)),
        entry("isNull", fc.boolean()),
      ),
    ),
    entry("done", entry(COMPARE, fc.boolean())),
    entry("tags", entry("contains containedBy overlaps equalTo notEqualTo distinctFrom", tags)),
    entry(
      "tags",
      entry(
        "anyEqualTo anyNotEqualTo anyLessThan anyGreaterThanOrEqualTo",
        fc.constantFrom("x", "y"),
      ),
    ),
    entry(
      "userByUserId",
      entry(
        "team",
        fc.oneof(entry("equalTo notEqualTo", fc.constant("red")), entry("isNull", fc.boolean())),
      ),
    ),
    entry("userByUserIdExists", fc.boolean()),
  ];

  test("filter keeps the rows that the connection-filter plugin keeps", () =>
    agrees(
      dialect,
      entry(
        "filter",
        nested(leaves, (filter) => [entry("and or", some(filter)), entry("not", filter)]),
      ),
      ask,
    ));

  test("condition keeps the rows that PostGraphile keeps", () =>
    agrees(
      dialect,
      entry(
        "condition",
        fc.record(
          { note: fc.option(word), rank: fc.option(number), done: fc.boolean() },
          { requiredKeys: [] },
        ),
      ),
      ask,
    ));

  test.for([
    [undefined],
    ["RANK_ASC"],
    ["RANK_DESC"],
    ["PRIMARY_KEY_DESC"],
    [["NOTE_DESC", "USER_ID_ASC"]],
    [["DONE_ASC", "TITLE_DESC"]],
  ])("orderBy %j places each row where PostGraphile does", async ([orderBy]) =>
    expectOrder(dialect, { orderBy }, rows, await ask({ orderBy })),
  );
});

describe("prisma", () => {
  const dialect = prisma({ collation: "codeUnit" });
  const ask = async (args) => (await postgres.post("/prisma", args)).map(({ id }) => id);
  // A `not` inside a `not` is unsure, which unsure.test.ts covers.
  const single = (filter) => !("not" in filter);
  const plainText = fc.oneof(
    entry("equals not lt lte gt gte", word),
    entry("contains startsWith endsWith", pattern),
    entry("in notIn", list(word)),
  );
  const text = fc
    .tuple(fc.oneof(plainText, entry("not", plainText.filter(single))), fc.boolean())
    .map(([filter, fold]) => (fold ? { ...filter, mode: "insensitive" } : filter));
  const numeric = fc.oneof(
    entry("equals not", fc.option(number)),
    entry("lt lte gt gte", number),
    entry("in notIn", list(number)),
  );
  const both = fc.tuple(numeric, numeric).map(([a, b]) => ({ ...a, ...b }));
  const team = entry(
    "team",
    fc.oneof(fc.constantFrom("red", null), entry("not equals", fc.constantFrom("red", null))),
  );
  const leaves = [
    entry("title note", fc.oneof(word, text, text)),
    entry("rank", fc.oneof(fc.option(number), numeric, both, entry("not", both.filter(single)))),
    entry("done", fc.oneof(fc.boolean(), entry("equals not", fc.boolean()))),
    entry(
      "tags",
      fc.oneof(
        entry("hasEvery hasSome equals", tags),
        entry("has", fc.constantFrom("x", "z")),
        entry("isEmpty", fc.boolean()),
      ),
    ),
    entry("user", fc.oneof(team, entry("is isNot", fc.option(team)), fc.constant(null))),
  ];
  const branches = (where) => [
    entry("AND OR NOT", some(where)),
    entry("AND NOT", where),
    fc.tuple(where, where).map(([a, b]) => ({ ...a, ...b })),
  ];

  test("where keeps the rows that Prisma keeps", () =>
    agrees(dialect, entry("where", nested(leaves, branches)), ask));

  test("empty parts are read as Prisma reads them", () =>
    agrees(
      dialect,
      entry(
        "where",
        fc.oneof(
          entry("AND OR NOT", fc.constantFrom([], [{}], [{}, { done: true }])),
          fc.constantFrom({}, { rank: {} }),
        ),
      ),
      ask,
    ));

  test.for([
    [[{ rank: "asc" }, { id: "asc" }]],
    [[{ rank: "desc" }, { id: "desc" }]],
    [[{ note: { sort: "asc", nulls: "first" } }, { id: "asc" }]],
    [[{ rank: { sort: "desc", nulls: "last" } }, { id: "asc" }]],
    [[{ user: { team: "asc" } }, { id: "asc" }]],
    [undefined],
  ])("orderBy %j places each row where Prisma does", async ([orderBy]) =>
    expectOrder(dialect, { orderBy }, rows, await ask({ orderBy, take: 100 })),
  );

  test("a search whose text is omitted is never taken to match every row", async () => {
    const args = { where: { OR: [{ title: { mode: "insensitive" } }] } };
    expect(await ask(args)).toEqual([]);
    expect(rows.filter((row) => dialect.filter(row, args))).toEqual([]);
  });

  test.for([
    { skip: 3, take: 4 },
    { take: -3 },
    { skip: 2, take: -3 },
    { cursor: { id: 9 }, take: 3 },
    { cursor: { id: 9 }, skip: 1, take: -3 },
  ])("the page %j is the one that Prisma returns", async (args) => {
    const { offset, limit, fromEnd, after, before } = dialect.page(args);
    const all = rows.map(({ id }) => id);
    if (fromEnd) all.reverse();
    const from = ((after ?? before) ? all.indexOf(args.cursor.id) + 1 : 0) + (offset ?? 0);
    expect(all.slice(from, from + limit).sort((a, b) => a - b)).toEqual(await ask(args));
  });
});

describe("hasura", () => {
  const dialect = hasura({ collation: "codeUnit" });
  const SQL = {
    _eq: "=",
    _neq: "<>",
    _lt: "<",
    _lte: "<=",
    _gt: ">",
    _gte: ">=",
    _like: "LIKE",
    _nlike: "NOT LIKE",
    _ilike: "ILIKE",
    _nilike: "NOT ILIKE",
    _contains: "@>",
    _contained_in: "<@",
  };

  function toSql(where, table, bind) {
    const each = (parts) => parts.map((part) => toSql(part, table, bind));
    const conditions = Object.entries(where).flatMap(([key, input]) => {
      if (key === "_and") return each(input);
      if (key === "_or") return `(${["false", ...each(input)].join(" OR ")})`;
      if (key === "_not") return `NOT ${toSql(input, table, bind)}`;
      if (key === "user")
        return `EXISTS (SELECT FROM users WHERE users.id = user_id AND ${toSql(input, "users", bind)})`;
      return Object.entries(input).map(([name, operand]) => {
        const column = `${table}.${key}`;
        if (name === "_is_null") return `${column} IS ${operand ? "" : "NOT"} NULL`;
        if (/^_n?in$/.test(name))
          return `${name === "_nin" ? "NOT" : ""} (${column} = ANY (${bind(operand)}))`;
        return `${column} ${SQL[name]} ${bind(operand)}`;
      });
    });
    return `(${["true", ...conditions].join(" AND ")})`;
  }

  async function ask({ where = {} }, order = "id") {
    const values = [];
    const text = `SELECT id FROM todos WHERE ${toSql(where, "todos", (value) => `$${values.push(value)}`)} ORDER BY ${order}`;
    return (await postgres.sql(text, values)).map(({ id }) => id);
  }

  const common = (value) => [
    entry("_eq _neq _lt _lte _gt _gte", value),
    entry("_in _nin", list(value)),
    entry("_is_null", fc.boolean()),
  ];
  const leaves = [
    entry("title note", fc.oneof(...common(word), entry("_like _nlike _ilike _nilike", pattern))),
    entry("rank", fc.oneof(...common(number))),
    entry("done", fc.oneof(...common(fc.boolean()))),
    entry("tags", entry("_contains _contained_in _eq", tags)),
    entry("user", entry("team", fc.oneof(...common(fc.constantFrom("red", "blue"))))),
    fc.constant({}),
  ];

  test("where keeps the rows that the documented SQL keeps", () =>
    agrees(
      dialect,
      entry(
        "where",
        nested(leaves, (where) => [entry("_and _or", list(where)), entry("_not", where)]),
      ),
      ask,
    ));

  test.for([
    "asc",
    "desc",
    "asc_nulls_first",
    "asc_nulls_last",
    "desc_nulls_first",
    "DESC_NULLS_LAST",
  ])("order_by %s places each row where PostgreSQL does", async (direction) => {
    const expected = await ask({}, `note ${direction.replaceAll("_", " ")}, id`);
    await expectOrder(dialect, { order_by: [{ note: direction }, { id: "asc" }] }, rows, expected);
  });
});
