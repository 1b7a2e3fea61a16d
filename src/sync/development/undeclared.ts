import { ROOT } from "../../apollo/internals.js";
import { fieldNameOf } from "../../apollo/keys.js";
import { isType } from "../../apollo/policies.js";
import { closestTo } from "../../errors/spelling.js";
import { rowsOf } from "../../model/change.js";
import { isPlain, refOf, type Fields } from "../../model/values.js";
import type { Resolve } from "../../model/view.js";
import { readList } from "../../rules/shape.js";
import { listKeyOf, warn, type Settled } from "./warn.js";

/** A stored array, or an inline wrapper of one. */
interface CachedList {
  path: string[];
  /** The type of its first row, unless it is empty. */
  rowType: unknown;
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
    if (rows) return [{ path, rowType: resolve(rows[0])?.__typename }];
    return listsIn(value as Fields, path, resolve);
  });
}

/** Warns of each cached list of a changed row's type that has no rule, and so stays as it was. */
export function warnOfUndeclaredLists({
  tracked,
  operation: { settings },
  changes,
  outcomes,
}: Settled): void {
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
    .filter(({ rule }) => types.has(rule.of))
    .map(listKeyOf)
    .filter((key) => !cached.has(key));

  for (const id of state.index.where("(lists)", (fields) =>
    Object.values(fields).some(mayBeList),
  )) {
    const entity = state.root.lookup(id) ?? {};
    const type = id === ROOT ? "Query" : (entity.__typename as string);
    if (wrappers.has(id) || (id !== ROOT && id.startsWith("ROOT_"))) continue;
    for (const { path, rowType } of listsIn(entity, [], resolve)) {
      const key = [type, ...path].join(".");
      const isDeclared = settings.lists.some(
        (list) =>
          (type === list.type || isType(cache, type, list.type)) &&
          `${list.path.join(".")}.`.startsWith(`${path.join(".")}.`),
      );
      if (isDeclared || reached.has(`${id} ${path[0]}`) || settings.ignoredLists.includes(key))
        continue;
      const near = closestTo(key, unused, 2);
      if (types.has(rowType) || (near && !rowType))
        warn(
          settings,
          `${key} is a cached list with no rule, so it is not updated. ` +
            (near ? `Is "${near}" in lists meant to be "${key}"? ` : "") +
            `Declare it in lists, or say that this is meant with lists: { "${key}": false }.`,
        );
    }
  }
}
