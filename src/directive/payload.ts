// Reads a mutation's payload: did it succeed, and which of its objects are the rows?
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import type { Selection } from "../store/selections.js";
import { isObject, toArray, type Fields } from "../values.js";

const hasEntries = (errors: unknown): boolean => Array.isArray(errors) && errors.length > 0;
const isErrorMember = (value: Fields): boolean =>
  /(Errors?|Exception)$/.test(value.__typename as string);

/** The default `when`, for one root field's value. */
export const succeeded = (value: unknown): boolean =>
  isObject(value)
    ? !isErrorMember(value) &&
      !hasEntries(value.errors) &&
      !hasEntries(value.userErrors) &&
      value.ok !== false &&
      value.success !== false &&
      value.affected_rows !== 0
    : value != null && value !== false;

export interface Search {
  /** What tells a row from other rows; `undefined` for an object that is no row. */
  identity(object: Fields): string | undefined;
  /** Whether a row is of a type that the directive is likely to mean. */
  preferred(this: void, object: Fields): boolean;
  /** Whether the fragments under `selection` leave out some type, as those on a union do. */
  isUnion(object: Fields, selection: Selection): boolean;
  /** Whether a null in place of the row means "nothing happened". A deleted row is often null. */
  nullIsNothing: boolean;
}

interface Candidate {
  path: string;
  depth: number;
  rows: Fields[];
}

/** The rows under one root field. */
export function findRows(value: unknown, root: Selection, search: Search): Fields[] {
  const candidates: Candidate[] = [];
  let empty = false;

  function visit(
    values: readonly unknown[],
    selection: Selection,
    path: string,
    depth: number,
  ): void {
    const objects = values
      .filter(isObject)
      .filter((object) => !isErrorMember(object) && object.__typename !== "Query");
    // Payloads and edges may have ids of their own.
    const rows = objects.filter(
      (object) =>
        search.identity(object) &&
        (search.preferred(object) || !/(Payload|Edge)$/.test(object.__typename as string)),
    );
    if (rows.length) return void candidates.push({ path, depth, rows });
    empty ||= objects.length
      ? objects.some((object) => search.isUnion(object, selection))
      : !values.length || search.nullIsNothing;
    for (const child of selection.children) {
      const present = objects.filter((object) => object[child.key] !== undefined);
      if (present.length && child.children.length && !/^(user)?errors$/i.test(child.name)) {
        visit(
          present.flatMap((object) => toArray(object[child.key])),
          child,
          `${path}.${child.key}`,
          depth + 1,
        );
      }
    }
  }

  if (root.children.length) visit(toArray(value), root, root.key, 0);
  const preferred = candidates.filter(({ rows }) => rows.some(search.preferred));
  const pool = (preferred.length ? preferred : candidates).sort((a, b) => a.depth - b.depth);
  const best = pool[0];
  if (!best) {
    if (empty) return [];
    throw new CacheUpdateError("NO_ROW", root.name);
  }
  // The same row again, as in `{ todo, todoEdge { node } }`, or a list of its kind further in, is no rival.
  const rivals = pool.filter(
    ({ rows, depth }) =>
      rows[0]!.__typename !== best.rows[0]!.__typename ||
      (depth === best.depth && search.identity(rows[0]!) !== search.identity(best.rows[0]!)),
  );
  if (rivals.length) {
    const names = [best, ...rivals].map(
      ({ path, rows }) => `${path} (${rows[0]!.__typename as string})`,
    );
    throw new CacheUpdateError("AMBIGUOUS_ROW", names.join(", "));
  }
  return best.rows;
}
