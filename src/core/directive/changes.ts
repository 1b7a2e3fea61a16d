// Turns an operation's directives into changes, once there is a result.
import type { Selection } from "../apollo/selections.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import { toUnsure, type Change } from "../model/change.js";
import type { Row } from "../model/row.js";
import type { Step } from "../model/step.js";
import { isFunction } from "../model/values.js";
import type { NamedField } from "../model/variant.js";
import { deletionChanges, withoutNamedCounts } from "./deleted.js";
import { namedFields } from "./fields.js";
import { namedChange, unsureOf, type OnError } from "./given.js";
import { invalidationOf } from "./invalidated.js";
import { resultOf } from "./payload.js";
import { valueFor, type Received } from "./received.js";
import { checkDirective, type CheckedEntry } from "./registry.js";
import { withSearchValues } from "./searchNames.js";
import { setChange } from "./set.js";
import { succeededRoots } from "./success.js";

function stepsOf({ directive, roots }: CheckedEntry, received: Received): Step[] {
  if (Array.isArray(directive)) return directive;
  // Without data there is no row, and a function that reads the result would only throw.
  if (roots.every(({ key }) => received.data[key] == null)) return [];
  return checkDirective(valueFor(directive, received), roots, received);
}

/** The changes of a step that names no list, for the root fields that have succeeded. */
function unnamedChanges(step: Step, roots: Selection[], received: Received): Change<Row>[] {
  const { rules, lists, schema } = received;
  if (step.type === "SET") {
    const change = setChange(step, roots, received);
    return [change, ...(rules?.changesAfterSet(change, received) ?? [])];
  }
  const hasRules = rules && (lists.length > 0 || schema);
  if (!hasRules && !step.evict) throw new CacheUpdateError("NO_RULE", step.typename ?? "any");
  const byRules = hasRules ? rules.changesOf(step, roots, received) : [];
  // A module knows every list, so none needs to be looked for.
  if (!step.evict || schema) return byRules;
  if (byRules[0]?.kind === "unsure")
    return [...byRules, invalidationOf(step.typenames, "unconfirmed", received)];
  return [...byRules, ...deletionChanges(step, resultOf(step, roots, received), received)];
}

/** The changes that a step makes, for some root fields. After an error, they say which variants are unsure. */
function resolveStep(
  given: Step,
  roots: Selection[],
  received: Received,
  onError: OnError,
): Change<Row>[] {
  if (given.searchNames && roots.length > 1)
    return roots.flatMap((root) => resolveStep(given, [root], received, onError));
  const step = withSearchValues(given, roots, received);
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
    if (named) return [namedChange(step, named, () => resultOf(step, done, received), received)];
    return unnamedChanges(step, done, received);
  } catch (error) {
    onError(error);
    if (step.evict && !step.queriesToUpdate)
      return [invalidationOf(step.typenames, "error", received)];
    return [unsureOf(step, step.queriesToUpdate ? (named ?? []) : received.lists, "error")];
  }
}

function changesOfEntry(entry: CheckedEntry, received: Received, onError: OnError): Change<Row>[] {
  try {
    return stepsOf(entry, received).flatMap((step) =>
      resolveStep(step, entry.roots, received, onError),
    );
  } catch (error) {
    onError(error);
    // A directive function that throws could have meant any declared list.
    return [{ kind: "unsure", reason: "error", fields: received.lists }];
  }
}

/** What an entry's directive names, for an operation that the server may or may not have applied. */
function changesIfApplied({ directive, roots }: CheckedEntry, received: Received): Change<Row>[] {
  function unsureOfStep(step: Step): Change<Row>[] {
    if (step.queriesToUpdate)
      return [
        unsureOf(
          withSearchValues(step, roots, received),
          namedFields(step, received),
          "unconfirmed",
        ),
      ];
    if (step.type === "SET")
      return unnamedChanges(step, roots, received).map((each) => toUnsure(each, "unconfirmed"));
    const mayReachAll = received.schema ?? step.list ?? step.evict;
    return [invalidationOf(mayReachAll ? undefined : step.typenames, "unconfirmed", received)];
  }
  try {
    const steps = Array.isArray(directive)
      ? directive
      : checkDirective(valueFor(directive, received), roots, received);
    return steps.flatMap(unsureOfStep);
  } catch {
    // One of the directive's functions reads a result that has not come, so it may have meant anything.
    return [invalidationOf(undefined, "unconfirmed", received)];
  }
}

/** An error may have taken the row out of the result after the server had saved it. */
const hasUnknownOutcome = (
  changes: Change<Row>[],
  { roots }: CheckedEntry,
  { hasErrors, data }: Received,
): boolean =>
  hasErrors &&
  (roots.some(({ key }) => data[key] == null) ||
    changes.every((change) => change.kind !== "unsure" && !change.rows.length));

/** Gives an entry's changes together with all else that they may reach. */
export type Widen = (
  changes: Change<Row>[],
  entry: CheckedEntry,
  received: Received,
) => Change<Row>[];

/** A generated directive is a guess, so a result that does not fit it is nobody's mistake. */
const forGenerated =
  (onError: OnError): OnError =>
  (error) =>
    error instanceof CacheUpdateError || onError(error);

/** The changes that a result makes. They are one whole, so an error in one makes all unsure. */
export function changesOf(
  entries: CheckedEntry[],
  received: Received,
  widen: Widen | undefined,
  onError: OnError,
): Change<Row>[] {
  const changes = entries.flatMap((entry) => {
    const own = changesOfEntry(
      entry,
      received,
      entry.origin === "user" ? onError : forGenerated(onError),
    );
    const widened = withoutNamedCounts(widen?.(own, entry, received) ?? own);
    return hasUnknownOutcome(own, entry, received)
      ? [...widened, ...changesIfApplied(entry, received)]
      : widened;
  });
  const failed = changes.some((change) => change.kind === "unsure" && change.reason === "error");
  return failed ? changes.map((change) => toUnsure(change, "error")) : changes;
}
