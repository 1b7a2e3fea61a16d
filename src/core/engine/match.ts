// Which named variants does a directive mean?
import type { Side, SideOf } from "../model/row.js";
import type { Search } from "../model/step.js";
import { isBlank, isObject, isPlain, own, same, sameItems, type Fields } from "../model/values.js";
import type { Call, Feed, NamedField, Variant } from "../model/variant.js";
import { NEGATION } from "../conventions/conventions.js";

type Calls = NamedField["calls"];

/** A store key holds a value such as a Date in its JSON form. */
const asInStoreKey = (value: { toJSON?(): unknown } | null): unknown => value?.toJSON?.() ?? value;

/** Objects match as a subset. `undefined` matches an absent value; all else must be equal. */
function contains(actual: unknown, wanted: unknown): boolean {
  if (wanted === undefined) return actual == null;
  if (wanted === actual) return true;
  if (Array.isArray(wanted)) {
    return (
      Array.isArray(actual) &&
      actual.length === wanted.length &&
      wanted.every((item, index) => contains(actual[index], item) && contains(item, actual[index]))
    );
  }
  if (!isPlain(wanted)) return same(asInStoreKey(wanted), actual);
  return (
    isObject(actual) && Object.keys(wanted).every((key) => contains(own(actual, key), wanted[key]))
  );
}

/** Collects every value called `name`, at the top or inside input objects. */
function collect(object: Fields, name: string, found: unknown[]): unknown[] {
  for (const key in object) {
    const value = object[key];
    if (key === name) found.push(value);
    if (isObject(value) && !NEGATION.test(key)) collect(value, name, found);
  }
  return found;
}

/** Whether the variable `name` feeds an argument of another name, outside any negation. */
const feedsOtherArgument = ({ variable, path }: Feed, name: string): boolean =>
  variable === name &&
  !(path.length === 1 && path[0] === name) &&
  !path.some((key) => NEGATION.test(key));

const argumentAt = (args: Fields, path: string[]): unknown =>
  path.reduce<unknown>((value, key) => (isObject(value) ? own(value, key) : undefined), args);

/** The values of the argument `name`, and of those that the variable `name` feeds. */
function valuesOf(args: Fields, name: string, calls: Calls): unknown[] {
  const found = collect(args, name, []);
  for (const call of calls) {
    for (const feed of call?.feeds ?? [])
      if (feedsOtherArgument(feed, name)) found.push(argumentAt(args, feed.path));
  }
  return found.length ? found : [undefined];
}

/** A server reads the ids 5 and "5" alike, and an app may well write one in a query and the other in a mutation. */
const isSameId = (a: unknown, b: unknown): boolean =>
  (typeof a === "number" && `${a}` === b) || (typeof b === "number" && `${b}` === a);

/** Whether the arguments hold a document's literals. A key that is not complete may leave some out. */
function fits(actual: unknown, literal: unknown, key: Variant["key"]): boolean {
  if (literal === undefined || (key !== "complete" && actual === undefined)) return true;
  if (typeof literal !== "object" || !literal) return literal === actual;
  for (const name in literal) {
    const value = (literal as Fields)[name];
    if (value !== undefined && !fits(own(Object(actual) as Fields, name), value, key)) return false;
  }
  return true;
}

const takesNoArguments = (call?: Call): boolean => !call || !Object.keys(call.literals).length;

const argumentsOf = ({ fetchedWith, args }: Variant): Fields => fetchedWith?.last ?? args ?? {};

function matches(wanted: Fields = {}, search: Search, variant: Variant, calls: Calls): boolean {
  const operator = search.searchOperator;
  const names = Object.keys(wanted);
  if (!variant.args || !names.length || operator === "ANY") return true;
  const pair = (name: string): boolean =>
    valuesOf(argumentsOf(variant), name, calls).some(
      (value) =>
        contains(value, wanted[name]) || (search.searchNames && isSameId(value, wanted[name])),
    );
  if (operator.startsWith("AND") ? names.every(pair) : names.some(pair)) return true;
  if (variant.bare && calls.some(takesNoArguments)) return true;
  return operator.endsWith("EDGE") && isBlank(variant.args);
}

/** What the directive does to the variant; `undefined` if it does not match. */
export function sideOf(search: Search, variant: Variant, named: Calls): Side | undefined {
  const args = argumentsOf(variant);
  const calls = named.filter((call) => !call || fits(args, call.literals, variant.key));
  if (!calls.length) return undefined;
  const searched = matches(search.searchVariables, search, variant, calls);
  if (search.type === "MOVE" && matches(search.switchVars, search, variant, calls))
    return searched ? "keeps" : "gains";
  if (!searched) return undefined;
  // Nothing says that the row has left the list that tests nothing.
  const searchesAll = !Object.keys(search.searchVariables ?? {}).length;
  if (search.type === "MOVE" && searchesAll && variant.args && isBlank(args)) return "keeps";
  return search.type === "ADD" || search.type === "UPSERT" ? "gains" : "loses";
}

/** `sideOf` for one change. It is remembered, so it holds on to no callback or result. */
export function sidesOf(step: Search, named: NamedField[]): SideOf {
  const { type, searchOperator, searchVariables, searchNames, switchVars } = step;
  const search = { type, searchOperator, searchVariables, searchNames, switchVars };
  return (variant) => {
    const field = named.find(
      ({ owner = variant.owner, path }) =>
        owner === variant.owner && sameItems(path, variant.field.path),
    );
    return field && sideOf(search, variant, field.calls);
  };
}
