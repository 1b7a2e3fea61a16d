// The plain values that the engine works on.
import type {
  DirectiveOptions,
  OperationOptions,
  OperationType,
  Placement,
  SearchOperator,
} from "../directive/types.js";
import type { List } from "../store/shape.js";
import { isObject, refOf, type Fields, type Maybe } from "../values.js";
import type { Rule } from "./rule.js";
import type { Reason, ResultEdge } from "./verdict.js";

/** A checked directive, in one spelling. */
export interface Plan
  extends
    Omit<DirectiveOptions, "operation" | "operator">,
    Pick<OperationOptions, "add" | "remove"> {
  type: OperationType;
  row?: Placement;
  ID: string;
  searchOperator: SearchOperator;
}

/** How a document in `queriesToUpdate` calls a field. */
export interface Call {
  /** The arguments, with the value `undefined` wherever a variable feeds them. */
  literals: Fields;
  /** Each variable's name, followed by the path of the argument that it feeds. */
  feeds: string[][];
  /** The types that its fragments name. */
  types: string[];
}

/** A list field that a change may affect. */
export interface Aim {
  /** The owner's type. */
  type: string;
  /** Field names from the owner to the list. */
  path: string[];
  /** The owner's cache id. A rule with a `parent` has none: each row names its own. */
  owner?: string;
  rule?: Rule;
  /** One for each time the field was named; `undefined` where a string named it. */
  calls?: (Call | undefined)[];
}

/** A place in the store: the nearest entity, and store keys from there. */
export interface Place {
  id: string;
  path: string[];
}

/** What the link saw fetch a variant whose key leaves arguments out. */
export interface Sighting {
  /** The arguments of the request that began the value, if the link saw it. */
  first?: Fields;
  last: Fields;
  /** How many rows the last request returned. */
  returned: number;
  /** Whether the value holds more than the last request returned. */
  joined: boolean;
}

export interface Variant extends Place {
  aim: Aim;
  owner: string;
  value: unknown;
  /** The arguments in its key, or `undefined` if the key cannot be read. */
  args?: Fields;
  /** Its key names no arguments. */
  bare: boolean;
  /** Its key may leave arguments out. */
  partial: boolean;
  /** Later pages are joined to it. */
  joins: boolean;
  /** A field on the way to it has arguments of its own. */
  nested?: boolean;
  list?: List;
  seen?: Sighting;
  /** It may show the state before the change, or the state after. */
  raced?: boolean;
}

/** A row that a result names. */
export interface Row {
  /** The value of its id field as text, or else its cache id. */
  id: string;
  /** What `keyOf` gives for it in a list. A bare id of unknown type has none. */
  key?: string;
  type?: string;
  /** What a list holds for it: a reference, or the inline object. */
  node?: Fields;
  /** The fields that the result gives. */
  fields: Fields;
  edges?: ResultEdge[];
}

/** A change that was applied to a row. */
export interface RowEvent {
  at: number;
  type: OperationType;
  rowType?: string;
  fields: Fields;
  subscribed: boolean;
  /** Its twin has arrived: the echo of a mutation, or the result behind an echo. */
  paired?: boolean;
  /** A query has returned the row since. */
  seen?: boolean;
  /** For named variants: whether it put the row in the variant or took it out. */
  side?: (variant: Variant) => Maybe | null;
}

/** A row on its way from one state to another. A state holds only the fields that are known. */
export interface Transition extends Row {
  existed: Maybe;
  before: Fields;
  /** Absent for REMOVE. */
  after?: Fields;
  /** Earlier changes that still say where the row is. */
  past: RowEvent[];
  /** Another change to the row may be the newer one. */
  overlapped?: boolean;
  /** …and the two disagree. */
  contested?: boolean;
  /** A query may have brought this change already. */
  brought?: boolean;
  /** Why the row must not be put in any list. */
  hold?: Reason;
  /** The same change has been applied to the declared lists before. */
  repeat?: boolean;
}

/** One directive, with its rows. */
export interface Change {
  plan: Plan;
  aims: Aim[];
  rows: Transition[];
  subscribed?: boolean;
  /** The row or rows, as a custom `add` or `remove` receives them. */
  result?: unknown;
  /** Set when nothing can be patched, and every variant aimed at is unsure. */
  failure?: Reason;
}

/** What the engine may ask of the cache. */
export interface World {
  /** The known fields behind a reference or inline object. */
  resolve(this: void, value: unknown): Fields | undefined;
  isType(type: unknown, wanted: string): boolean;
  shareSupertype(a: string, b: unknown): boolean;
  /** Whether to show a row whose place is unsure, because the user already sees it. */
  provisional?: boolean;
}

/** The identity of a list's item. Inline rows are told apart by their id field. */
export const keyOf = (node: unknown, ID: string): string | undefined =>
  refOf(node) ??
  (isObject(node) && node[ID] != null
    ? `${node.__typename as string}:${node[ID] as string}`
    : undefined);

/** The changed rows that a list holds, by index. */
export type Found = ReadonlyMap<number, Transition>;

const NOTHING: Found = new Map();
const NO_ROWS: ReadonlySet<Transition> = new Set();

export const rowsIn = (found: Found): ReadonlySet<Transition> =>
  found.size ? new Set(found.values()) : NO_ROWS;

/** Makes a search that finds all the changed rows in a list in one pass. */
export function locator(
  { rows, plan }: Change,
  { resolve }: Pick<World, "resolve">,
): (nodes?: unknown[]) => Found {
  const byKey = new Map(rows.map((row) => [row.key ?? row.id, row]));
  const bare = rows.some((row) => !row.key);
  const only = rows.length === 1 && refOf(rows[0]!.node);
  return (nodes) => {
    let found: Map<number, Transition> | undefined;
    for (let index = 0; nodes && index < nodes.length; index++) {
      const node = nodes[index];
      // Not `refOf`: that sees every kind of value, which makes it slow in this, the hottest loop.
      const ref = (node as { __ref?: string } | undefined)?.__ref;
      const row =
        only && ref
          ? ref === only && rows[0]
          : (byKey.get(keyOf(node, plan.ID)!) ??
            (bare && byKey.get(String(resolve(node)?.[plan.ID]))));
      if (row) (found ??= new Map()).set(index, row);
    }
    return found ?? NOTHING;
  };
}

/** Replaces each row found with what `by` returns, or takes it out if that is nothing. Holes survive. */
export function splice(
  nodes: unknown[],
  found: Found,
  by: (row: Transition, node: unknown) => unknown,
): unknown[] {
  if (!found.size) return nodes;
  const next = nodes.slice();
  const gone: number[] = [];
  for (const [index, row] of found) {
    next[index] = by(row, nodes[index]);
    if (!next[index]) gone.push(index);
  }
  return dropAt(next, gone);
}

/** Takes the items at some rising indexes out of `items`, in one pass. */
function dropAt(items: unknown[], indexes: number[]): unknown[] {
  if (indexes.length === 1) items.splice(indexes[0]!, 1);
  if (indexes.length < 2) return items;
  const pieces = indexes.map((index, at) => items.slice(index + 1, indexes[at + 1]));
  return items.slice(0, indexes[0]).concat(...pieces);
}

/** A row that stays in a list: a reference as it is, an inline copy brought up to date. */
export const refreshed = (row: Transition, node: unknown): unknown =>
  refOf(node) || row.hold ? node : { ...(node as Fields), ...row.node };
