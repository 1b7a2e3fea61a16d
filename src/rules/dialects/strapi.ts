import { withChecks } from "../../development/checks.js";
import type { Dialect, Page, SortKey } from "../../core/model/rule.js";
import { isString, toArray, type Fields } from "../../core/model/values.js";
import { compareValues } from "../reading/compare.js";
import { and, isRow, keeps, or, type Operator, type Truth } from "./logic.js";
import * as sql from "./operators.js";
import { knowsAll, readOptions, sqlOrder, type DialectOptions } from "./options.js";
import { whereTest, type TestRelated } from "./where.js";

/** The options of `strapi`. */
export interface StrapiOptions extends DialectOptions {
  /**
   * The GraphQL plugin's `defaultLimit`.
   * @defaultValue `10`
   */
  pageSize?: number;
  /**
   * Whether the list is a relation of another row. Editors arrange those, so they have no known order.
   * @defaultValue `false`
   */
  relation?: boolean;
}

const ARGUMENTS = ["filters", "sort", "pagination", "status"];

function operatorTable(): Record<string, Operator> {
  const contains = sql.likeWithin("%", "%", /[%_\\]/g);
  const eqi = sql.insensitive(sql.equalsOrIsNull);
  return {
    eq: sql.equalsOrIsNull,
    ne: sql.negated(sql.equalsOrIsNull),
    eqi,
    nei: sql.negated(eqi),
    lt: sql.lessThan,
    lte: sql.atMost,
    gt: sql.greaterThan,
    gte: sql.atLeast,
    in: sql.isIn,
    notIn: sql.negated(sql.isIn),
    null: (value, operand) => (operand === null ? undefined : sql.isNull(value, operand)),
    notNull: (value, operand) => (operand === null ? undefined : sql.isNull(value, !operand)),
    between: (value, operand, column) =>
      and(
        [sql.atLeast, sql.atMost].map((test, index) =>
          test(value, toArray(operand)[index], column),
        ),
      ),
    startsWith: sql.likeWithin("", "%", /[%_\\]/g),
    endsWith: sql.likeWithin("%", "", /[%_\\]/g),
    contains,
    notContains: sql.negated(contains),
    containsi: sql.insensitive(contains),
    notContainsi: sql.negated(sql.insensitive(contains)),
  };
}

/** Strapi joins a relation with LEFT JOIN, so where there is no row each of its fields is null. */
const NO_ROW: Fields = /* @__PURE__ */ new Proxy({}, { has: () => true, get: () => null });

const testRelated: TestRelated = (related, _, test) => {
  const rows = toArray(related ?? []);
  if (!rows.every(isRow)) return undefined;
  return rows.length ? or(rows.map(test)) : test(NO_ROW);
};

/** Under `not`, or named twice, a to-many relation is tested one joined row at a time, which differs from "any". */
function hasPlainJoins(row: Fields, filters: unknown): boolean {
  const names = [...JSON.stringify(filters).matchAll(/"(\w+)":[{[]/g)].map(([, name = ""]) => name);
  const toMany = names.filter(
    (name) => Object.keys(row).includes(name) && Array.isArray(row[name]),
  );
  return !toMany.length || (new Set(toMany).size === toMany.length && !names.includes("not"));
}

function readSort(sort: unknown): (SortKey | undefined)[] {
  return toArray(sort ?? [])
    .flatMap((text) => (isString(text) ? text.split(",") : [""]))
    .map((text) => {
      const [, field, direction = "asc"] = /^\s*([\w.]+)(?::(asc|desc))?\s*$/i.exec(text) ?? [];
      return field ? ({ field, direction: direction.toUpperCase() } as SortKey) : undefined;
    });
}

/**
 * Ties follow a hidden serial id. That is the order of creation, unless Draft & Publish is on: then each
 * publication makes a new one. So two rows have an order where their two times agree.
 */
const BY_HIDDEN_ID: SortKey[] = [
  {
    field: "createdAt",
    compare(a, b, rowA, rowB) {
      const order = compareValues(a, b);
      return order && order === compareValues(rowA?.publishedAt, rowB?.publishedAt)
        ? order
        : undefined;
    },
  },
  { field: "publishedAt", compare: () => undefined },
];

function readPage(pagination: unknown, size: number): Page | undefined {
  const { page, pageSize, start, limit } = (pagination ?? {}) as Record<
    string,
    number | null | undefined
  >;
  const length = pageSize ?? limit ?? size;
  const mixesForms = (page ?? pageSize) != null && (start ?? limit) != null;
  if (mixesForms || (length < 1 && limit !== -1) || (page ?? 1) < 1) return undefined;
  return { offset: page ? (page - 1) * length : start, limit: length === -1 ? undefined : length };
}

/**
 * Strapi 5: `filters`, `sort` and `pagination`, for published rows.
 *
 * Checked against Strapi 5.54 on PostgreSQL. It breaks ties by a hidden id, which is followed by
 * `createdAt` and `publishedAt` where they agree. Drafts and localised types are refetched.
 */
export function strapi(options: StrapiOptions = {}): Dialect {
  withChecks((checks) => checks.checkDialect(options, "strapi"));
  const columns = readOptions(options);
  const { pageSize = 10, relation, defaultOrder } = options;
  const test = whereTest(
    { operators: operatorTable(), and: "and", or: "or", not: "not" },
    columns,
    testRelated,
  );
  const isKnown = (args: Fields): Truth =>
    (knowsAll(args, ARGUMENTS) && (args.status ?? "PUBLISHED") === "PUBLISHED") || undefined;

  return {
    filter(row, args) {
      const { filters } = args;
      const passes = test(row, filters ?? {});
      return keeps(and([hasPlainJoins(row, filters ?? {}) ? passes : undefined, isKnown(args)]));
    },
    sort({ sort, pagination }) {
      const isPaged = readPage(pagination, pageSize)?.limit !== undefined;
      const ties = defaultOrder ?? (relation || !isPaged ? [] : BY_HIDDEN_ID);
      return sqlOrder([...readSort(sort), ...ties], columns);
    },
    page(args) {
      const page = readPage(args.pagination, pageSize);
      return isKnown(args) ? page : undefined;
    },
  };
}
