import type { DocumentNode } from "graphql";
import type { Callback } from "./callback.js";
import type { Fields } from "./values.js";

export type OperationType = "ADD" | "REMOVE" | "MOVE" | "UPSERT" | "SET" | "REFETCH";
export type SearchOperator = "AND" | "OR" | "ANY" | "AND_EDGE" | "OR_EDGE";

/** Data and variables with no declared type, which may be read as freely as in Apollo's own options. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Untyped = Record<string, any>;

/** What a directive's functions receive. */
export interface Result<TData = Untyped, TVariables = Untyped> {
  /** The operation's data, or the optimistic response. */
  data: TData;
  /** The operation's variables. */
  variables: TVariables;
}

export type FromResult<T> = Callback<[result: Result], T>;

/** Where a new row goes. */
export interface Placement {
  /**
   * `"SORT"` puts the row in order by `field`, ignoring letter case, and moves no other row.
   * @defaultValue `"TOP"`
   */
  type?: "TOP" | "BOTTOM" | "SORT";
  /**
   * The field to sort by.
   * @defaultValue none; `"SORT"` requires it
   */
  field?: string;
  /**
   * The direction of `"SORT"`.
   * @defaultValue `"ASC"`
   */
  ordering?: "ASC" | "DESC";
}

/** What a custom `add` or `remove` receives. Test `type` to narrow `data`. */
export type CustomInput = {
  /** The field's name. */
  query: string;
  /** The variant's arguments. */
  variables: Fields;
  /** The row, or the rows. */
  mutationResult: unknown;
} & (
  | { type: "array"; data: Fields[] }
  | { type: "number"; data: number }
  | { type: "string"; data: string }
  | { type: "object"; data: Fields }
);

/** The long form of `operation`. */
export interface OperationOptions {
  /**
   * What happens to the row.
   * @defaultValue `"ADD"`
   */
  type?: OperationType;
  /**
   * Where the row goes. A declared order comes first. UPSERT moves a listed row there too. In a list with
   * pages still to load, a row at the bottom stays last until its own page arrives.
   * @defaultValue `"TOP"`
   */
  row?: "TOP" | "BOTTOM" | Placement;
  /**
   * Returns the next value of a variant that gains the row, or `undefined` for the default action.
   *
   * What it returns is stored unsorted, with rows as references. `0` and `""` are values. MOVE needs both
   * `add` and `remove`, or neither.
   * @defaultValue insert the row, or count it
   */
  add?: (input: CustomInput) => unknown;
  /**
   * Returns the next value of a variant that loses the row, or `undefined` for the default action.
   * @defaultValue take the row out, or subtract it
   */
  remove?: (input: CustomInput) => unknown;
}

/** What one operation does to rows. */
export interface DirectiveOptions {
  /**
   * What happens to the row. MOVE is the directive for any edit, UPSERT for a row that may or may not
   * have existed, SET for new values of a cached row, and REFETCH for a result that names no rows.
   * @defaultValue `"ADD"`
   */
  operation?: OperationType | OperationOptions;
  /**
   * The lists and counts to change: query documents, root field names, paths such as
   * `"Query.viewer.todos"`, or `"Type.field"` together with `parent`. For REMOVE and REFETCH, `"Type.field"`
   * with no `parent` means every cached owner. A REMOVE says only that the row has left these lists.
   *
   * The link does as it is told. It trims no page, leaves `pageInfo` alone, and refetches only after a race,
   * an error or an unknown cursor. Two MOVEs of one row apply in the order that their results arrive.
   * @defaultValue the lists declared for the row's type
   */
  queriesToUpdate?: readonly (DocumentNode | string)[];
  /**
   * The declared relation that the row joins (ADD) or leaves (REMOVE), or that is unsure (REFETCH).
   * The row exists before and after. Give a list and its count as an array.
   *
   * The owner's other lists of that row type are refetched, and so are the row's own lists of the owner's
   * type, since they may be the same relation. If the row was a member already, a count goes up unless a
   * cached list shows it; have `when` say that nothing happened.
   * @defaultValue none: the row itself is created or deleted
   * @example `list: "Project.members"`
   */
  list?: string | readonly string[];
  /**
   * The entity that owns a `"Type.field"` list: `{ __typename, id }` or a cache id.
   * @defaultValue with `list`, the owner in the payload or in the root field's arguments
   */
  parent?: FromResult<object | string> | object | string;
  /**
   * The arguments that a named variant must have. For MOVE, the variants that the row leaves.
   * An array of names means the mutation's own values: its argument or input field of each name, or else its variable.
   *
   * Arguments match as values, so `1` is not `10`. A name matches an argument at the top or inside an input
   * object, or the document's variable that feeds it, but not under a negation (`not`, `_neq`) or inside an
   * array. A nested object matches as a subset, and `null` and arrays are values. A document's literal
   * arguments narrow it to the variants that have them.
   * A field that is queried with no arguments at all always matches. Apollo Client 4 stores it under the
   * same key as one whose variables are all absent, so name it by a document to tell the two apart.
   * @defaultValue `{}`, which matches every variant
   */
  searchVariables?: readonly string[] | object;
  /**
   * How `searchVariables` and `switchVars` match. The `_EDGE` forms also match a variant whose
   * arguments are all absent or null.
   *
   * `AND` needs every pair, `OR` needs one, and `ANY` matches every variant. MOVE cannot use `ANY`, and
   * leaves its row in a variant that has no arguments.
   * @defaultValue `"AND"`
   */
  searchOperator?: SearchOperator;
  /**
   * Another spelling of `searchOperator`.
   * @defaultValue `"AND"`
   */
  operator?: SearchOperator;
  /**
   * The arguments of the variants that MOVE puts the row in.
   * @defaultValue none; a MOVE with `queriesToUpdate` requires it
   */
  switchVars?: object;
  /**
   * The row or rows. REMOVE also takes bare ids.
   *
   * In a payload, the row is the object that the mutation's name says, or else one whose type has a rule. If
   * the result has no row, the link looks for `id`, `todoId`, `deletedTodoId`, their plurals or
   * the key field: in the payload, and then in the arguments, also directly inside `input` or `where`. After
   * those, it takes the only `ID` argument, or the one that is the key of a cached row. Two ids that differ
   * are an error. A result that is just a number could be a count, so it is an id only if this key says so
   * or it repeats an argument.
   * @defaultValue the entity in the result
   */
  mutationResult?: FromResult<unknown> | object | string | number;
  /**
   * The row type. No entity of another type is taken for the row. REFETCH takes several.
   * @defaultValue the type that the result shows; for REFETCH, every type
   */
  typename?: string | readonly string[];
  /**
   * For SET: the values to write. With `typename: "Query"` they are root fields. Only fields that the row has
   * cached are written, each with all its variants.
   * @defaultValue the payload's fields
   */
  fields?: FromResult<object> | object;
  /**
   * Applies the directive only if the root field's arguments set one of these input fields, at any depth.
   * `"patch.id"` means an `id` directly inside `patch`.
   * @defaultValue always
   */
  ifGiven?: readonly string[];
  /**
   * For MOVE on declared lists: fields that the mutation neither changes nor selects.
   * @defaultValue `[]`
   */
  unchanged?: readonly string[];
  /**
   * For MOVE: the only fields that the mutation may change. It is the short form of listing every other in `unchanged`.
   * @defaultValue any field
   */
  changes?: readonly string[];
  /**
   * The id field, for bare ids and for rows that the cache does not normalise.
   * @defaultValue `"id"`
   */
  ID?: string;
  /**
   * For REMOVE: the row is deleted, so it is evicted, and an open query for it refetches. With no
   * `queriesToUpdate` it leaves every cached list, and their counts follow or are refetched.
   * @defaultValue `false`
   */
  evict?: boolean;
  /**
   * Says whether the operation succeeded.
   *
   * A result with no row may report a failure in its own way, such as `deletedCount: 0`, a message, or
   * nothing but nulls. Its lists are then refetched, unless you give this. A returned row's columns are not
   * read that way. REFETCH runs whatever the result, unless you give this.
   * @defaultValue the root field is neither null nor false, and its payload has no `errors` or
   * `userErrors`, no false `ok` or `success`, and no count of 0 affected rows
   */
  when?: FromResult<unknown>;
  /** Ignored, so that a config from `apollo-cache-updater` can be pasted whole. */
  proxy?: unknown;
}

type FixedDirective<Options> = Exclude<OperationType, "SET"> | Options | false;
type FixedDirectives<Options> = FixedDirective<Options> | readonly FixedDirective<Options>[];

/** What `context.cacheUpdate` and a registry entry take. An array is applied in order, as one change. */
export type Directive<Options = DirectiveOptions> =
  FixedDirectives<Options> | FromResult<FixedDirectives<Options>>;
