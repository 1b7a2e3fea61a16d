// Throws for each mistake in a directive that shows without a result.
import type { DocumentNode } from "graphql";
import type { Cache } from "../core/apollo/internals.js";
import { outlineOf, type Selection } from "../core/apollo/selections.js";
import { listsOf, ownerIdOf } from "../core/directive/fields.js";
import { parseStep } from "../core/directive/parse.js";
import type { Sending } from "../core/directive/registry.js";
import { withSearchValues } from "../core/directive/searchNames.js";
import { isKeyField } from "../core/directive/set.js";
import { CacheUpdateError } from "../core/errors/CacheUpdateError.js";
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
} from "../core/errors/check.js";
import type { DirectiveOptions } from "../core/model/directive.js";
import type { Step } from "../core/model/step.js";
import { isFunction, isObject, isString, toArray } from "../core/model/values.js";
import { listKeyOf } from "../core/model/variant.js";

const isOperationType = oneOf("ADD", "REMOVE", "MOVE", "UPSERT", "SET", "REFETCH");
const isNameOrNames: Check = (value, path) =>
  toArray(value).length && toArray(value).every((each) => isName(each, path));
const isSide = oneOf("TOP", "BOTTOM", "SORT");
const isOperator = oneOf("AND", "OR", "ANY", "AND_EDGE", "OR_EDGE");
const isPlacement = shaped({ type: isSide, field: isName, ordering: oneOf("ASC", "DESC") });

const isOperation = shaped({
  type: isOperationType,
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
  operation: (operation, path) => isOperationType(operation, path) || isOperation(operation, path),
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

const needsOwner = (target: unknown): boolean =>
  isString(target) && /^(?!Query\.)\w+\./.test(target);

function checkKeys(step: Step, { operator, typename }: DirectiveOptions, path: string): void {
  const { type, position } = step;
  if (position?.type === "SORT") need(position, "field", `${path}.operation.row`);
  if (operator && operator !== step.searchOperator) conflict(`${path}.operator`, "searchOperator");
  if (step.evict && type !== "REMOVE") conflict(`${path}.evict`, type);
  if (step.changes && step.unchanged) conflict(`${path}.changes`, "unchanged");
  if (type === "MOVE") checkMove(step, path);
  if (type === "SET") checkSet(step, path);
  else if (step.fields) conflict(`${path}.fields`, type);
  if (type !== "REFETCH") check(typename, `${path}.typename`, (name) => !Array.isArray(name));
  if (step.list) checkList(step, path);
  const mayMeanAllOwners = type === "REMOVE" || type === "REFETCH";
  if (!mayMeanAllOwners && step.queriesToUpdate?.some(needsOwner))
    need({ parent: step.parent }, "parent", path);
}

/** What is known when a directive is checked. The constructor has no cache and no operation. */
type Surroundings = Pick<Sending, "lists" | "rules" | "schema"> &
  Partial<Sending> & { roots?: Selection[] };

/** Throws if a step needs a rule that the link does not have. Which types a rule takes only a cache can say. */
function checkRulesFor(step: Step, { lists, rules, schema, cache }: Surroundings): void {
  const { type, typenames, list } = step;
  const unknown = list?.find(
    (name) => !lists.some((field) => !field.owner && listKeyOf(field) === name),
  );
  if (unknown) throw new CacheUpdateError("INVALID_VALUE", "cacheUpdate.list", unknown);
  if (step.queriesToUpdate || step.evict || type === "SET" || list || schema) return;
  const hasRules =
    rules && cache && typenames && type !== "MOVE"
      ? [listsOf, rules.dependentsOf].some((find) => find(cache, lists, typenames).length)
      : lists.length;
  if (!hasRules) throw new CacheUpdateError("NO_RULE", typenames?.join(" or ") ?? "any");
}

function checkAgainst(step: Step, surroundings: Surroundings): void {
  const { cache, roots } = surroundings;
  checkRulesFor(step, surroundings);
  if (roots) withSearchValues(step, roots, surroundings);
  if (cache && step.parent && !isFunction(step.parent)) ownerIdOf(step.parent, cache);
  if (cache && step.fields) checkFieldsOfSet(step.fields, step, cache);
}

export function checkDirective(
  directive: unknown,
  path: string,
  surroundings?: Surroundings,
): true {
  for (const each of toArray(directive).filter((item) => item !== false)) {
    const options = isOperationType(each, path) ? { operation: each } : each;
    check(options, path, isOptions);
    const step = parseStep(options);
    checkKeys(step, options as DirectiveOptions, path);
    if (surroundings) checkAgainst(step, surroundings);
  }
  return true;
}

/** Throws if a SET would give its row another identity. */
function checkFieldsOfSet(fields: unknown, step: Step, cache: Cache): void {
  const key = Object.keys(fields ?? {}).find((name) =>
    isKeyField(name, step.typename, step, cache),
  );
  if (key) throw new CacheUpdateError("KEY_FIELD", `cacheUpdate.fields.${key}`);
}
