// A result that returns no row may report a failure in a way of its own, such as `deletedCount: 0` or a message.
import type { Selection } from "../../core/apollo/selections.js";
import { ERROR, OK, ROW_COUNT, STATUS } from "../../core/conventions/conventions.js";
import { isIdName } from "../../core/conventions/spellings.js";
import { rootArgumentsOf } from "../../core/directive/ids.js";
import type { Received } from "../../core/directive/received.js";
import { isBeyondDoubt, reportOf, type Part } from "../../core/directive/success.js";
import type { Row } from "../../core/model/row.js";
import type { Step } from "../../core/model/step.js";
import { isObject, isString, toArray } from "../../core/model/values.js";

/** What the request asked for and what its rows hold, which a result may repeat. */
interface Requested {
  ids: unknown[];
  rowCount: number;
}

function suggestsFailure([name, value]: Part, { ids, rowCount }: Requested): boolean {
  if (ERROR.test(name)) return toArray(value).some(Boolean);
  if (typeof value === "boolean") return !value;
  // Any text that does not repeat the request may be the server's reason for refusing it.
  if (isString(value)) return !ids.includes(value) && (!name || (!!value && !isIdName(name)));
  if (typeof value !== "number") return false;
  // Alone, a number is an id only if one row was asked for.
  if (!name && rowCount === 1 && ids.includes(`${value}`)) return false;
  return !name || ROW_COUNT.test(name) ? value !== rowCount : STATUS.test(name);
}

function mayHaveFailed(value: unknown, parts: Part[], requested: Requested): boolean {
  if (parts.some(([name, each]) => OK.test(name) && each === true)) return false;
  const isRequestedId = ([, each]: Part): boolean =>
    !isObject(each) && requested.ids.includes(String(each));
  if (Array.isArray(value) && parts.every(isRequestedId))
    return parts.length !== requested.rowCount;
  const telling = parts.filter(([name]) => !ERROR.test(name));
  const isAllNull = telling.length > 0 && telling.every(([, each]) => each === null);
  return isAllNull || parts.some((part) => suggestsFailure(part, requested));
}

/** Whether each of some root fields, which have these rows between them, has plainly done what the step says. */
export function isPlainSuccess(
  roots: Selection[],
  rows: Row[],
  step: Step,
  received: Received,
): boolean {
  const { data, normalised, source, isOptimistic } = received;
  const isReturned = ({ key = "" }: Row): boolean => normalised.entities.has(key);
  if (isOptimistic || source !== "mutation" || rows.every(isReturned)) return true;
  const cached = rows.flatMap(({ key = "" }) => Object.values(received.priorOf(key) ?? {}));
  return roots.every((root) => {
    const given = [...Object.values(rootArgumentsOf(root, received)).flat(), ...cached];
    const ids = [...rows.map(({ id }) => id), ...given.filter(isString)];
    const requested = { ids, rowCount: rows.length / roots.length };
    return (
      isBeyondDoubt(root, step, received) ||
      !mayHaveFailed(data[root.key], reportOf(root, step, received), requested)
    );
  });
}
