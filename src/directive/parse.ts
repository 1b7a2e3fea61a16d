// Checks a directive, and rewrites it in one spelling.

import type { DocumentNode } from "graphql";
import { outlineOf } from "../apollo/selections.js";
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
import type { DirectiveOptions, OperationOptions } from "../model/directive.js";
import type { Position, Step } from "../model/step.js";
import { memo, onceForEach } from "../model/tables.js";
import { isFunction, isObject, isString, toArray, type Fields } from "../model/values.js";

const isType = oneOf("ADD", "REMOVE", "MOVE", "UPSERT", "SET", "REFETCH");
const isNameOrNames: Check = (value, path) =>
  toArray(value).length && toArray(value).every((each) => isName(each, path));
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
    : isObject(target) &&
      Array.isArray(target.definitions) &&
      outlineOf(target as unknown as DocumentNode).kind === "query";

const isOptions: Check = shaped({
  operation: (operation, path) => isType(operation, path) || isOperation(operation, path),
  queriesToUpdate: (targets) => Array.isArray(targets) && targets.length && targets.every(isTarget),
  parent: functionOr((parent) => isString(parent) || isObject(parent)),
  searchVariables: (given, path) => isObject(given) || isNames(given, path),
  fields: functionOr(isObject),
  searchOperator: isOperator,
  operator: isOperator,
  switchVars: isObject,
  mutationResult: anything,
  typename: isNameOrNames,
  list: isNameOrNames,
  ifGiven: isNames,
  unchanged: isNames,
  changes: isNames,
  ID: isName,
  evict: isBoolean,
  when: isFunction,
  proxy: anything,
});

export function parsePosition(row: OperationOptions["row"], path: string): Position | undefined {
  if (!row) return undefined;
  const given = isString(row) ? { type: row } : row;
  if (given.type !== "SORT") return { type: given.type ?? "TOP" };
  need(given as Fields, "field", path);
  return given as Position;
}

function conflict(path: string, other: string): never {
  throw new CacheUpdateError("CONFLICTING_KEYS", path, other);
}

function checkMove(
  { add, remove, searchOperator, queriesToUpdate, switchVars }: Step,
  path: string,
): void {
  if (add ?? remove) need({ add, remove }, add ? "remove" : "add", `${path}.operation`);
  if (searchOperator === "ANY") conflict(`${path}.searchOperator "ANY"`, "MOVE");
  if (queriesToUpdate) need({ switchVars }, "switchVars", path);
}

function checkList({ type, queriesToUpdate, evict }: Step, path: string): void {
  if (type === "MOVE" || type === "UPSERT") conflict(`${path}.list`, type);
  if (queriesToUpdate ?? evict) conflict(`${path}.list`, evict ? "evict" : "queriesToUpdate");
}

const NOT_WITH_SET = [
  "queriesToUpdate",
  "list",
  "parent",
  "searchVariables",
  "switchVars",
] as const;

function checkSet(step: Step, path: string): void {
  const { typename, mutationResult, fields, ID } = step;
  for (const key of NOT_WITH_SET) if (step[key]) conflict(`${path}.${key}`, "SET");
  need({ typename: typename ?? mutationResult }, "typename", path);
  const key = ["__typename", ID].find((name) => isObject(fields) && name in fields);
  if (key) throw new CacheUpdateError("KEY_FIELD", `${path}.fields.${key}`);
}

function namesOf({ typename, list, searchVariables }: DirectiveOptions): Partial<Step> {
  const typenames = typename === undefined ? typename : toArray(typename);
  return {
    typename: typenames?.[0],
    typenames,
    list: list === undefined ? list : toArray(list),
    searchNames: Array.isArray(searchVariables) ? searchVariables : undefined,
  };
}

const needsOwner = (target: unknown): boolean =>
  isString(target) && /^(?!Query\.)\w+\./.test(target);

function parseStep(directive: unknown, path: string): Step {
  const options = (
    isType(directive, path) ? { operation: directive } : directive
  ) as DirectiveOptions;
  check(options, path, isOptions);
  const { operation = "ADD", operator, searchOperator = operator ?? "AND", ID = "id" } = options;
  const { type = "ADD", row, add, remove } = isString(operation) ? { type: operation } : operation;
  const position = parsePosition(row, `${path}.operation.row`);
  // A spread followed by new keys would take V8 several times as long, on every call.
  const step = Object.assign(
    {},
    options,
    { type, position, add, remove, ID, searchOperator },
    namesOf(options),
  ) as Step;

  if (operator && operator !== searchOperator) conflict(`${path}.operator`, "searchOperator");
  if (step.evict && type !== "REMOVE") conflict(`${path}.evict`, type);
  if (step.changes && step.unchanged) conflict(`${path}.changes`, "unchanged");
  if (type === "MOVE") checkMove(step, path);
  if (type === "SET") checkSet(step, path);
  else if (step.fields) conflict(`${path}.fields`, type);
  if (type !== "REFETCH")
    check(options.typename, `${path}.typename`, (name) => !Array.isArray(name));
  if (step.list) checkList(step, path);
  const mayMeanAllOwners = type === "REMOVE" || type === "REFETCH";
  if (!mayMeanAllOwners && step.queriesToUpdate?.some(needsOwner))
    need({ parent: step.parent }, "parent", path);
  return step;
}

const parseOperation = /* @__PURE__ */ onceForEach((type) => parseStep(type, ""));

/** The steps of a directive that is not a function, in order. */
export const parseDirective = (directive: unknown, path: string): Step[] =>
  toArray(directive)
    .filter((each) => each !== false)
    .map((each) => (isType(each, path) ? parseOperation(each as string) : parseStep(each, path)));

const generated = new WeakMap<object, Step[]>();

const stepsOfGenerated = (directive: unknown): Step[] =>
  parseDirective(directive, "cacheUpdate").map((step) => ({ ...step, author: "generator" }));

/** Nobody changes a module's directive, so it is parsed once. */
export const parseGenerated = (directive: unknown): Step[] =>
  typeof directive === "object" && directive
    ? memo(generated, directive, () => stepsOfGenerated(directive))
    : stepsOfGenerated(directive);
