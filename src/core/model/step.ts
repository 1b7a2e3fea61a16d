import type {
  DirectiveOptions,
  OperationOptions,
  OperationType,
  SearchOperator,
} from "./directive.js";
import type { Fields } from "./values.js";

/** Where a new row goes in a list that has no order of its own. */
export type Position =
  { type: "TOP" | "BOTTOM" } | { type: "SORT"; field: string; ordering?: "ASC" | "DESC" };

/** One checked directive, in one spelling. An array of directives gives several. */
export interface Step
  extends
    Omit<DirectiveOptions, "operation" | "operator" | "typename" | "list">,
    Pick<OperationOptions, "add" | "remove"> {
  type: OperationType;
  position?: Position;
  /** The row type. */
  typename?: string;
  /** The row types, of which only REFETCH may have several. */
  typenames?: readonly string[];
  list?: readonly string[];
  searchVariables?: Fields;
  /** The names that `searchVariables` gives in place of values. */
  searchNames?: readonly string[];
  /** Who wrote it, if not the user: the generator, or the link for the lists that follow a SET. */
  author?: "generator" | "set";
  switchVars?: Fields;
  ID: string;
  searchOperator: SearchOperator;
}

/** The part of a step that says which named variants it means. */
export type Search = Pick<
  Step,
  "type" | "searchOperator" | "searchVariables" | "searchNames" | "switchVars"
>;

/** Whether the row ceases to exist. A REMOVE that names its lists says only that the row has left those. */
export const deletesRow = ({ type, evict, list, queriesToUpdate }: Step): boolean =>
  type === "REMOVE" && (!!evict || !(list ?? queriesToUpdate));

/** Whether the step says that its edit leaves a field as it is. */
export const leavesAlone = ({ changes, unchanged }: Step, field: string): boolean =>
  changes ? !changes.includes(field.replace(/\W[^]*/, "")) : !!unchanged?.includes(field);
