import type { OperationType } from "./directive.js";
import { leavesAlone, type Step } from "./step.js";
import { isObject, refOf, same, type Fields } from "./values.js";
import type { Variant } from "./variant.js";

/** An edge that a result holds for a row. */
export interface ResultEdge {
  node: unknown;
  edge: Fields;
  /** The arguments that chose its cursor's order, if known. */
  args?: Fields;
}

/** The key under which a changed row's fields hold a `RowRequest`. Some servers tell an omitted value from null. */
export const REQUEST: unique symbol = Symbol("request");

/** What the mutation said of a row. */
export interface RowRequest {
  creates: boolean;
  args: Fields;
}

export const requestOf = (fields: Fields | undefined): RowRequest | undefined =>
  (fields as { [REQUEST]?: RowRequest } | undefined)?.[REQUEST];

/** A row that a result names. */
export interface Row {
  /** The value of its id field as text, or else its cache id. */
  id: string;
  /** What `rowKeyOf` gives for it in a list. A bare id of unknown type has none. */
  key?: string;
  type?: string;
  /** What a list holds for it: a reference, or the inline object. */
  node?: Fields;
  /** The fields that the result gives. */
  fields: Fields;
  edges?: ResultEdge[];
}

/** The row before a change. `fields` holds only what is known. */
export type Before = { state: "absent" } | { state: "present" | "unknown"; fields: Fields };

/** The row after a change. An unlistable row must not be put in any list. */
export type After =
  | { state: "removed"; fields?: undefined }
  | { state: "stored"; fields: Fields }
  | { state: "unlistable"; fields: Fields; reason: "conflict" | "not-stored" };

/** What a named change does to one variant. */
export type Side = "gains" | "loses" | "keeps";

/** Gives the side that a named change took for a variant, if it matched. */
export type SideOf = (variant: Variant) => Side | undefined;

/** An earlier named change that may still say where a row is. */
export interface EarlierChange {
  type: OperationType;
  sideOf: SideOf;
  /**
   * It is this same change by its other route (`"echo"`), or may be the later one on the server
   * (`"concurrent"`). Otherwise it has been applied, and is `"final"` if the row cannot have gone back since, or
   * `"outdated"` if a query has been answered since.
   */
  relation: "echo" | "concurrent" | "final" | "applied" | "outdated";
}

/** A row on its way from one state to another. */
export interface RowChange extends Row {
  before: Before;
  after: After;
  /** Whether the cache has met this change already: by its other route, or perhaps in a query. */
  arrival: "first" | "repeat" | "maybe-fetched";
  /** Whether another change to the row may be the newer one, and whether the two agree. */
  overlap: "none" | "agrees" | "conflicts";
  /** Oldest first. */
  earlier: EarlierChange[];
}

/** The identity of a list's item. Inline rows are told apart by their id field. */
export const rowKeyOf = (node: unknown, ID: string): string | undefined =>
  refOf(node) ??
  (isObject(node) && node[ID] != null
    ? `${node.__typename as string}:${node[ID] as string}`
    : undefined);

const NO_FIELDS: Fields = {};

export const fieldsBefore = ({ before }: RowChange): Fields =>
  before.state === "absent" ? NO_FIELDS : before.fields;

/** Whether an edit is known to leave a field as it was. */
export function keeps(row: RowChange, field: string, step: Step): boolean {
  const value = row.after.fields?.[field];
  return value === undefined ? leavesAlone(step, field) : same(fieldsBefore(row)[field], value);
}
