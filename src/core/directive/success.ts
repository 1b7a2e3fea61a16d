// Did an operation succeed?
import { withTools } from "../../development/tools.js";
import { argumentsOf, type Selection } from "../apollo/selections.js";
import {
  AFFECTED_ROWS,
  CLIENT_MUTATION_ID,
  COUNT,
  ERRORS,
  OK,
} from "../conventions/conventions.js";
import { rowKeyOf } from "../model/row.js";
import type { Step } from "../model/step.js";
import { isObject, isPlain, toArray } from "../model/values.js";
import { roleOf } from "./authority.js";
import type { Received } from "./received.js";

/** A field of a payload. A result that is no object is one with no name. */
export type Part = [name: string, value: unknown];

/** Whether a result's value is a row, whose columns say nothing of the operation. */
const isReturnedRow = (value: unknown, step: Step, received: Received): boolean =>
  isObject(value) &&
  !!rowKeyOf(received.normalised.nodes.get(value), step.ID) &&
  roleOf(value, step, received) === "row";

function partsOf(value: unknown, { children }: Selection): Part[] {
  if (!isObject(value)) return toArray(value).map((item) => ["", item]);
  if (!children.length) return Object.entries(value);
  return children
    .filter(
      ({ key, name }) =>
        value[key] !== undefined && name !== "__typename" && name !== CLIENT_MUTATION_ID,
    )
    .map(({ key, name }) => [name, value[key]]);
}

/** How many rows a payload says that it changed. Beside other fields, a `count` may be a total. */
export function affectedRowsOf(root: Selection, { data }: Received): number | undefined {
  const parts = partsOf(data[root.key], root);
  const [, count] =
    parts.find(([name]) => AFFECTED_ROWS.test(name) || (parts.length === 1 && COUNT.test(name))) ??
    [];
  return typeof count === "number" ? count : undefined;
}

const saysFailure = ([name, value]: Part): boolean =>
  ERRORS.test(name) ? Array.isArray(value) && value.length > 0 : OK.test(name) && value === false;

/** The parts of a payload that report on the operation. A list of failed rows is not one of them. */
export function reportOf(root: Selection, step: Step, received: Received): Part[] {
  const isAboutRows = ([name, each]: Part): boolean =>
    ERRORS.test(name) && isReturnedRow(toArray(each)[0], step, received);
  return partsOf(received.data[root.key], root).filter((part) => !isAboutRows(part));
}

/** Whether a result is a success whatever it says: it returns a row, or the directive has decided that. */
export const isBeyondDoubt = (root: Selection, step: Step, received: Received): boolean =>
  // The directive's own `when` has said yes by now. A mutation that failed may have done half its work.
  !!step.when ||
  step.type === "REFETCH" ||
  toArray<unknown>(received.data[root.key]).some((each) => isReturnedRow(each, step, received));

function isFailure(root: Selection, step: Step, received: Received): boolean {
  const value: unknown = received.data[root.key];
  if (isBeyondDoubt(root, step, received)) return false;
  if (value == null || value === false) return true;
  if (isObject(value) && roleOf(value, step, received) === "error") return true;
  // A SET's payload holds the row's values, so a count of 0 in it is one of those.
  const isEmpty = step.type !== "SET" && affectedRowsOf(root, received) === 0;
  return isEmpty || reportOf(root, step, received).some(saysFailure);
}

/** Whether an input sets a field with one of these names. `"patch.id"` means `id` directly inside `patch`. */
export const sets = (input: unknown, names: readonly string[], holder?: string): boolean =>
  toArray(input).some(
    (each) =>
      isPlain(each) &&
      Object.entries(each).some(
        ([name, value]) =>
          value !== undefined &&
          (names.includes(name) || names.includes(`${holder}.${name}`) || sets(value, names, name)),
      ),
  );

/** The root fields that may have done something; `undefined` if the operation failed. */
export function succeededRoots(
  step: Step,
  all: Selection[],
  received: Received,
): Selection[] | undefined {
  const { data, variables } = received;
  const { when, ifGiven } = step;
  const roots = all.filter((root) => {
    if (data[root.key] === undefined || (ifGiven && !sets(argumentsOf(root, variables), ifGiven)))
      return false;
    const hasFailed = isFailure(root, step, received);
    if (hasFailed) withTools((tools) => tools.noteFailure(received.data, root, step));
    return !hasFailed;
  });
  return roots.length || (!ifGiven && (when ?? !all.length)) ? roots : undefined;
}
