// Joins a step to a result: which rows, and which list fields.
import { argumentsOf, type Selection } from "../apollo/selections.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import type { Change, UnsureChange } from "../model/change.js";
import type { Result } from "../model/directive.js";
import { MAX_ROWS } from "../model/limits.js";
import { keyOf, type Row } from "../model/row.js";
import type { Step } from "../model/step.js";
import { isFunction, isPlain, toArray, type Fields } from "../model/values.js";
import type { ListField, NamedField } from "../model/variant.js";
import type { UnsureReason } from "../model/verdict.js";
import { namedFields } from "./fields.js";
import { findRows } from "./payload.js";
import type { Received } from "./received.js";
import { toRows, type Rows } from "./rows.js";
import { isPayloadType, succeeded } from "./success.js";

export type OnError = (error: unknown) => void;

/** Makes the changes of a step that has succeeded and names no variants. */
export type ResolveDeclared = (step: Step, roots: Selection[], received: Received) => Change<Row>[];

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
function succeededRoots(step: Step, all: Selection[], received: Received): Selection[] | undefined {
  const { data, variables, normalised } = received;
  const { when, ifGiven, type, ID } = step;
  const isRow = (value: Fields): boolean =>
    !isPayloadType(value.__typename) && !!keyOf(normalised.nodes.get(value), ID);
  const roots = all.filter(
    (root) =>
      data[root.key] !== undefined && (!ifGiven || sets(argumentsOf(root, variables), ifGiven)),
  );
  if (ifGiven && !roots.length) return undefined;
  if (when) return (when as (result: Result) => unknown)({ data, variables }) ? roots : undefined;
  // A mutation with nothing to return gives null, and one that failed may have done half its work.
  const done = roots.filter(({ key }) => type === "REFETCH" || succeeded(data[key], isRow));
  return done.length || !all.length ? done : undefined;
}

/** The value of a step's `mutationResult`. */
export const givenBy = ({ mutationResult }: Step, { data, variables }: Received): unknown =>
  typeof mutationResult === "function"
    ? ((mutationResult as (result: Result) => unknown)({ data, variables }) ?? null)
    : mutationResult;

/** The row or rows that a step means, as the user would see them. */
function resultOf(step: Step, roots: Selection[], received: Received): unknown {
  const given = givenBy(step, received);
  if (given !== undefined) return given;
  const rows = roots.flatMap((root) => findRows(root, step, received));
  return rows.length === 1 && !Array.isArray(received.data[roots[0]?.key ?? ""]) ? rows[0] : rows;
}

export const unsureOf = (step: Step, fields: ListField[], reason: UnsureReason): UnsureChange => ({
  kind: "unsure",
  reason,
  fields,
  search: step,
});

/** A step's rows; `undefined` if there are too many. */
export function rowsOfStep(
  step: Step,
  roots: Selection[],
  received: Received,
): (Rows & { result: unknown }) | undefined {
  const result = resultOf(step, roots, received);
  const values = toArray(result).filter((value) => value != null);
  return values.length > MAX_ROWS ? undefined : { result, ...toRows(values, step, received) };
}

function namedChange(
  step: Step,
  roots: Selection[],
  fields: NamedField[],
  received: Received,
): Change<Row> {
  if (step.type === "REFETCH") return unsureOf(step, fields, "refetch");
  const found = rowsOfStep(step, roots, received);
  if (!found) return unsureOf(step, fields, "too-many-rows");
  const { source } = received;
  return { kind: "named", step, source, fields: found.rows.length ? fields : [], ...found };
}

/**
 * The changes that a step makes, for some root fields. With none, only `mutationResult` can give its
 * rows. After an error, the change says which variants are unsure.
 */
export function resolveStep(
  step: Step,
  roots: Selection[],
  received: Received,
  onError: OnError,
  resolveDeclared?: ResolveDeclared,
): Change<Row>[] {
  const { cache, data, variables, lists } = received;
  const findNamed = (): NamedField[] | undefined =>
    step.queriesToUpdate && namedFields(step, cache, { data, variables });
  let named: NamedField[] | undefined;
  try {
    // A `parent` function may read a result that is there only on success.
    if (!isFunction(step.parent)) named = findNamed();
    const done = succeededRoots(step, roots, received);
    if (!done) return [];
    named ??= findNamed();
    if (named) return [namedChange(step, done, named, received)];
    if (!resolveDeclared) throw new CacheUpdateError("MISSING_KEY", "cacheUpdate.queriesToUpdate");
    return resolveDeclared(step, done, received);
  } catch (error) {
    onError(error);
    return [unsureOf(step, step.queriesToUpdate ? (named ?? []) : lists, "error")];
  }
}
