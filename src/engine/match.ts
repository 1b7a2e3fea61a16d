// Was the row in this variant, and is it in? The answer for named variants.
import { isObject, isPlain, own, type Fields, type Maybe } from "../values.js";
import type { Aim, Call, Plan, Variant } from "./change.js";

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

/** Every value of the argument `name`: at the top, inside input objects, or fed by that variable. */
function valuesOf(args: Fields, name: string, calls: (Call | undefined)[]): unknown[] {
  const found: unknown[] = [];
  (function search(object: Fields): void {
    for (const key in object) {
      const value = object[key];
      if (key === name) found.push(value);
      if (isObject(value) && !NEGATION.test(key)) search(value);
    }
  })(args);
  for (const call of calls) {
    for (const [variable, ...path] of call?.feeds ?? []) {
      if (variable === name && !path.some((key) => NEGATION.test(key))) {
        found.push(
          path.reduce<unknown>(
            (value, key) => (isObject(value) ? own(value, key) : undefined),
            args,
          ),
        );
      }
    }
  }
  return found.length ? found : [undefined];
}

/** Whether the arguments hold a document's literals. A `partial` key may leave some out. */
const fits = (actual: unknown, literal: unknown, partial: boolean): boolean =>
  literal === undefined ||
  (partial && actual === undefined) ||
  (typeof literal === "object" && literal
    ? Object.entries(literal).every(([key, value]) =>
        fits(own(Object(actual) as Fields, key), value, partial),
      )
    : literal === actual);

/**
 * True if the directive puts the row in the variant, false if it takes it out, null if it leaves
 * the row there, and `undefined` if it does not match.
 */
export function sideOf(plan: Plan, variant: Variant, aim: Aim = variant.aim): Maybe | null {
  const keyed = variant.args ?? {};
  const args = variant.seen?.last ?? keyed;
  const operator = plan.searchOperator;
  const calls = aim.calls!.filter((call) => !call || fits(args, call.literals, variant.partial));
  if (!calls.length) return undefined;
  const takesNone = (call?: Call): boolean => !call || !Object.keys(call.literals).length;

  const matches = (search: Fields = {}): boolean => {
    const names = Object.keys(search);
    if (!variant.args || !names.length || operator === "ANY") return true;
    const pair = (name: string): boolean =>
      valuesOf(args, name, calls).some((value) => contains(value, search[name]));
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
