// Did an operation succeed?
import { argumentsOf, type Selection } from "../apollo/selections.js";
import { rowKeyOf, type Row } from "../model/row.js";
import type { Step } from "../model/step.js";
import { isObject, isPlain, isString, toArray } from "../model/values.js";
import {
  AFFECTED_ROWS,
  CLIENT_MUTATION_ID,
  COUNT,
  ERROR,
  ERRORS,
  NEUTRAL_WORD,
  OK,
  ROW_COUNT,
  STATUS,
  SUCCESS_WORD,
} from "../rules/conventions.js";
import { wordsOf } from "../rules/names.js";
import { isIdName } from "../rules/spellings.js";
import { roleOf } from "./authority.js";
import { rootArgumentsOf } from "./ids.js";
import type { Received } from "./received.js";

export type Success = "yes" | "no" | "not-known";

/** A field of a payload. A result that is no object is one with no name. */
type Part = [name: string, value: unknown];

/** What the request asked for and what its rows hold, which a result may repeat. */
interface Asked {
  ids: unknown[];
  rowCount: number;
  /** The words of the root field's name. */
  words: string[];
}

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

function saysSuccess(status: string, asked: Asked): boolean {
  const others = wordsOf(status).filter((word) => !SUCCESS_WORD.test(word));
  return (
    others.length < wordsOf(status).length &&
    others.every((word) => NEUTRAL_WORD.test(word) || asked.words.includes(word))
  );
}

function suggestsFailure([name, value]: Part, asked: Asked): boolean {
  if (ERROR.test(name)) return toArray(value).some(Boolean);
  if (typeof value === "boolean") return !value;
  if (typeof value !== "number" && !isString(value)) return false;
  const text = `${value}`;
  // Alone, a number is an id only if one row was asked for.
  if (!name && asked.ids.includes(text) && (isString(value) || asked.rowCount === 1)) return false;
  if (typeof value === "number" && (!name || ROW_COUNT.test(name))) return value !== asked.rowCount;
  // Any text that does not repeat the request may be the server's reason for refusing it.
  const isTelling = isString(value)
    ? !!value && !asked.ids.includes(text) && !isIdName(name)
    : STATUS.test(name);
  return (!name || isTelling) && !saysSuccess(text, asked);
}

/** A result that returns no row may report a failure in a way of its own, such as `deletedCount: 0`. */
function mayHaveFailed(value: unknown, parts: Part[], asked: Asked): boolean {
  if (parts.some(([name, each]) => OK.test(name) && each === true)) return false;
  const isAskedId = ([, each]: Part): boolean =>
    !isObject(each) && asked.ids.includes(String(each));
  if (Array.isArray(value) && parts.every(isAskedId)) return parts.length !== asked.rowCount;
  const telling = parts.filter(([name]) => !ERROR.test(name));
  const isAllNull = telling.length > 0 && telling.every(([, each]) => each === null);
  return isAllNull || parts.some((part) => suggestsFailure(part, asked));
}

/**
 * Whether one root field did what the step says. "no" can be told before its `rows` are found; they
 * tell "yes" from "not-known". `rootCount` root fields have those rows between them.
 */
export function successOf(
  root: Selection,
  step: Step,
  received: Received,
  rows: Row[] = [],
  rootCount = 1,
): Success {
  // The directive's own `when` has said yes by now. A mutation that failed may have done half its work.
  if (step.when || step.type === "REFETCH") return "yes";
  const { data, normalised, source, isOptimistic } = received;
  const value = data[root.key];
  if (value == null || value === false) return "no";
  if (toArray(value).some((each) => isReturnedRow(each, step, received))) return "yes";
  if (isObject(value) && roleOf(value, step, received) === "error") return "no";
  const isAboutRows = ([name, each]: Part): boolean =>
    ERRORS.test(name) && isReturnedRow(toArray(each)[0], step, received);
  const parts = partsOf(value, root).filter((part) => !isAboutRows(part));
  // A SET's payload holds the row's values, so a count of 0 in it is one of those.
  const isEmpty = step.type !== "SET" && affectedRowsOf(root, received) === 0;
  if (isEmpty || parts.some(saysFailure)) return "no";
  const isReturned = ({ key = "" }: Row): boolean => normalised.entities.has(key);
  if (isOptimistic || source !== "mutation" || rows.every(isReturned)) return "yes";
  const cached = rows.flatMap(({ key = "" }) => Object.values(received.priorOf(key) ?? {}));
  const given = [...Object.values(rootArgumentsOf(root, received)).flat(), ...cached].filter(
    isString,
  );
  const ids = [...rows.map(({ id }) => id), ...given];
  const asked = { ids, rowCount: rows.length / rootCount, words: wordsOf(root.name) };
  return mayHaveFailed(value, parts, asked) ? "not-known" : "yes";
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
    const hasFailed = successOf(root, step, received) === "no";
    if (hasFailed && !step.author) received.failed?.add(root.key);
    return !hasFailed;
  });
  return roots.length || (!ifGiven && (when ?? !all.length)) ? roots : undefined;
}
