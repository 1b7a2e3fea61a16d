// Checks a directive, and rewrites it in one spelling.
import type { Plan } from "../engine/change.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import {
  anything,
  check,
  functionOr,
  isBoolean,
  isName,
  isNames,
  need,
  oneOf,
  shaped,
  type Check,
} from "../errors/check.js";
import { isFunction, isObject, isString, toArray, type Fields } from "../values.js";
import type { DirectiveOptions, Placement } from "./types.js";

const isType = oneOf("ADD", "REMOVE", "MOVE");
const isSide = oneOf("TOP", "BOTTOM", "SORT");
const isOperator = oneOf("AND", "OR", "ANY", "AND_EDGE", "OR_EDGE");
const isPlacement = shaped({ type: isSide, field: isName, ordering: oneOf("ASC", "DESC") });

const isOperation = shaped({
  type: isType,
  row: (row, path) => isSide(row, path) || isPlacement(row, path),
  add: isFunction,
  remove: isFunction,
});

const isTarget = (target: unknown): boolean =>
  isString(target)
    ? /^\w+(\.\w+)*$/.test(target)
    : isObject(target) && Array.isArray(target.definitions);

const isOptions: Check = shaped({
  operation: (operation, path) => isType(operation, path) || isOperation(operation, path),
  queriesToUpdate: (targets) => Array.isArray(targets) && targets.length && targets.every(isTarget),
  parent: functionOr((parent) => isString(parent) || isObject(parent)),
  searchVariables: isObject,
  searchOperator: isOperator,
  operator: isOperator,
  switchVars: isObject,
  mutationResult: anything,
  typename: isName,
  unchanged: isNames,
  ID: isName,
  evict: isBoolean,
  when: isFunction,
  proxy: anything,
});

function parseOne(directive: unknown, path: string): Plan {
  const options = (
    isType(directive, path) ? { operation: directive } : directive
  ) as DirectiveOptions;
  check(options, path, isOptions);
  const {
    operation = "ADD",
    operator,
    searchOperator = operator ?? "AND",
    ID = "id",
    queriesToUpdate,
  } = options;
  const {
    type = "ADD",
    row: given,
    add,
    remove,
  } = isString(operation) ? { type: operation } : operation;
  const row: Placement | undefined = isString(given) ? { type: given } : given;
  const conflict = (key: string, other: string): never => {
    throw new CacheUpdateError("CONFLICTING_KEYS", `${path}.${key}`, other);
  };

  if (row?.type === "SORT") need(row as Fields, "field", `${path}.operation.row`);
  if (operator && operator !== searchOperator) conflict("operator", "searchOperator");
  if (options.evict && type !== "REMOVE") conflict("evict", type);
  if (type === "MOVE") {
    if (add ?? remove) need({ add, remove }, add ? "remove" : "add", `${path}.operation`);
    if (searchOperator === "ANY") conflict('searchOperator "ANY"', type);
    if (queriesToUpdate) need(options as Fields, "switchVars", path);
  }
  if (queriesToUpdate?.some((target) => isString(target) && /^(?!Query\.)\w+\./.test(target))) {
    need(options as Fields, "parent", path);
  }
  // A spread followed by new keys would take V8 several times as long, on every call.
  return Object.assign({}, options, { type, row, add, remove, ID, searchOperator });
}

/** The steps of a directive that is not a function, in order. */
export const parseDirective = (directive: unknown, path: string): Plan[] =>
  toArray(directive)
    .filter((each) => each !== false)
    .map((each) => parseOne(each, path));
