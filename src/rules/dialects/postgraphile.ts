import { withChecks } from "../../development/checks.js";
import * as sql from "./operators.js";
import { capital } from "../../core/conventions/names.js";
import type { Dialect, Page, SortKey } from "../../core/model/rule.js";
import { isObject, isString, own, toArray, type Fields } from "../../core/model/values.js";
import { compareInColumn, type Column } from "./columns.js";
import {
  and,
  every,
  fieldOf,
  isEmpty,
  isRow,
  keeps,
  not,
  operate,
  or,
  type Operator,
  type Truth,
} from "./logic.js";
import { knowsAll, readOptions, sqlOrder, type Columns, type DialectOptions } from "./options.js";

/** The options of `postgraphile`. */
export interface PostgraphileOptions extends DialectOptions {
  /**
   * The major version. 4 breaks ties upwards, and 5 in the direction of the first sort key.
   * @defaultValue unknown, so such a tie is unsure in a descending order
   */
  version?: 4 | 5;
  /**
   * The fields of the primary key, which PostGraphile adds to every order to break ties. A node id
   * stands for the key that it encodes.
   * @defaultValue `["id"]`
   */
  primaryKey?: readonly string[];
}

const ARGUMENTS = ["condition", "filter", "orderBy", "first", "last", "offset", "after", "before"];

function operatorTable(): Record<string, Operator> {
  const ordered = {
    equalTo: sql.equals,
    notEqualTo: sql.negated(sql.equals),
    lessThan: sql.lessThan,
    lessThanOrEqualTo: sql.atMost,
    greaterThan: sql.greaterThan,
    greaterThanOrEqualTo: sql.atLeast,
  };
  const negatable = {
    in: sql.isIn,
    distinctFrom: sql.distinct,
    like: sql.like,
    includes: sql.likeWithin("%", "%", /[%_]/g),
    startsWith: sql.likeWithin("", "%", /[%_]/g),
    endsWith: sql.likeWithin("%", "", /[%_]/g),
  };
  const operators: Record<string, Operator> = { ...ordered, ...negatable };
  for (const [name, operator] of Object.entries(negatable))
    operators[`not${capital(name)}`] = sql.negated(operator);
  for (const [name, operator] of Object.entries(operators))
    operators[`${name}Insensitive`] = sql.insensitive(operator);
  for (const [name, operator] of Object.entries(ordered)) {
    operators[`any${capital(name)}`] = (value, operand, column) =>
      value === null ? null : or(toArray(value).map((item) => operator(item, operand, column)));
  }
  return {
    ...operators,
    isNull: sql.isNull,
    contains: sql.containsAll,
    containedBy: sql.containedIn,
    overlaps: sql.overlaps,
  };
}

function filterOf(columns: Columns): Dialect["filter"] {
  const operators = operatorTable();
  const test = (row: Fields, filter: unknown, depth: number, trail = ""): Truth =>
    every(filter, depth, (key, input) => {
      const each = (): Truth[] => toArray(input).map((part) => test(row, part, depth + 1, trail));
      // The plugin rejects a null or an empty part, or leaves it out, depending on server settings.
      if (isEmpty(input)) return undefined;
      if (key === "and") return and(each());
      if (key === "or") return toArray(input).some(isEmpty) ? undefined : or(each());
      if (key === "not") return not(test(row, input, depth + 1, trail));
      if (!isObject(input))
        return key.endsWith("Exists")
          ? not(operate(operators, "isNull", fieldOf(row, key.slice(0, -6)), input))
          : undefined;
      const value = fieldOf(row, key);
      // A relation is tested with EXISTS, which is never NULL.
      if (isRow(value)) return keeps(test(value, input, depth + 1, `${trail}${key}.`));
      return every(input, depth, (name, operand) => {
        const isRelation = !own(operators, name) && (isObject(operand) || /^(and|or)$/.test(name));
        if (value === null && isRelation) return false;
        return operand === null
          ? undefined
          : operate(operators, name, value, operand, columns(trail + key));
      });
    });

  /** Under the Relay preset, a condition names a related row by its node id. */
  function meets(row: Fields, key: string, wanted: unknown): Truth {
    const value = fieldOf(row, key);
    return operate(
      operators,
      "notDistinctFrom",
      isRow(value) ? fieldOf(value, "id") : value,
      wanted,
      columns(key),
    );
  }

  return (row, args) =>
    keeps(
      and([
        every(args.condition ?? {}, 0, (key, wanted) => meets(row, key, wanted)),
        test(row, args.filter ?? {}, 0),
        knowsAll(args, ARGUMENTS) || undefined,
      ]),
    );
}

/** The key in a node id, which is `["Todo", 7]` in base64. */
function keyInNodeId(id: unknown): unknown[] | undefined {
  try {
    return isString(id) && id.startsWith("WyJ")
      ? (JSON.parse(atob(id)) as unknown[]).slice(1)
      : undefined;
  } catch {
    // It is ordinary text that starts as a node id does.
    return undefined;
  }
}

function compareKeys(a: unknown, b: unknown, column: Column): number | undefined {
  const [first, second] = [keyInNodeId(a), keyInNodeId(b)];
  if (!first || !second) return compareInColumn(a, b, column);
  const orders = first.map((part, index) =>
    compareInColumn(part, second[index], { ...column, kind: undefined }),
  );
  return [...orders.filter((order) => order !== 0), 0][0];
}

function sortOf(options: PostgraphileOptions, columns: Columns): Dialect["sort"] {
  const { primaryKey = ["id"], defaultOrder = [], version } = options;
  const rowKeyOf = (field: string, direction: SortKey["direction"]): SortKey => ({
    field,
    direction,
    compare: primaryKey.includes(field) ? (a, b) => compareKeys(a, b, columns(field)) : undefined,
  });

  function readOrder(name: unknown): (SortKey | undefined)[] {
    const [, column, direction] =
      /^([A-Z\d]+(?:_[A-Z\d]+)*)_(ASC|DESC)$/.exec(name as string) ?? [];
    if (!column) return [undefined];
    const field = column
      .toLowerCase()
      .replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
    return (column === "PRIMARY_KEY" ? primaryKey : [field]).map((each) =>
      rowKeyOf(each, direction as SortKey["direction"]),
    );
  }

  return ({ orderBy }) => {
    const keys = orderBy == null ? defaultOrder : toArray(orderBy).flatMap(readOrder);
    const descends = keys[0]?.direction === "DESC";
    const ties = primaryKey.filter((field) => !keys.some((key) => key?.field === field));
    const direction = descends && version === 5 ? "DESC" : "ASC";
    return sqlOrder(
      [...keys, ...(descends && !version ? [] : ties.map((field) => rowKeyOf(field, direction)))],
      columns,
    );
  };
}

/**
 * PostGraphile 4 and 5: `condition`, `orderBy`, connections, and `filter` from the connection-filter plugin.
 *
 * Checked against 4.14 and 5.1, with and without the Relay preset.
 */
export function postgraphile(options: PostgraphileOptions = {}): Dialect {
  withChecks((checks) => checks.checkDialect(options, "postgraphile"));
  const columns = readOptions(options, "postgres");
  return {
    filter: filterOf(columns),
    sort: sortOf(options, columns),
    page: (args) => {
      const { first, last, offset, after, before } = args;
      const known = knowsAll(args, ARGUMENTS) && (first == null || last == null);
      return known
        ? ({ limit: first ?? last, fromEnd: last != null, offset, after, before } as Page)
        : undefined;
    },
  };
}
