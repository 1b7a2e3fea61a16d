import type { Fields, Maybe } from "./values.js";

/** One key of a list's order. */
export interface SortKey {
  /** The row's field, or a path through to-one relations such as `"author.name"`. */
  field: string;
  /**
   * The direction.
   * @defaultValue `"ASC"`
   */
  direction?: "ASC" | "DESC";
  /**
   * Where nulls come in the list, whatever the direction.
   * @defaultValue unknown: nulls go to `compare`, or are unsure without it
   */
  nulls?: "FIRST" | "LAST";
  /**
   * Orders two values ascending. `undefined` is unsure.
   * @defaultValue numbers, booleans and dates by value; text where the common collations agree
   */
  compare?(this: void, a: unknown, b: unknown): number | undefined;
}

/** Which part of the server's list a variant holds. With no keys, it is the whole list. */
export interface Page {
  /** How many rows are skipped, counted from the cursor if there is one. */
  offset?: number | null;
  /** The most rows that the page holds. */
  limit?: number | null;
  /** The cursor that the page follows. */
  after?: string | null;
  /** The cursor that the page ends before. */
  before?: string | null;
  /** Whether `offset` and `limit` count back from the end, as Relay's `last` does. */
  fromEnd?: boolean;
}

/** Where a wrapper keeps its parts. */
export interface Shape {
  /**
   * The path to the rows, such as `"result.list"`.
   * @defaultValue `items`, `data`, `nodes`, `rows` or `edges`
   */
  rows?: string;
  /**
   * The path to the total.
   * @defaultValue `totalCount`, `total`, `count` or `aggregate.count`
   */
  count?: string;
  /**
   * The `__typename` of a connection's edges.
   * @defaultValue that of a cached edge, or of the edge in the result
   */
  edge?: string;
}

// Taken from methods, so that a function may narrow `row` and `args` to the user's own types.
type Filter = { test(row: Fields, args: Fields): Maybe }["test"];
type FromArgs<T> = { read(args: Fields): T | undefined }["read"];

/** How one kind of server reads a list's arguments. Spread it into a rule. */
export interface Dialect {
  filter: Filter;
  sort: FromArgs<readonly SortKey[]>;
  page: FromArgs<Page>;
}

/** What a list field means. Its functions must be pure: their answers are cached. */
export interface Rule {
  /** The row type, or an interface or union from the cache's `possibleTypes`. */
  of: string;
  /**
   * Whether a row belongs in the variant with these arguments. `undefined` is unsure, and so is
   * reading a field that is not cached; `"field" in row` asks without becoming unsure.
   * @defaultValue an argument named like a field tests equality, null is no test, others are unsure
   */
  filter?: Filter;
  /**
   * The order, or a function of the arguments that gives it. `undefined` from it is unsure.
   * @defaultValue no order: `operation.row` places the row
   */
  sort?: readonly SortKey[] | Dialect["sort"];
  /**
   * Reads the paging arguments. `"growing"` says that the key leaves out only paging, and that the
   * list starts at the start.
   * @defaultValue reads `limit`, `offset`, `skip`, `take`, `first`, `last`, `after` and `before`
   */
  page?: Dialect["page"] | "growing";
  /**
   * Whether a cursor names a row, or an offset.
   * @defaultValue `"stable"`, except for cursors in a known positional form
   */
  cursors?: "stable" | "positional";
  /**
   * The row's field that holds its owner, as an id or a reference.
   * @defaultValue none; every type but `Query` requires it
   */
  parent?: string;
  /**
   * The parts of a wrapper that is not recognised.
   * @defaultValue the usual names
   */
  shape?: Shape;
}
