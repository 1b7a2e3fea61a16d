// Joins a step to a result: which rows, and which list fields.
import type { Selection } from "../apollo/selections.js";
import type { Change, UnsureChange } from "../model/change.js";
import { MAX_ROWS } from "../model/limits.js";
import type { Row } from "../model/row.js";
import type { Step } from "../model/step.js";
import { isFunction, toArray } from "../model/values.js";
import type { ListField, NamedField } from "../model/variant.js";
import type { UnsureReason } from "../model/verdict.js";
import { namedFields } from "./fields.js";
import { resultOf } from "./payload.js";
import { valueFor, type Received } from "./received.js";
import { toRows, type Rows } from "./rows.js";
import { succeededRoots } from "./success.js";

export type OnError = (error: unknown) => void;

/** The changes of a step that names no variants. The default export has no declared lists, and goes without. */
type DeclaredChanges = (step: Step, roots: Selection[], received: Received) => Change<Row>[];

/** The value of a step's `mutationResult`. */
export const givenBy = ({ mutationResult }: Step, received: Received): unknown =>
  mutationResult === undefined ? undefined : (valueFor(mutationResult, received) ?? null);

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
  const given = givenBy(step, received);
  const result = given === undefined ? resultOf(step, roots, received) : given;
  const values = toArray(result).filter((value) => value != null);
  if (values.length > MAX_ROWS) return undefined;
  return { result, ...toRows(values, step, received) };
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
  declaredChanges?: DeclaredChanges,
): Change<Row>[] {
  const findNamed = (): NamedField[] | undefined =>
    step.queriesToUpdate && namedFields(step, received);
  let named: NamedField[] | undefined;
  try {
    // A `parent` function may read a result that is there only on success.
    if (!isFunction(step.parent)) named = findNamed();
    if (step.when && !valueFor(step.when, received)) return [];
    const done = succeededRoots(step, roots, received);
    if (!done) return [];
    named ??= findNamed();
    if (named) return [namedChange(step, done, named, received)];
    return declaredChanges?.(step, done, received) ?? [];
  } catch (error) {
    onError(error);
    return [unsureOf(step, step.queriesToUpdate ? (named ?? []) : received.lists, "error")];
  }
}
