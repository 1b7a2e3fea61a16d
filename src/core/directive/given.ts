// Changes from the values that stand for a step's rows. The default export needs no more than this.
import type { Change, UnsureChange } from "../model/change.js";
import { MAX_ROWS } from "../model/limits.js";
import type { Row } from "../model/row.js";
import type { Step } from "../model/step.js";
import { toArray } from "../model/values.js";
import type { ListField, NamedField } from "../model/variant.js";
import type { UnsureReason } from "../model/verdict.js";
import { valueFor, type Received } from "./received.js";
import { toRows, type Rows } from "./rows.js";

export type OnError = (error: unknown) => void;

/** The value of a step's `mutationResult`. */
export const givenBy = ({ mutationResult }: Step, received: Received): unknown =>
  mutationResult === undefined ? undefined : (valueFor(mutationResult, received) ?? null);

export const unsureOf = (step: Step, fields: ListField[], reason: UnsureReason): UnsureChange => ({
  kind: "unsure",
  reason,
  fields,
  search: step,
});

/** The rows that a value stands for; `undefined` if there are too many. */
export function rowsAmong(
  result: unknown,
  step: Step,
  received: Received,
): (Rows & { result: unknown }) | undefined {
  const values = toArray(result).filter((value) => value != null);
  return values.length > MAX_ROWS ? undefined : { result, ...toRows(values, step, received) };
}

export function namedChange(
  step: Step,
  fields: NamedField[],
  findResult: () => unknown,
  received: Received,
): Change<Row> {
  if (step.type === "REFETCH") return unsureOf(step, fields, "refetch");
  const found = rowsAmong(findResult(), step, received);
  if (!found) return unsureOf(step, fields, "too-many-rows");
  const { source } = received;
  return { kind: "named", step, source, fields: found.rows.length ? fields : [], ...found };
}
