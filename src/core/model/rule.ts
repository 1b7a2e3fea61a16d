import type { Callback } from "./callback.js";
import type { Fields, Maybe } from "./values.js";

/** One key of a list's order. */
export interface SortKey<Field extends string = string> {
  /** The row's field, or a path through to-one relations such as `"author.name"`. */
  field: Field;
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
   * On the first key: the server usually returns this order, and does not promise it. New rows are placed
   * by it, and the list otherwise counts as having no order.
   * @defaultValue `false`
   */
  usual?: boolean;
  /**
   * The server orders by this key or by the one before it, and it is not known which. A row is placed only
   * where they agree.
   * @defaultValue `false`: this key breaks the ties of the one before it
   */
  or?: boolean;
  /**
   * Orders two values ascending. `undefined` is unsure. It also receives the rows that they are from.
   * @defaultValue numbers, booleans and dates by value; text where the common collations agree;
   * enums and opaque ids not at all
   */
  compare?(this: void, a: unknown, b: unknown, rowA?: Fields, rowB?: Fields): number | undefined;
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

/**
 * Where a wrapper keeps its parts.
 *
 * These are found without it: the rows, the total, a page count beside a total, page flags, cursors, and
 * echoes of the arguments. Any other part, such as a sum, is refetched after each change to a row of its
 * type. A `count` may be the page's length and a `total` a sum of money, so where the cache leaves that
 * open they are unsure, unless `count` names them. If the rows take arguments of their own, give the rule
 * to that inner field.
 */
export interface Shape {
  /**
   * The path to the rows, such as `"result.list"`.
   * @defaultValue `edges`, or the wrapper's one array of rows
   */
  rows?: string;
  /**
   * The path to the total.
   * @defaultValue `totalCount`, `total`, `count` and the like, also under `pageInfo` or `meta`
   */
  count?: string;
  /**
   * The `__typename` of a connection's edges.
   * @defaultValue that of a cached edge, or of the edge in the result
   */
  edge?: string;
  /**
   * Paths to parts that no change to a row can alter, such as `"title"` or `"edges.role"`.
   * @defaultValue none, so a part that is not recognised makes the variant unsure
   */
  fixed?: readonly string[];
}

/** How one kind of server reads a list's arguments. Spread it into a rule. */
export interface Dialect {
  shape?: Shape;
  filter(this: void, row: Fields, args: Fields): Maybe;
  sort(this: void, args: Fields): readonly SortKey[] | undefined;
  page(this: void, args: Fields): Page | undefined;
}

/** What a list field means. Its functions must be pure: their answers are cached. */
export interface Rule {
  /** The row type, or an interface or union from the cache's `possibleTypes`. */
  of: string;
  /**
   * Whether a row belongs in the variant with these arguments. `undefined` is unsure, and so is
   * reading a field that is not cached; `"field" in row` asks without becoming unsure.
   *
   * `row` follows references. If the filter reads a related row, an edit or delete of that row makes the
   * variant unsure.
   * The default also tests the fields inside `where` or `filter`. It is unsure where servers differ: `title:
   * "ann"` for "Ann" or "hannah", `price: "1.5"` for "1.50", and `parentId: null` for a row that has a
   * parent, until a cached row shows that null is no test.
   * @defaultValue an argument named like a field tests equality, and others are unsure
   */
  filter?: Callback<[row: Fields, args: Fields], Maybe>;
  /**
   * The order, or a function of the arguments that gives it. `undefined` from it is unsure.
   *
   * A row is placed between its cached neighbours. End with a unique field, since the server may order a tie
   * either way. Without a `compare`, these are unsure: text that code units and the locale order
   * differently, as "New York" and "Newark"; digits sent as text, unless both readings agree;
   * capitals that may be an enum; figures such as `$9.50`; random ids; a day against a timestamp near it; and
   * null, unless the key has `nulls`.
   * If a row takes another's place in a run such as 0, 1, 2, the server may have renumbered the rest. That
   * is unsure too, unless a cached row has a null in the field.
   * @defaultValue no order: `operation.row` places the row
   */
  sort?: readonly SortKey[] | Callback<[args: Fields], readonly SortKey[] | undefined>;
  /**
   * Where the server puts a new row in a list that has no `sort`. A directive's `row` comes first.
   * @defaultValue unknown: the row shows at the top of a whole list, and a refetch confirms it
   */
  row?: "TOP" | "BOTTOM";
  /**
   * The values that the server gives to arguments that a query omits.
   *
   * Without them, an omitted argument is no test and no limit. A list that is shorter than a cached count of
   * its rows is unsure until this gives the server's page size.
   * @defaultValue none
   * @example `defaults: { archived: false, limit: 10 }`
   */
  defaults?: object;
  /**
   * Reads the paging arguments. `"growing"` says that the key leaves out only paging, and that the
   * list starts at the start.
   *
   * Under `offsetLimitPagination`, `relayStylePagination`, `@connection` or your own `merge`, pages join
   * into one growing list, which is taken for the start of the server's. A row within it is inserted and
   * nothing is trimmed. A row past it is counted, and appended only if the list is known to be complete.
   * `fetchMore` neither repeats nor skips a row, if it goes on from the list's current length or
   * `endCursor`.
   * A refetch follows the app's own `fetchMore` calls, swaps all pages in at once, and starts again, twice
   * at most, if the list changes meanwhile. A restored list is followed only by the usual names. If the
   * later pages cannot be asked for, the rows stay and `onError` is told. Under a `merge` that replaces, or
   * a `read` that cuts pages, each page that is shown is refetched.
   * A restored `@connection` list whose key equals its field's name looks whole: use another key, or
   * `"growing"`.
   * @defaultValue reads `limit`, `offset`, `skip`, `take`, `first`, `last`, `after` and `before`
   */
  page?: Callback<[args: Fields], Page | undefined> | "growing";
  /**
   * Whether a cursor names a row, or an offset.
   *
   * No cursor is invented. A query that reads the cursor of a new or moved row is refetched, and has `null`
   * there meanwhile, unless the mutation returns the edge in the list's order. A change before a positional
   * cursor is unsure.
   * @defaultValue `"stable"`, except for cursors in a known positional form
   */
  cursors?: "stable" | "positional";
  /**
   * The row's field that holds its owner, as an id or a reference, or an array of its owners.
   *
   * Without it, REMOVE takes the row from every owner, ADD is unsure unless the directive has a `list`, and
   * MOVE is unsure where the row may have entered. Select the owner's id, so that Apollo normalises it.
   * @defaultValue none: only the lists themselves show which owners have the row
   */
  parent?: string;
  /**
   * Other row types whose changes make the variants unsure, as with cascades and joins.
   * @defaultValue none, besides the related fields that `filter` and `sort` read
   */
  dependsOn?: readonly string[] | "all";
  /**
   * Confirms each patch with a background refetch, for a list that triggers or permissions may change.
   *
   * @defaultValue the link's `revalidate`
   */
  revalidate?: boolean;
  /**
   * The parts of a wrapper that is not recognised.
   * @defaultValue the usual names
   */
  shape?: Shape;
}
