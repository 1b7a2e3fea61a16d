// Finds an operation's directives, and turns them into changes once there is a result.

import type { DocumentNode } from "graphql";
import type { Cache } from "../apollo/internals.js";
import { outlineOf, type Outline, type Selection } from "../apollo/selections.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import { toUnsure, type Change } from "../model/change.js";
import type { Directive } from "../model/directive.js";
import type { Row } from "../model/row.js";
import type { Step } from "../model/step.js";
import { isFunction, own } from "../model/values.js";
import type { NamedField } from "../model/variant.js";
import { changesAfterSet, declaredChanges, misnamedLists } from "./declared.js";
import { deletionChanges, withoutNamedCounts } from "./deleted.js";
import { dependentsOf, listsOf, namedFields, ownerIdOf, relationsOf } from "./fields.js";
import { namedChange, unsureOf, type OnError } from "./given.js";
import { invalidationOf } from "./invalidated.js";
import { parseDirective, parseGenerated } from "./parse.js";
import { resultOf } from "./payload.js";
import { valueFor, type Received } from "./received.js";
import { withSearchValues } from "./searchNames.js";
import { checkFieldsOfSet, setChange } from "./set.js";
import { succeededRoots } from "./success.js";

export type Registry = Record<string, Directive>;

/** A directive, with the root fields that it is about. */
export interface Entry<D = unknown> {
  directive: D;
  roots: Selection[];
  origin: "user" | "generated";
}

/** An entry that has been checked as far as it can be without a result. */
export type CheckedEntry = Entry<Step[] | ((result: never) => unknown)>;

/**
 * The context's directive; else the registry's for the operation; else that of each root field.
 * `generated` has the schema's own directives, which are for root fields only.
 */
export function findEntries(
  registry: Registry,
  generated: Registry,
  { name, children }: Outline,
  given: unknown,
): Entry[] {
  const roots = children.filter((field) => field.name !== "__typename");
  const entryOf = (key: string, about: Selection[]): Entry => {
    const directive = own(registry, key);
    return {
      directive,
      roots: about,
      origin: directive === own(generated, key) ? "generated" : "user",
    };
  };
  const whole: Entry =
    given == null ? entryOf(name ?? "", roots) : { directive: given, roots, origin: "user" };
  const entries =
    whole.origin === "user" ? [whole] : roots.map((root) => entryOf(root.name, [root]));
  return entries.filter(({ directive }) => directive !== undefined && directive !== false);
}

type Declared = Pick<Received, "lists" | "schema">;

/** Throws if a step needs a rule that the link does not have. Which types a rule takes only a cache can say. */
export function checkRulesFor(step: Step, { lists, schema }: Declared, cache?: Cache): void {
  const { type, typenames } = step;
  if (step.queriesToUpdate || step.evict || type === "SET") return;
  if (step.list) return void relationsOf(step, lists);
  const hasRules =
    cache && typenames && type !== "MOVE"
      ? [listsOf, dependentsOf].some((find) => find(cache, lists, typenames).length)
      : lists.length;
  if (!hasRules && !schema) throw new CacheUpdateError("NO_RULE", typenames?.join(" or ") ?? "any");
}

type Sending = Declared & Pick<Received, "cache" | "query" | "variables">;

/** Parses a directive, and throws for every mistake that shows without a result. */
function checkDirective(directive: unknown, roots: Selection[], sending: Sending): Step[] {
  const { cache } = sending;
  const steps = parseDirective(directive, "cacheUpdate");
  for (const step of steps) {
    checkRulesFor(step, sending, cache);
    withSearchValues(step, roots, sending);
    if (step.parent && !isFunction(step.parent)) ownerIdOf(step.parent, cache);
    if (step.fields) checkFieldsOfSet(step.fields, step, cache);
  }
  return steps;
}

export const checkEntries = (entries: Entry[], sending: Sending): CheckedEntry[] =>
  entries.map(({ directive, roots, origin }) => ({
    roots,
    origin,
    directive: isFunction(directive)
      ? directive
      : origin === "user"
        ? checkDirective(directive, roots, sending)
        : parseGenerated(directive),
  }));

/** The entries with their root fields as `document` has them, since the link may have added the row to it. */
export function withRootsOf(
  document: DocumentNode | undefined,
  entries: CheckedEntry[],
): CheckedEntry[] {
  if (!document) return entries;
  const { children } = outlineOf(document);
  return entries.map(({ directive, roots, origin }) => ({
    directive,
    origin,
    roots: children.filter(({ key }) => roots.some((root) => root.key === key)),
  }));
}

function stepsOf({ directive, roots }: CheckedEntry, received: Received): Step[] {
  if (Array.isArray(directive)) return directive;
  // Without data there is no row, and a function that reads the result would only throw.
  if (roots.every(({ key }) => received.data[key] == null)) return [];
  return checkDirective(valueFor(directive, received), roots, received);
}

/** The changes of a step that names no list, for the root fields that have succeeded. */
function unnamedChanges(step: Step, roots: Selection[], received: Received): Change<Row>[] {
  if (step.type === "SET") {
    const change = setChange(step, roots, received);
    return [change, ...changesAfterSet(change, received)];
  }
  // A module knows every list, so none needs to be looked for.
  if (!step.evict || received.schema) return declaredChanges(step, roots, received);
  const byRules = received.lists.length ? declaredChanges(step, roots, received) : [];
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
  const { cache, lists, schema } = received;
  function unsureOfStep(step: Step): Change<Row>[] {
    const { typenames } = step;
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
    if (schema || !typenames || step.list || step.evict)
      return [invalidationOf(undefined, "unconfirmed", received)];
    const fields = [listsOf, dependentsOf].flatMap((find) => find(cache, lists, typenames));
    return [unsureOf(step, fields, "unconfirmed")];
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

const comesFromSet = (change: Change<Row>): boolean =>
  change.kind === "set" ||
  ((change.kind === "unsure" ? change.search : change.step) as Step | undefined)?.author === "set";

/** A generated directive is a guess, so a result that does not fit it is nobody's mistake. */
const forGenerated =
  (onError: OnError): OnError =>
  (error) =>
    error instanceof CacheUpdateError || onError(error);

/** The changes that a result makes. They are one whole, so an error in one makes all unsure. */
export function changesOf(
  entries: CheckedEntry[],
  received: Received,
  widen: Widen,
  onError: OnError,
): Change<Row>[] {
  const changes = entries.flatMap((entry) => {
    const own = changesOfEntry(
      entry,
      received,
      entry.origin === "user" ? onError : forGenerated(onError),
    );
    // A SET says all, so nothing else is refetched for it.
    const others = own.filter((change) => !comesFromSet(change));
    const widened = withoutNamedCounts([
      ...own.filter(comesFromSet),
      ...widen([...others, ...misnamedLists(others, received)], entry, received),
    ]);
    return hasUnknownOutcome(own, entry, received)
      ? [...widened, ...changesIfApplied(entry, received)]
      : widened;
  });
  const failed = changes.some((change) => change.kind === "unsure" && change.reason === "error");
  return failed ? changes.map((change) => toUnsure(change, "error")) : changes;
}
