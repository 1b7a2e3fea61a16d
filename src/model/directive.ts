import type { DocumentNode } from "graphql";
import type { Fields } from "./values.js";

export type OperationType = "ADD" | "REMOVE" | "MOVE";
export type SearchOperator = "AND" | "OR" | "ANY" | "AND_EDGE" | "OR_EDGE";

/** What a directive's functions receive. */
export interface Result<TData = Fields, TVariables = Fields> {
  /** The operation's data, or the optimistic response. */
  data: TData;
  /** The operation's variables. */
  variables: TVariables;
}

/** Taken from a method, so that a function may narrow its parameter to `Result<MyData, MyVariables>`. */
type FromResult<T> = { read(result: Result): T }["read"];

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
   * Where the row goes. A declared order comes first.
   * @defaultValue `"TOP"`
   */
  row?: "TOP" | "BOTTOM" | Placement;
  /**
   * Returns the next value of a variant that gains the row, or `undefined` for the default action.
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
   * What happens to the row. MOVE is the directive for any edit.
   * @defaultValue `"ADD"`
   */
  operation?: OperationType | OperationOptions;
  /**
   * The lists and counts to change: query documents, root field names, paths such as
   * `"Query.viewer.todos"`, or `"Type.field"` together with `parent`.
   * @defaultValue the lists declared for the row's type
   */
  queriesToUpdate?: readonly (DocumentNode | string)[];
  /**
   * The entity that owns a `"Type.field"` list: `{ __typename, id }` or a cache id.
   * @defaultValue none
   */
  parent?: FromResult<object | string> | Fields | string;
  /**
   * The arguments that a named variant must have. For MOVE, the variants that the row leaves.
   * @defaultValue `{}`, which matches every variant
   */
  searchVariables?: Fields;
  /**
   * How `searchVariables` and `switchVars` match. The `_EDGE` forms also match a variant whose
   * arguments are all absent or null.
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
  switchVars?: Fields;
  /**
   * The row or rows. REMOVE also takes bare ids.
   * @defaultValue the entity in the result
   */
  mutationResult?: FromResult<unknown> | object | string | number;
  /**
   * The row type, for bare ids, or to choose among several entities in the result.
   * @defaultValue the type of each variant's rows
   */
  typename?: string;
  /**
   * For MOVE on declared lists: fields that the mutation neither changes nor selects.
   * @defaultValue `[]`
   */
  unchanged?: readonly string[];
  /**
   * The id field, for bare ids and for rows that the cache does not normalise.
   * @defaultValue `"id"`
   */
  ID?: string;
  /**
   * Whether REMOVE also evicts the entity. An open query for that entity then refetches.
   * @defaultValue `false`
   */
  evict?: boolean;
  /**
   * Says whether the operation succeeded.
   * @defaultValue the root field is neither null nor false, and its payload has no `errors` or
   * `userErrors`, no false `ok` or `success`, and no `affected_rows` of 0
   */
  when?: FromResult<unknown>;
  /** Ignored, so that a config from `apollo-cache-updater` can be pasted whole. */
  proxy?: unknown;
}

type FixedDirective = OperationType | DirectiveOptions | false;
type FixedDirectives = FixedDirective | readonly FixedDirective[];

/** What `context.cacheUpdate` and a registry entry take. An array is applied in order, as one change. */
export type Directive = FixedDirectives | FromResult<FixedDirectives>;
