// A directive that is being worked out. It refers to a case's values by where they are, and never holds one.
import type { OperationType, SearchOperator } from "../../../core/model/directive.js";
import type { Position } from "../../../core/model/step.js";

/** A value that a directive's function reads. */
export interface Expression {
  /** From `{ data, variables }`. */
  path: string[];
  /** Whether it, or an object on the way to it, may be null or absent. */
  mayBeMissing: boolean;
  /** How many of the path's first keys lead to objects that are always there. */
  certain: number;
}

/** How a step finds its rows. With no expression, the link finds them by itself. */
export interface RowSource {
  type: string;
  expression?: Expression;
  /** The result is the row itself, so the step needs no `typename`. */
  isResult?: boolean;
}

/** The entity whose fields a step changes. With no key field, the expression is the entity itself. */
export interface Parent {
  type: string;
  keyField?: string;
  expression: Expression;
}

/** The lists that a step changes, by their arguments. A name with no expression has the mutation's own value. */
export interface Search {
  pairs: { name: string; expression?: Expression }[];
  operator?: SearchOperator;
}

/** Which cached values of a field a step is about. */
export interface Scope {
  /** What `queriesToUpdate` has for it. */
  name: string;
  /** The fields that lead from Query to its owner, as `me` does. */
  via?: string[];
  parent?: Parent;
  search?: Search;
}

/** A SET's value: one that the directive reads, or one that is the same for every server. */
export type Value = Expression | { constant: boolean | null | 0 | [] };

export interface InferredStep extends Pick<Scope, "parent" | "search"> {
  operation: OperationType;
  /** The fields that it explains: each one's key, and its name in the directive. */
  targets: { key: string; name: string; kind?: "count"; value?: Value }[];
  row?: RowSource;
  position?: Position;
  /** The step applies if this flag has this value. A printed ADD is otherwise a REMOVE. */
  condition?: { flag: Expression; value: boolean };
  /** For SET: the payload's own fields are the values. For REMOVE: the row leaves every list. */
  form?: "payload" | "evict";
  /** The link would take some of the results for failures. */
  needsWhen?: boolean;
}
