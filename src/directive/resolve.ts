// Joins a step to a result: which rows, and which list fields.
import type { Selection } from "../apollo/selections.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import type { Change, UnsureChange } from "../model/change.js";
import { MAX_ROWS } from "../model/limits.js";
import type { Row } from "../model/row.js";
import type { Step } from "../model/step.js";
import { isFunction, toArray } from "../model/values.js";
import type { ListField, NamedField } from "../model/variant.js";
import type { UnsureReason } from "../model/verdict.js";
import { listsOf, namedFields } from "./fields.js";
import { findRows } from "./payload.js";
import type { Received } from "./received.js";
import { toRows } from "./rows.js";
import { succeeded } from "./success.js";

export type OnError = (error: unknown) => void;

/** The root fields that did something; `undefined` if the operation failed. */
function succeededRoots(
  { when }: Step,
  roots: Selection[],
  { data, variables }: Received,
): Selection[] | undefined {
  if (when)
    return when({ data, variables })
      ? roots.filter(({ key }) => data[key] !== undefined)
      : undefined;
  const done = roots.filter(({ key }) => succeeded(data[key]));
  return done.length || !roots.length ? done : undefined;
}

/** The row or rows that a step means, as the user would see them. */
function resultOf(step: Step, roots: Selection[], received: Received): unknown {
  const { data, variables } = received;
  const { mutationResult } = step;
  if (typeof mutationResult === "function") return mutationResult({ data, variables });
  if (mutationResult !== undefined) return mutationResult;
  const rows = roots.flatMap((root) => findRows(root, step, received));
  return rows.length === 1 && !Array.isArray(data[roots[0]?.key ?? ""]) ? rows[0] : rows;
}

const unsureOf = (step: Step, fields: ListField[], reason: UnsureReason): UnsureChange => ({
  kind: "unsure",
  reason,
  fields,
  search: step,
});

/** Finds a step's rows, and the lists that they are for. `named` is absent for declared lists. */
function withRows(
  step: Step,
  roots: Selection[],
  named: NamedField[] | undefined,
  received: Received,
): Change<Row> {
  const { cache, lists, source } = received;
  const result = resultOf(step, roots, received);
  const values = toArray(result).filter((value) => value != null);
  if (values.length > MAX_ROWS) return unsureOf(step, named ?? lists, "too-many-rows");
  const { rows, given } = toRows(values, step, received);
  if (named)
    return { kind: "named", step, source, result, rows, given, fields: rows.length ? named : [] };

  const types = [...new Set(rows.map(({ type }) => type))];
  const fields = listsOf(cache, lists, types);
  if (rows.length && !fields.length) throw new CacheUpdateError("NO_RULE", types.join(" or "));
  return { kind: "declared", step, source, result, rows, given, fields };
}

/**
 * The change that a step makes, for some root fields. With none, only `mutationResult` can give its
 * rows. After an error, the change says which variants are unsure.
 */
export function resolveStep(
  step: Step,
  roots: Selection[],
  received: Received,
  onError: OnError,
): Change<Row> | undefined {
  const { cache, data, variables, lists } = received;
  const findNamed = (): NamedField[] | undefined =>
    step.queriesToUpdate && namedFields(step, cache, { data, variables });
  let named: NamedField[] | undefined;
  try {
    // A `parent` function may read a result that is there only on success.
    if (!isFunction(step.parent)) named = findNamed();
    const done = succeededRoots(step, roots, received);
    if (!done) return undefined;
    named ??= findNamed();
    return withRows(step, done, named, received);
  } catch (error) {
    onError(error);
    return unsureOf(step, step.queriesToUpdate ? (named ?? []) : lists, "error");
  }
}
