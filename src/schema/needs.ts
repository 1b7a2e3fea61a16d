// Which fields of a row do the lists need?
import type { Cache } from "../core/apollo/internals.js";
import { fieldNameOf } from "../core/apollo/keys.js";
import { identify } from "../core/apollo/policies.js";
import { watchedRequests } from "../core/apollo/readers.js";
import { outlineOf, type Selection } from "../core/apollo/selections.js";
import { listsNamed, listsOfType } from "../core/model/listIndex.js";
import { memo } from "../core/model/tables.js";
import { refOf, toArray, type Fields } from "../core/model/values.js";
import {
  isUsersRule,
  type DeclaredField,
  type KnownList,
  type Variant,
} from "../core/model/variant.js";
import type { Resolve } from "../core/model/view.js";
import { allPathsOf, type Path } from "../rules/reading/paths.js";
import { readArguments, type Reading } from "../rules/reading/reading.js";
import type { Cached } from "../core/sync/extension.js";
import type { TypeTable } from "./definition.js";
import { givenInputs, setsField } from "./reach/impact.js";

/** Field names, each with those wanted inside it. */
export type Needs = Map<string, Needs>;

/** How deep wrappers inside a row are followed. */
const MAX_NESTING = 3;

/** Adds as much of a path as the schema has. A related row comes with its key. */
export function need(needs: Needs, type: string, [name, ...rest]: Path, table: TypeTable): void {
  if (name === undefined || !table.isSelectable(type, name)) return;
  const inner = table.typeOf(type, name);
  const below = needs.get(name) ?? new Map<string, Needs>();
  if (table.isComposite(inner)) {
    need(below, inner, toArray(table.keyFieldOf(inner) ?? []), table);
    need(below, inner, rest, table);
    if (!below.size) return;
  }
  needs.set(name, below);
}

/** What one variant's rule reads. An array of owners is left out: it is a list, and may be a long one. */
export function needsOfRule(
  list: DeclaredField,
  reading: Reading,
  lists: KnownList[],
  table: TypeTable,
): Needs {
  const needs = needsOfOwners(list.of, lists, table, list);
  for (const path of allPathsOf(reading, list)) need(needs, list.of, path, table);
  return needs;
}

/** A row's owners must be cached before an edit, or no other owner's count can be told that it is unaffected. */
export function needsOfOwners(
  type: string,
  lists: KnownList[],
  table: TypeTable,
  own?: DeclaredField,
): Needs {
  const needs: Needs = new Map();
  for (const list of listsOfType(lists, type)) {
    const parent = (list === own || isUsersRule(list)) && list.rule?.parent;
    if (parent && !listsNamed(lists, parent).some((other) => other.type === type))
      need(needs, type, [parent], table);
  }
  return needs;
}

const isPlain = ({ node }: Selection): boolean =>
  !node.arguments?.length && !node.directives?.length;

const pathsInside = ({ children }: Selection): Path[] =>
  children
    .filter(isPlain)
    .flatMap((child) =>
      child.children.length
        ? pathsInside(child).map((path) => [child.name, ...path])
        : [[child.name]],
    );

/** The fields of watched queries that select the rows of some lists. */
export function watchedSelections(
  type: string,
  lists: Set<string>,
  cache: Cache,
  table: TypeTable,
): Selection[] {
  const search = (
    fields: Selection[],
    holder: string | undefined,
    place: "outside" | "in-list",
  ): Selection[] =>
    fields.flatMap((field) => {
      const inner = table.typeOf(holder, field.name);
      const here = lists.has(field.name) ? "in-list" : place;
      return here === "in-list" && inner === type ? [field] : search(field.children, inner, here);
    });
  const documents = new Set(watchedRequests(cache).map(({ query }) => query));
  return [...documents].flatMap((query) =>
    search(outlineOf(query).children, table.definition.roots.query, "outside"),
  );
}

/** The paths that a cached row has values for. Of a related row, only its own columns are taken. */
function shownPaths(row: Fields, resolve: Resolve, depth: number): Path[] {
  return Object.entries(row).flatMap(([key, value]): Path[] => {
    // A key with arguments cannot be asked for again, since the store has lost their types.
    if (key !== fieldNameOf(key)) return [];
    const [item] = toArray(value);
    const inner = resolve(item);
    if (!inner?.__typename) return depth < 0 && Array.isArray(value) ? [] : [[key]];
    if (depth < 0 || depth >= MAX_NESTING) return [];
    return shownPaths(inner, resolve, refOf(item) ? -1 : depth + 1).map((path) => [key, ...path]);
  });
}

const shownByRow = new WeakMap<Fields, Path[]>();

export const readingOf = ({
  field,
  fetchedWith,
  args,
}: Variant<DeclaredField>): Reading | undefined =>
  args && readArguments(field.rule, fetchedWith?.first ?? args);

/** The pages of one list read the same, unless a filter reads their cursor. */
export function pathsReadBy(variants: Variant<DeclaredField>[], table: TypeTable): Path[] {
  const readings = new Map<DeclaredField, Map<unknown, Reading | undefined>>();
  for (const variant of variants) {
    const reading = readingOf(variant);
    const key = reading?.window?.cursor ? reading : reading?.listKey;
    memo(readings, variant.field, () => new Map()).set(key, reading);
  }
  return [...readings].flatMap(([field, distinct]) => {
    const parent = table.parentOf(field);
    const read = [...distinct.values()].flatMap((each) => (each ? allPathsOf(each, field) : []));
    return parent ? [...read, [parent]] : read;
  });
}

/** What the cached variants filter by and sort by and, unless the row is going, what they show. */
export function needsOfVariants(
  type: string,
  variants: Variant<DeclaredField>[],
  row: "stays" | "goes",
  { cache, resolve }: Cached,
  table: TypeTable,
): Needs {
  const paths = new Set(pathsReadBy(variants, table));
  const shown = new Set<Fields>();
  const empty = new Set<string>();
  for (const variant of variants) {
    const sample = row === "stays" && resolve(variant.list?.rows?.[0]);
    if (sample) shown.add(sample);
    else if (row === "stays" && variant.list?.rows) empty.add(variant.field.name);
  }
  // An empty list has no row to show what is read of one, so the watched queries are asked.
  for (const path of empty.size
    ? watchedSelections(type, empty, cache, table).flatMap(pathsInside)
    : [])
    paths.add(path);
  for (const sample of shown)
    for (const path of memo(shownByRow, sample, () => shownPaths(sample, resolve, 0)))
      paths.add(path);

  const needs: Needs = new Map();
  for (const path of new Map([...paths].map((each) => [each.join(), each])).values()) {
    // A server may fail to follow the relations of a row that it has deleted.
    if (row === "stays" || !table.isComposite(table.typeOf(type, path[0] ?? "")))
      need(needs, type, path, table);
  }
  return needs;
}

/** Adds the cached fields of the edited row that its arguments set, such as an embedded array. */
export function needEdited(
  needs: Needs,
  type: string,
  args: Fields,
  { cache, resolve }: Cached,
  table: TypeTable,
): void {
  const key = table.keyFieldOf(type) ?? "";
  const inputs = givenInputs(args);
  const id = inputs.find(([name]) => name === key)?.[1];
  const row =
    id != null && resolve({ __ref: identify(cache, { __typename: type, [key]: id }) ?? " " });
  for (const path of row ? shownPaths(row, resolve, 0) : [])
    if (inputs.some(([name]) => setsField(name, path[0] ?? ""))) need(needs, type, path, table);
}

/** Equal for equal needs, whatever order they were found in. */
export const textOf = (needs: Needs): string =>
  [...needs]
    .map(([name, inner]) => (inner.size ? `${name}{${textOf(inner)}}` : name))
    .sort()
    .join();

/** A mutation's resolver may give placeholders for the fields of a related row, so only that row's key is asked for. */
export const withOnlyKeysOfRelations = (needs: Needs, type: string, table: TypeTable): Needs =>
  new Map(
    [...needs].map(([name, inner]): [string, Needs] => {
      const target = table.typeOf(type, name) ?? "";
      const key = table.keyFieldOf(target);
      return [
        name,
        key
          ? new Map([[key, new Map<string, Needs>()]])
          : withOnlyKeysOfRelations(inner, target, table),
      ];
    }),
  );
