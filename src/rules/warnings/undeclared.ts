import { fieldNameOf } from "../../core/apollo/keys.js";
import { isType } from "../../core/apollo/policies.js";
import { entityIn } from "../../core/apollo/stores.js";
import { closestTo } from "../../development/spelling.js";
import { rowsOf } from "../../core/model/change.js";
import { isPlain, refOf, ROOT, type Fields } from "../../core/model/values.js";
import { listKeyOf } from "../../core/model/variant.js";
import type { Resolve } from "../../core/model/view.js";
import { readList } from "../../core/conventions/shape.js";
import { warn, type AppliedResult } from "../../development/warn.js";

/** A stored array, or an inline wrapper of one. */
interface CachedList {
  path: string[];
  /** The type of its first row, unless it is empty. */
  rowType: unknown;
  /** The type of the objects without ids that it is a field of, where they are the items of the array at `path`. */
  holderType?: string;
}

const mayBeList = (value: unknown): boolean =>
  Array.isArray(value)
    ? value.every((item) => typeof item === "object")
    : isPlain(value) && !refOf(value);

function listsIn(holder: Fields, trail: string[], resolve: Resolve): CachedList[] {
  return Object.entries(holder).flatMap(([key, value]) => {
    if (!mayBeList(value)) return [];
    const path = [...trail, fieldNameOf(key)];
    const rows = readList(value, resolve)?.rows;
    if (!rows) return listsIn(value as Fields, path, resolve);
    return [{ path, rowType: resolve(rows[0])?.__typename }, ...listsInRow(rows[0], path, resolve)];
  });
}

/** No rule reaches a list inside a row that has no id. Only the outer list can be declared. */
function listsInRow(row: unknown, path: string[], resolve: Resolve): CachedList[] {
  if (!isPlain(row) || refOf(row)) return [];
  const holderType = row.__typename as string;
  return listsIn(row, path, resolve).map(({ rowType }) => ({ path, rowType, holderType }));
}

function isCoveredBy(declared: readonly string[], { path, holderType }: CachedList): boolean {
  const isPrefix = path.every((name, index) => name === declared[index]);
  return isPrefix && (!holderType || declared.length === path.length);
}

function warningOf(key: string, { rowType, holderType }: CachedList, near?: string): string {
  const ignore = `say that this is meant with lists: { "${key}": false }.`;
  if (holderType)
    return (
      `${key} has ${holderType} objects with no id, so their lists of ${rowType as string} are not updated. ` +
      `Select their ids, declare ${key} with dependsOn, or ${ignore}`
    );
  const guess = near ? `Is "${near}" in lists meant to be "${key}"? ` : "";
  return `${key} is a cached list with no rule, so it is not updated. ${guess}Declare it in lists, or ${ignore}`;
}

/** Warns of each cached list of a changed row's type that has no rule, and so stays as it was. */
export function warnOfUndeclaredLists({
  tracked,
  operation: { settings },
  changes,
  outcomes,
}: AppliedResult): void {
  const { cache, state } = tracked;
  const rows = changes.filter(({ kind }) => kind === "declared").flatMap(rowsOf);
  const types = new Set<unknown>(rows.map(({ type }) => type));
  if (!types.size || settings.schema) return;
  const { resolve } = tracked.draftOfRoot();
  const reached = new Set(
    outcomes.map(({ variant }) => `${variant.id} ${fieldNameOf(variant.path[0])}`),
  );
  const wrappers = new Set(outcomes.map(({ variant }) => refOf(variant.value)));
  const cached = new Set(outcomes.map(({ variant }) => listKeyOf(variant.field)));
  const unused = settings.lists
    .filter(({ of }) => types.has(of))
    .map(listKeyOf)
    .filter((key) => !cached.has(key));

  for (const id of state.index.where("(lists)", (fields) =>
    Object.values(fields).some(mayBeList),
  )) {
    const entity = entityIn(state.root, id) ?? {};
    const type = id === ROOT ? "Query" : (entity.__typename as string);
    if (wrappers.has(id) || (id !== ROOT && id.startsWith("ROOT_"))) continue;
    for (const found of listsIn(entity, [], resolve)) {
      const { path, rowType } = found;
      const key = [type, ...path].join(".");
      const isDeclared = settings.lists.some(
        (list) =>
          (type === list.type || isType(cache, type, list.type)) && isCoveredBy(list.path, found),
      );
      if (isDeclared || reached.has(`${id} ${path[0]}`) || settings.ignoredLists?.includes(key))
        continue;
      const near = closestTo(key, unused, 2);
      if (types.has(rowType) || (near && !rowType && !found.holderType))
        warn(settings, warningOf(key, found, near));
    }
  }
}
