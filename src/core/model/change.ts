import type { Row, RowChange } from "./row.js";
import type { Search, Step } from "./step.js";
import type { Fields } from "./values.js";
import type {
  DeclaredField,
  KnownList,
  ListField,
  NamedField,
  SetField,
  Variant,
} from "./variant.js";
import type { UnsureReason, Verdict } from "./verdict.js";
import type { StoreView } from "./view.js";

/** Where a change comes from. */
export type Source = "mutation" | "subscription";

interface ChangeOfRows<R> {
  step: Step;
  source: Source;
  rows: R[];
  /** The row or rows, as a custom `add` or `remove` receives them. */
  result: unknown;
  /** Finds the fields again, for a query that was in flight and may have brought lists that were not cached. */
  findFields?(this: void): ListField[];
  /** Narrows the fields to the variants that the rows can be in. */
  reaches?(this: void, variant: Variant): boolean;
  /** Entities that `mutationResult` gives and the result does not, by cache id. */
  given: ReadonlyMap<string, Fields>;
}

export interface NamedChange<R extends Row = RowChange> extends ChangeOfRows<R> {
  kind: "named";
  fields: NamedField[];
}

/** New values for some fields of cached rows. Each row's `fields` has those values. */
export interface SetChange<R extends Row = RowChange> extends ChangeOfRows<R> {
  kind: "set";
  fields: SetField[];
}

export interface DeclaredChange<R extends Row = RowChange> extends ChangeOfRows<R> {
  kind: "declared";
  fields: KnownList[];
  /** Gives the verdict for a list that a module knows, and that has no rule. */
  decideUnruled?(this: void, variant: Variant, change: DeclaredChange, view: StoreView): Verdict;
  /** The rows join or leave the fields of this owner. Their states are then those of that membership. */
  memberOf?: string;
  /** The rows are new to this owner's list, which the result has shown in full. */
  joins?: { owner: string; field: DeclaredField };
  /** Nobody has said what the operation does. Its row is only shown, until a refetch has the answer. */
  isGuess?: boolean;
  /** Some of its rows' fields are assumed, so that they can be shown until the refetch. They prove nothing. */
  isAssumed?: boolean;
}

/** A change of which nothing can be patched. */
export interface UnsureChange {
  kind: "unsure";
  reason: UnsureReason;
  fields: ListField[];
  /** Narrows named fields to the variants that match. */
  search?: Search;
  /** Gives each variant its own verdict, or none if the change does not reach it. */
  decide?(this: void, variant: Variant, view: StoreView): Verdict | undefined;
  /** The cache ids of rows that the operation's name says are deleted. */
  gone?: string[];
  /** Finds the fields again, for a query that was in flight and may have brought lists that were not cached. */
  findFields?(this: void): ListField[];
  /** Set if the change may have altered any cached field, and not only those of `fields`. */
  invalidatesAll?: Invalidation;
}

/** What is known of a change that may have altered anything. */
export interface Invalidation {
  /** For `reach: "related"`: whether a root field of a query or a fragment has to do with the change. */
  isRelated?(this: void, field: FieldSelection, holderType?: string): boolean;
}

/** A field of a document, with those that it selects. */
export interface FieldSelection {
  name: string;
  children: FieldSelection[];
}

/** One step, with its rows and the list fields that it may affect. */
export type Change<R extends Row = RowChange> =
  NamedChange<R> | SetChange<R> | DeclaredChange<R> | UnsureChange;

export const rowsOf = <R extends Row>(change: Change<R>): R[] =>
  change.kind === "unsure" ? [] : change.rows;

/** The change with its rows given up, so that every variant it may affect is unsure. */
export function toUnsure(change: Change<Row>, reason: UnsureReason): UnsureChange {
  if (change.kind === "unsure") return { ...change, reason };
  const search = change.kind === "named" ? change.step : undefined;
  return { kind: "unsure", reason, fields: change.fields, search };
}

export const invalidatesAll = (change: Change<Row>): boolean =>
  change.kind === "unsure" && !!change.invalidatesAll;
