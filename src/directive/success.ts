// Did an operation succeed?
import { argumentsOf, type Selection } from "../apollo/selections.js";
import { keyOf } from "../model/row.js";
import type { Step } from "../model/step.js";
import { isObject, isPlain, toArray, type Fields } from "../model/values.js";
import type { Received } from "./received.js";

const hasEntries = (errors: unknown): boolean => Array.isArray(errors) && errors.length > 0;

export const isErrorType = (type: unknown): boolean => /(Errors?|Exception)$/.test(type as string);

export const isErrorMember = (value: Fields): boolean => isErrorType(value.__typename);

/** A type that reports on a mutation. It may have an id, and is still no row. */
export const isPayloadType = (type: unknown): boolean =>
  type === undefined || /(Payload|Response|Result|Output|Success)$/i.test(type as string);

/** Whether a result's value is a row, whose columns say nothing of the operation. */
export const isRow = (value: unknown, { ID }: Step, { normalised }: Received): boolean =>
  isObject(value) && !isPayloadType(value.__typename) && !!keyOf(normalised.nodes.get(value), ID);

/** How many rows a payload says that it changed. Beside other fields, a `count` may be a total. */
export function affectedRowsOf(value: unknown): number | undefined {
  if (!isObject(value)) return undefined;
  const isAlone = Object.keys(value).every((key) => key === "count" || key === "__typename");
  const count = value.affected_rows ?? value.affectedRows ?? (isAlone ? value.count : undefined);
  return typeof count === "number" ? count : undefined;
}

/** The default `when`, for one root field's value. */
function succeeded(value: unknown, step: Step, received: Received): boolean {
  if (!isObject(value)) return value != null && value !== false;
  if (isErrorMember(value)) return false;
  const hasFailed =
    hasEntries(value.errors) ||
    hasEntries(value.userErrors) ||
    value.ok === false ||
    value.success === false ||
    affectedRowsOf(value) === 0;
  return !hasFailed || isRow(value, step, received);
}

/** Whether an input sets a field with one of these names. `"patch.id"` means `id` directly inside `patch`. */
const sets = (input: unknown, names: readonly string[], holder?: string): boolean =>
  toArray(input).some(
    (each) =>
      isPlain(each) &&
      Object.entries(each).some(
        ([name, value]) =>
          value !== undefined &&
          (names.includes(name) || names.includes(`${holder}.${name}`) || sets(value, names, name)),
      ),
  );

/** The root fields that did something; `undefined` if the operation failed. */
export function succeededRoots(
  step: Step,
  all: Selection[],
  received: Received,
): Selection[] | undefined {
  const { data, variables } = received;
  const { when, ifGiven, type } = step;
  const roots = all.filter(
    (root) =>
      data[root.key] !== undefined && (!ifGiven || sets(argumentsOf(root, variables), ifGiven)),
  );
  if (ifGiven && !roots.length) return undefined;
  // The directive's own `when` has said yes by now.
  if (when) return roots;
  // A mutation with nothing to return gives null, and one that failed may have done half its work.
  const done = roots.filter(
    ({ key }) => type === "REFETCH" || succeeded(data[key], step, received),
  );
  return done.length || !all.length ? done : undefined;
}
