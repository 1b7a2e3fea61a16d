// Was the row in this variant, and is it in? The answer for named variants.
import { isObject, isPlain, own, type Fields, type Maybe } from "../values.js";
import type { Aim, Call, Plan, Variant } from "./change.js";

/** The part of a directive that says which variants it means. */
export type Search = Pick<Plan, "type" | "searchOperator" | "searchVariables" | "switchVars">;

const NEGATION =
  /^_?(not|NOT|none|isNot|except|exclude|ne|neq|nin|ni?like|distinctFrom|not[A-Z]\w*)$/;

/** Whether there is no value here, however deep. */
export const isBlank = (value: unknown): boolean =>
  value == null || (isObject(value) && Object.values(value).every(isBlank));

/** Objects match as a subset. `undefined` matches an absent value; all else must be equal. */
const contains = (actual: unknown, wanted: unknown): boolean =>
  Array.isArray(wanted)
    ? Array.isArray(actual) &&
      actual.length === wanted.length &&
      wanted.every((item, index) => contains(actual[index], item) && contains(item, actual[index]))
    : isPlain(wanted)
      ? isObject(actual) &&
        Object.keys(wanted).every((key) => contains(own(actual, key), wanted[key]))
      : wanted === undefined
        ? actual == null
        : wanted === actual ||
          (isObject(wanted) && JSON.stringify(wanted) === JSON.stringify(actual));

/** Collects every value called `name`, at the top or inside input objects. */
function collect(object: Fields, name: string, found: unknown[]): unknown[] {
  for (const key in object) {
    const value = object[key];
    if (key === name) found.push(value);
    if (isObject(value) && !NEGATION.test(key)) collect(value, name, found);
  }
  return found;
}

/** Whether the argument `name`, or one that the variable `name` feeds, has the wanted value. */
function hasValue(
  args: Fields,
  name: string,
  wanted: unknown,
  calls: (Call | undefined)[],
): boolean {
  const found = collect(args, name, []);
  for (const call of calls) {
    for (const feed of call?.feeds ?? []) {
      // A variable that feeds the argument of its own name has been collected already.
      if (feed[0] !== name || (feed.length === 2 && feed[1] === name)) continue;
      const path = feed.slice(1);
      if (!path.some((key) => NEGATION.test(key)))
        found.push(
          path.reduce<unknown>(
            (value, key) => (isObject(value) ? own(value, key) : undefined),
            args,
          ),
        );
    }
  }
  return found.length
    ? found.some((value) => contains(value, wanted))
    : contains(undefined, wanted);
}

/** Whether the arguments hold a document's literals. A `partial` key may leave some out. */
const fits = (actual: unknown, literal: unknown, partial: boolean): boolean =>
  literal === undefined ||
  (partial && actual === undefined) ||
  (typeof literal === "object" && literal
    ? Object.keys(literal).every((key) => {
        const value = (literal as Fields)[key];
        return value === undefined || fits(own(Object(actual) as Fields, key), value, partial);
      })
    : literal === actual);

/**
 * True if the directive puts the row in the variant, false if it takes it out, null if it leaves
 * the row there, and `undefined` if it does not match.
 */
export function sideOf(
  plan: Search,
  variant: Variant,
  named: Aim["calls"] = variant.aim.calls,
): Maybe | null {
  const keyed = variant.args ?? {};
  const args = variant.seen?.last ?? keyed;
  const operator = plan.searchOperator;
  const calls = named!.filter((call) => !call || fits(args, call.literals, variant.partial));
  if (!calls.length) return undefined;
  const takesNone = (call?: Call): boolean => !call || !Object.keys(call.literals).length;

  const matches = (search: Fields = {}): boolean => {
    const names = Object.keys(search);
    if (!variant.args || !names.length || operator === "ANY") return true;
    const pair = (name: string): boolean => hasValue(args, name, search[name], calls);
    if (operator[0] === "A" ? names.every(pair) : names.some(pair)) return true;
    return variant.bare && calls.some(takesNone)
      ? true
      : operator.endsWith("EDGE") && isBlank(keyed);
  };

  const searched = matches(plan.searchVariables);
  if (plan.type !== "MOVE") return searched ? plan.type === "ADD" : undefined;
  const switched = matches(plan.switchVars);
  return searched === switched ? (searched ? null : undefined) : switched;
}
