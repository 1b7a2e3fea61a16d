// Joins a step to a result: which rows, and which list fields.
import type { Selection } from "../apollo/selections.js";
import type { Change, UnsureChange } from "../model/change.js";
import type { Result } from "../model/directive.js";
import { MAX_ROWS } from "../model/limits.js";
import type { Row } from "../model/row.js";
import type { Step } from "../model/step.js";
import { isFunction, toArray } from "../model/values.js";
import type { ListField, NamedField } from "../model/variant.js";
import type { UnsureReason } from "../model/verdict.js";
import { namedFields } from "./fields.js";
import type { Received } from "./received.js";
import { toRows, type Rows } from "./rows.js";

export type OnError = (error: unknown) => void;

/** What only the link can do, since it has a result and declared lists. The default export goes without. */
export interface ResultReader {
  /** The root fields that did something; `undefined` if the operation failed. */
  succeededRoots(
    this: void,
    step: Step,
    roots: Selection[],
    received: Received,
  ): Selection[] | undefined;
  /** The row or rows in the result, as the user would see them. */
  resultOf(this: void, step: Step, roots: Selection[], received: Received): unknown;
  toReturnedRows: typeof toRows;
  /** The changes of a step that names no variants. */
  declaredChanges(this: void, step: Step, roots: Selection[], received: Received): Change<Row>[];
}

/** The value of a step's `mutationResult`. */
export const givenBy = ({ mutationResult }: Step, { data, variables }: Received): unknown =>
  typeof mutationResult === "function"
    ? ((mutationResult as (result: Result) => unknown)({ data, variables }) ?? null)
    : mutationResult;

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
  reader: Pick<ResultReader, "resultOf" | "toReturnedRows"> | undefined,
): (Rows & { result: unknown }) | undefined {
  const given = givenBy(step, received);
  const result = given === undefined ? reader?.resultOf(step, roots, received) : given;
  const values = toArray(result).filter((value) => value != null);
  if (values.length > MAX_ROWS) return undefined;
  return { result, ...(reader?.toReturnedRows ?? toRows)(values, step, received) };
}

function namedChange(
  step: Step,
  roots: Selection[],
  fields: NamedField[],
  received: Received,
  reader: ResultReader | undefined,
): Change<Row> {
  if (step.type === "REFETCH") return unsureOf(step, fields, "refetch");
  const found = rowsOfStep(step, roots, received, reader);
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
  reader?: ResultReader,
): Change<Row>[] {
  const { cache, data, variables, lists } = received;
  const findNamed = (): NamedField[] | undefined =>
    step.queriesToUpdate && namedFields(step, cache, { data, variables });
  let named: NamedField[] | undefined;
  try {
    // A `parent` function may read a result that is there only on success.
    if (!isFunction(step.parent)) named = findNamed();
    if (step.when && !(step.when as (result: Result) => unknown)({ data, variables })) return [];
    const done = reader ? reader.succeededRoots(step, roots, received) : roots;
    if (!done) return [];
    named ??= findNamed();
    if (named) return [namedChange(step, done, named, received, reader)];
    return reader?.declaredChanges(step, done, received) ?? [];
  } catch (error) {
    onError(error);
    return [unsureOf(step, step.queriesToUpdate ? (named ?? []) : lists, "error")];
  }
}
