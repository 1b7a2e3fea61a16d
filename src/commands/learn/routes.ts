// Turns the way that a document reaches a list into calls that need none of the app's variables.
import type { DescribedList, Description } from "../generate/describe.js";
import { isMany, typeOf } from "../generate/types.js";
import { isString, lastOf } from "../../core/model/values.js";
import { DEFAULT_KEYS, ID_ENDING, PAGE_NUMBER } from "../../core/conventions/conventions.js";
import { stemOf } from "../../core/conventions/names.js";
import { isPageSize } from "../../core/conventions/paging.js";
import {
  isInteger,
  leavesIn,
  likeness,
  mayBeId,
  readInputs,
  requiredIn,
  subjectOf,
  valuesOfType,
  type Input,
  type InputValues,
} from "./inputs.js";
import type { CalledStep, Route } from "./Prober.js";
import { cellOf, distinct, Table } from "./Table.js";
import type { RouteStep } from "./targets.js";
import { isGivenBy, literalIn } from "./usage.js";

/** How many owners a list on the way is asked for. */
const MAX_OWNERS = 8;

export const mayBeLimit = (input: Input): boolean =>
  isInteger(input) &&
  (isPageSize(input.name) || /^(count|max|top|n)$|size|limit/i.test(input.name));

const needsId = (input: Input): boolean =>
  !valuesOfType(input.type) &&
  !input.isList &&
  !input.form &&
  (mayBeId(input) || !isInteger(input));

function valuesFor(step: RouteStep, inputs: Input[]): InputValues {
  const leaves = leavesIn(inputs);
  const values: InputValues = new Map();
  for (const input of leaves)
    if (literalIn(input, step) !== undefined) values.set(input, literalIn(input, step));
  for (const input of requiredIn(inputs)) if (PAGE_NUMBER.test(input.name)) values.set(input, 1);
  const limit = leaves.find(mayBeLimit);
  return limit ? values.set(limit, MAX_OWNERS) : values;
}

/** `undefined` if the route needs more than one id. `listInputs` are those of its last field. */
export function callRoute(
  steps: RouteStep[],
  list: DescribedList,
  listInputs: Input[],
  { keyFieldOf }: Description,
): Route | undefined {
  const called = steps.map((step, index): CalledStep => {
    if (index === steps.length - 1) return { ...step, inputs: listInputs, values: new Map() };
    const inputs = readInputs(step.field.args);
    return { ...step, inputs, values: valuesFor(step, inputs) };
  });
  const idInputs = called.flatMap((step) => {
    const required = requiredIn(step.inputs).filter(needsId);
    const isLookup =
      step.inputs !== listInputs && !isMany(step.field) && keyFieldOf(typeOf(step.field));
    if (!isLookup)
      return required.filter(
        (input) => !step.values.has(input) && (step.inputs === listInputs || mayBeId(input)),
      );
    return required.length
      ? required
      : leavesIn(step.inputs)
          .filter((input) => needsId(input) && isGivenBy(input, step))
          .slice(0, 1);
  });
  const index = steps.length - list.key.split(".").length + 1;
  const owner = list.isOnQuery ? undefined : { index, key: keyFieldOf(list.owner) ?? "id" };
  const [idInput, ...more] = idInputs;
  const isOwnInput = idInput && leavesIn(listInputs).includes(idInput);
  return more.length || (owner && isOwnInput) ? undefined : { steps: called, idInput, owner };
}

/** The values that earlier answers have shown for a route's id. */
export function idsFor({ steps, idInput }: Route, list: DescribedList, tables: Table[]): unknown[] {
  const step = steps.find(({ inputs }) => leavesIn(inputs).some((input) => input === idInput));
  if (!idInput || !step) return [undefined];
  const lookedUp = step === lastOf(steps) ? undefined : typeOf(step.field);
  const sources = tables.flatMap((table) =>
    table.columns.map((column) => {
      const [holder, field] = [column.related ?? table.type, lastOf(column.path) ?? ""];
      const subject = subjectOf(idInput);
      const isForeignKey =
        !column.related &&
        column.kind === "id" &&
        stemOf(field.replace(ID_ENDING, "")) === stemOf(lookedUp?.name ?? "");
      if (isForeignKey && mayBeId(idInput)) return { table, column, score: 3 };
      const isAsked =
        field === subject ||
        (mayBeId(idInput) && column.kind === "id" && DEFAULT_KEYS.includes(field));
      const isOwnColumn = table.type === list.row && column.name !== table.key;
      const score = lookedUp
        ? Number(isAsked) *
          (holder === lookedUp ? 4 : likeness(holder.name, lookedUp.name)) *
          (field === subject ? 2 : 1)
        : Math.max(
            Number(isOwnColumn) * 2 * likeness(idInput.name.replace(ID_ENDING, ""), column.name),
            Number(isAsked) * likeness(idInput.name, holder.name),
          );
      return { table, column, score };
    }),
  );
  const ids = sources
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score)
    .flatMap(({ table, column }) => table.rows.map((row) => cellOf(row, column)))
    .filter((id) => isString(id) || typeof id === "number")
    .map((id) => (isInteger(idInput) ? Number(id) : String(id)));
  return distinct(ids).slice(0, lookedUp ? MAX_OWNERS * 2 : MAX_OWNERS * 5);
}
