import type { Fields, Maybe } from "../values.js";

/** Why a variant was patched, left alone, or unsure. Each has an entry in docs/errors.md. */
export type Reason =
  | "matched"
  | "no-match"
  | "unaffected"
  | "current"
  | "repeat"
  | "other-type"
  | "not-a-list"
  | "missing-field"
  | "unknown-before"
  | "unknown-filter"
  | "unknown-order"
  | "order-contradicted"
  | "unknown-page"
  | "page-gap"
  | "unknown-cursor"
  | "unknown-edge"
  | "unknown-args"
  | "unknown-shape"
  | "unknown-type"
  | "unreadable-key"
  | "race"
  | "conflict"
  | "not-stored"
  | "reset"
  | "too-many-rows"
  | "error";

/** The parts of a variant's value, wherever its wrapper keeps them. */
export interface Parts {
  /** References or inline objects. Holes and nulls are allowed. */
  rows?: unknown[];
  edges?: unknown[];
  count?: number;
  next?: boolean;
  previous?: boolean;
  start?: unknown;
  end?: unknown;
}

/** The engine's answer for one variant. It may hold both a patch and a doubt. */
export interface Verdict {
  /** The parts that change. */
  patch?: Parts;
  /** Why the new value cannot be proved. */
  unsure?: Reason;
  /** Why nothing changes. */
  skip?: Reason;
  /** The field that `unsure` is about. */
  field?: string;
  /** Whether the variant gains or loses the row, which picks a custom `add` or `remove`. */
  enters?: Maybe;
}

/** An edge that the result holds for a row. */
export interface ResultEdge {
  node: unknown;
  edge: Fields;
  /** The arguments that chose its cursor's order, if known. */
  args?: Fields;
}
