// Finds the paged lists in a result, and reads their rows as a query shows them.
import type { Cache, Request, Write } from "../../apollo/internals.js";
import { fieldNameOf } from "../../apollo/keys.js";
import { hasKeyArgs, identify, isType, queryTypeOf } from "../../apollo/policies.js";
import { fieldsShownBy } from "../../apollo/readers.js";
import { argumentsOf, outlineOf, selects, type Selection } from "../../apollo/selections.js";
import { findStoredFields, type StoredField } from "../../apollo/storedFields.js";
import { listsNamed } from "../../model/listIndex.js";
import type { Rule } from "../../model/rule.js";
import { asFields, isObject, isPlain, lastOf, same } from "../../model/values.js";
import {
  hasRows,
  nameOf,
  type KnownList,
  type ListWithRows,
  type Place,
} from "../../model/variant.js";
import { readList } from "../../conventions/shape.js";

/** The fields of a query's result whose keys may leave arguments out. */
export function findPartialKeys(cache: Cache, write: Write, lists: KnownList[]): StoredField[] {
  const hasConnectionKey = ({ node }: Selection): unknown =>
    node.directives?.some(({ name }) => name.value === "connection");
  const mayBePartial = (selection: Selection): unknown =>
    selection.node.arguments?.length &&
    (hasConnectionKey(selection) ||
      hasKeyArgs(cache, queryTypeOf(cache), selection.name) ||
      listsNamed(lists, selection.name).some(
        (list) => list.path.length > 1 || hasKeyArgs(cache, list.type, list.name),
      ));
  if (!selects(outlineOf(write.query), mayBePartial)) return [];
  return findStoredFields(cache, write, write.result ?? {}, mayBePartial).filter(
    ({ type, selection }) => hasConnectionKey(selection) || hasKeyArgs(cache, type, selection.name),
  );
}

/** The arrays in a result that are not inside another. */
function outerArraysOf(value: unknown): unknown[][] {
  if (Array.isArray(value)) return [value];
  return isPlain(value) ? Object.values(value).flatMap(outerArraysOf) : [];
}

/** A page that has a document of its own is recognised by its first row, which the joined value holds too. */
export function holdsRowOf(page: unknown, value: unknown): boolean {
  const rows = outerArraysOf(value).flat();
  return outerArraysOf(page).some(
    ([first]) => isPlain(first) && rows.some((row) => same(row, first)),
  );
}

/** The rows of a value as a query shows it. */
export function shownList(
  value: unknown,
  rule: Rule | undefined,
  cache: Cache,
): ListWithRows | undefined {
  const byRule =
    rule && readList(value, asFields, rule.shape, (row) => isType(cache, row.__typename, rule.of));
  const list = hasRows(byRule) ? byRule : readList(value, asFields, rule?.shape);
  return hasRows(list) ? list : undefined;
}

/** What a request shows at one place. */
export const shownAt = (cache: Cache, request: Request, place: Place): unknown =>
  fieldsShownBy(cache, request, new Set([fieldNameOf(lastOf(place.path) ?? "")])).find(
    (field) => nameOf(field.place) === nameOf(place),
  )?.value;

/** What tells a row of a result from the others: its cache id, or else its value. */
export const identityOfRow = (row: unknown, cache: Cache): unknown =>
  (isObject(row) && identify(cache, row)) || row;

export const isSameRow = (a: unknown, b: unknown, cache: Cache): boolean =>
  same(identityOfRow(a, cache), identityOfRow(b, cache));

/** A page as the server sent it, and as the app has it written. They differ under `updateQuery`. */
export interface PageWrite {
  page: Write;
  write: Write;
}

/** The fields of a write whose keys leave out arguments that the page was asked with. */
export function pagedFieldsOf(
  { page, write }: PageWrite,
  cache: Cache,
  lists: KnownList[],
): StoredField[] {
  if (page === write) return findPartialKeys(cache, write, lists);
  if (outlineOf(page.query).name !== outlineOf(write.query).name)
    return findStoredFields(
      cache,
      write,
      write.result ?? {},
      ({ name }) => listsNamed(lists, name).length,
    ).filter(({ value }) => holdsRowOf(page.result, value));
  const differs = (selection: Selection): boolean =>
    !same(argumentsOf(selection, page.variables), argumentsOf(selection, write.variables));
  return findStoredFields(cache, write, write.result ?? {}, differs);
}

export const ruleOf = ({ selection }: StoredField, lists: KnownList[]): Rule | undefined =>
  listsNamed(lists, selection.name)[0]?.rule;
