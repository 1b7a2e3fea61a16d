// Rewrites a directive in one spelling.
import type { DirectiveOptions, OperationOptions } from "../model/directive.js";
import type { Position, Step } from "../model/step.js";
import { isString, toArray } from "../model/values.js";

function parsePosition(row: OperationOptions["row"]): Position | undefined {
  if (!row) return undefined;
  return (isString(row) ? { type: row } : { ...row, type: row.type ?? "TOP" }) as Position;
}

export function parseStep(directive: unknown): Step {
  const options = (isString(directive) ? { operation: directive } : directive) as DirectiveOptions;
  const { operation = "ADD", operator, searchOperator = operator ?? "AND", ID = "id" } = options;
  const { typename, list, searchVariables } = options;
  const { type = "ADD", row, add, remove } = isString(operation) ? { type: operation } : operation;
  const typenames = typename === undefined ? typename : toArray(typename);
  // A spread followed by new keys would take V8 several times as long, on every call.
  return Object.assign({}, options, {
    type,
    position: parsePosition(row),
    add,
    remove,
    ID,
    searchOperator,
    typename: typenames?.[0],
    typenames,
    list: list === undefined ? list : toArray(list),
    searchNames: Array.isArray(searchVariables) ? searchVariables : undefined,
  }) as Step;
}

/** The steps of a directive that is not a function, in order. */
export const parseDirective = (directive: unknown): Step[] =>
  toArray(directive)
    .filter((each) => each !== false)
    .map(parseStep);
