// A result that returns no row may report a failure in a way of its own, such as `deletedCount: 0`.
import type { Selection } from "../apollo/selections.js";
import type { Row } from "../model/row.js";
import type { Step } from "../model/step.js";
import { isObject, isString, toArray } from "../model/values.js";
import { rootArgumentsOf } from "./ids.js";
import type { Received } from "./received.js";
import { isRow } from "./success.js";

/** A field of a payload. A result that is no object is one with no name. */
type Part = [name: string, value: unknown];

/** What the request asked for, which a result may repeat. */
interface Asked {
  ids: unknown[];
  rowCount: number;
}

const ERROR = /error/i;
const STATUS = /^(status|status_?code|result|code|outcome|)$/i;
const ROW_COUNT = /affected|(deleted|removed|updated|modified)(_?(count|rows))?$|^$/i;
const SAYS_NOTHING = /^(__typename|clientMutationId|message)$/;
const SUCCESS = /\bok\b|success|delet|remov|updat|done|gone|true|^2\d\d$/i;
const FAILURE = /(^|[^a-z])(not?|un\w+)([^a-z]|$)|n't|cannot|fail|error/i;

const isSet = (value: unknown): boolean => toArray(value).some(Boolean);

function partsOf(value: unknown, { children }: Selection): Part[] {
  if (!isObject(value)) return toArray(value).map((item) => ["", item]);
  if (!children.length) return Object.entries(value);
  return children
    .filter(({ key, name }) => value[key] !== undefined && !SAYS_NOTHING.test(name))
    .map(({ key, name }) => [name, value[key]]);
}

function suggestsFailure([name, value]: Part, { ids, rowCount }: Asked): boolean {
  if (ERROR.test(name)) return isSet(value);
  if (typeof value === "boolean") return !value;
  if (typeof value !== "number" && !isString(value)) return false;
  const text = `${value}`;
  // Alone, a number is an id only if one row was asked for.
  if (!name && ids.includes(text) && (isString(value) || rowCount === 1)) return false;
  if (typeof value === "number" && ROW_COUNT.test(name)) return value !== rowCount;
  return STATUS.test(name) && (!SUCCESS.test(text) || FAILURE.test(text));
}

function mayHaveFailed(value: unknown, root: Selection, asked: Asked): boolean {
  const parts = partsOf(value, root);
  if (parts.some(([name, each]) => /^(ok|success)$/.test(name) && each === true)) return false;
  const isAskedId = ([, each]: Part): boolean =>
    !isObject(each) && asked.ids.includes(String(each));
  if (Array.isArray(value) && parts.every(isAskedId)) return parts.length !== asked.rowCount;
  const telling = parts.filter(([name]) => !ERROR.test(name));
  const isAllNull = telling.length > 0 && telling.every(([, each]) => each === null);
  return isAllNull || parts.some((part) => suggestsFailure(part, asked));
}

/** Whether a mutation has neither returned its rows nor plainly succeeded. */
export function isUnconfirmed(
  rows: Row[],
  step: Step,
  roots: Selection[],
  received: Received,
): boolean {
  const { data, normalised, source, isOptimistic } = received;
  if (step.when || isOptimistic || source !== "mutation") return false;
  if (rows.every(({ key = "" }) => normalised.entities.has(key))) return false;
  return roots.some((root) => {
    const given = Object.values(rootArgumentsOf(root, received)).flat().filter(isString);
    const ids = [...rows.map(({ id }) => id), ...given];
    const value = data[root.key];
    const asked = { ids, rowCount: rows.length / roots.length };
    const returnsRow = toArray(value).some((each) => isRow(each, step, received));
    return !returnsRow && mayHaveFailed(value, root, asked);
  });
}
