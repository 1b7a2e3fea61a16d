// Fetches as much of a growing list as was loaded, page by page, and joins the pages into one result.
import type { Cache, Write } from "../../apollo/internals.js";
import { identify } from "../../apollo/policies.js";
import { argumentsOf, feedsOf } from "../../apollo/selections.js";
import type { StoredField } from "../../apollo/storedFields.js";
import { asFields, at, isObject, lastOf, withValueAt, type Fields } from "../../model/values.js";
import type { FetchedWith, ListWithRows, Variant } from "../../model/variant.js";
import {
  AFTER,
  BEFORE,
  CURSOR,
  LAST,
  LIMITS,
  OFFSETS,
  PAGE_NUMBER,
  START,
} from "../../rules/conventions.js";
import { defaultPage } from "../../rules/paging.js";
import {
  cluesOf,
  continueFrom,
  countsPages,
  isUnderstood,
  type Direction,
  pagesCounted,
} from "./continuation.js";
import { shownList, type Pages } from "./PageLog.js";

export interface Paging {
  cache: Cache;
  /** The list in the first page's result. */
  field: StoredField;
  variant: Variant;
  /** Absent for a list that the link did not see being loaded. */
  pages: Pages | undefined;
  /** How many rows the cached list has now. `fetchMore` may add some meanwhile. */
  loaded(this: void): number;
  fetch(this: void, variables: Fields): Promise<Write | undefined>;
}

/** The variables with a new value for the first argument that has such a name and that they feed. */
function withArgument(
  variables: Fields,
  isNamed: (name: string) => boolean,
  next: (old: unknown) => unknown,
  { field, variant }: Paging,
): Fields | undefined {
  for (const { variable, path } of feedsOf(field.selection)) {
    const value = variables[variable];
    if (isNamed(lastOf(path) ?? "") && next(value) != null)
      return { ...variables, [variable]: next(value) };
    // The variable may be an input object, of which only later pages had this field.
    const input = { ...asFields(at(variant.fetchedWith?.last, path)), ...asFields(value) };
    const name = Object.keys(input).find(isNamed);
    if (name)
      return {
        ...variables,
        [variable]: { ...asFields(value), [name]: next(asFields(value)?.[name]) },
      };
  }
  return undefined;
}

/** Asks for no more rows than are missing. */
function shortened(variables: Fields, missing: number, paging: Paging): Fields {
  const shorten = (limit: unknown): unknown =>
    typeof limit === "number" ? Math.min(limit, missing) : limit;
  const isLimit = (name: string): boolean => LIMITS.includes(name);
  const isInKey =
    paging.pages?.via !== "updateQuery" && Object.keys(paging.variant.args ?? {}).some(isLimit);
  return (isInKey ? undefined : withArgument(variables, isLimit, shorten, paging)) ?? variables;
}

/** The variables of the page that follows `list`, going by the usual names. */
function nextByName(
  list: ListWithRows,
  variables: Fields,
  direction: Direction,
  paging: Paging,
): Fields | undefined {
  const { length } = list.rows;
  const [edge, end, cursorName] =
    direction === "forwards"
      ? [lastOf(list.edges ?? []), list.end, AFTER]
      : [list.edges?.[0], list.start, BEFORE];
  const cursor = end ?? asFields(edge)?.cursor;
  const isCursor = (name: string): boolean => name === cursorName || CURSOR.test(name);
  const next =
    (cursor == null ? undefined : withArgument(variables, isCursor, () => cursor, paging)) ??
    withArgument(
      variables,
      (name) => OFFSETS.includes(name) || START.test(name),
      () => length,
      paging,
    );
  return next
    ? shortened(next, paging.loaded() - length, paging)
    : withArgument(
        variables,
        (name) => PAGE_NUMBER.test(name),
        (page) => Number(page ?? 1) + 1,
        paging,
      );
}

/** The value with a further page's rows, and with that page's word on what lies beyond them. */
function join(
  value: unknown,
  list: ListWithRows,
  page: unknown,
  more: ListWithRows,
  direction: Direction,
  cache: Cache,
): unknown {
  const idOf = (row: unknown): unknown => (isObject(row) && identify(cache, row)) || row;
  const listed = new Set(list.rows.map(idOf));
  let joined = value;
  for (const path of [list.paths.rows, list.paths.edges]) {
    if (!path) continue;
    const old = at(value, path) as unknown[];
    const added = (at(page, path) as unknown[]).filter(
      (_, index) => !listed.has(idOf(more.rows[index])),
    );
    joined = withValueAt(
      joined,
      path,
      direction === "forwards" ? [...old, ...added] : [...added, ...old],
    );
  }
  // A list that grows at its top may have one flag only, such as `hasMore`.
  const flag = direction === "backwards" && list.paths.previous ? "previous" : "next";
  const cursor = direction === "forwards" ? "end" : "start";
  for (const part of more.rows.length ? ([flag, cursor] as const) : ([flag] as const)) {
    const path = list.paths[part];
    if (path) joined = withValueAt(joined, path, more[part]);
  }
  for (const { path, value: other } of more.others)
    if (other !== undefined && !Array.isArray(other)) joined = withValueAt(joined, path, other);
  return joined;
}

/** The pages that have been fetched so far. */
interface Loaded {
  value: unknown;
  list: ListWithRows;
  lastPage: ListWithRows;
  variables: Fields;
  /** How many have followed the first. */
  pages: number;
}

/** The variables of the next page: `null` at the list's end, and `undefined` if they are not known. */
function nextPage(
  { list, lastPage, variables, pages }: Loaded,
  start: Fields,
  direction: Direction,
  paging: Paging,
): Fields | null | undefined {
  const { length } = list.rows;
  const limit = defaultPage(argumentsOf(paging.field.selection, variables))?.limit ?? 0;
  const isFull = lastPage.rows.length >= Math.max(1, limit) && list.count !== length;
  const hasMore = direction === "forwards" ? list.next : (list.previous ?? lastPage.next);
  if (!(hasMore ?? isFull)) return null;
  const continuation = paging.pages?.joined?.continuation;
  if (!continuation || !isUnderstood(continuation))
    return nextByName(list, variables, direction, paging);
  const next = continueFrom(start, continuation, {
    clues: cluesOf(lastPage, direction),
    length,
    pages,
  });
  return next && !countsPages(continuation)
    ? shortened(next, paging.loaded() - length, paging)
    : next;
}

const isShort = ({ list, pages: fetched }: Loaded, { loaded, pages }: Paging): boolean =>
  list.rows.length < loaded() ||
  (!!pages?.joined && fetched < pagesCounted(pages.joined.continuation, pages.last.variables));

const directionOf = (pages: Pages | undefined, args: Fields): Direction =>
  pages?.joined?.direction ?? (args[LAST] == null ? "forwards" : "backwards");

/** The first page's result with the later pages joined to it. */
export interface Joined {
  write: Write;
  fetchedWith?: FetchedWith;
}

/** `undefined` if the server has more of the loaded rows, and there is no way to ask for them. */
export async function withLoadedPages(first: Write, paging: Paging): Promise<Joined | undefined> {
  const { cache, field, variant, pages } = paging;
  const { selection, resultPath, value } = field;
  const listOf = (each: unknown): ListWithRows | undefined =>
    shownList(each, variant.field.rule, cache);
  const argsOf = (variables: Fields): Fields =>
    JSON.parse(JSON.stringify(argumentsOf(selection, variables))) as Fields;
  const { variables: start = {} } = first;
  const direction = directionOf(pages, argsOf(start));
  const list = listOf(value);
  if (!list) return pages?.joined && value !== null ? undefined : { write: first };

  let loaded: Loaded = { value, list, lastPage: list, variables: start, pages: 0 };
  while (isShort(loaded, paging)) {
    const variables = nextPage(loaded, start, direction, paging);
    if (variables === null) break;
    const page = variables && at((await paging.fetch(variables))?.result, resultPath);
    const lastPage = listOf(page);
    if (!variables || !lastPage) {
      if (pages ? pages.joined : loaded.list.next) return undefined;
      break;
    }
    const joined = join(loaded.value, loaded.list, page, lastPage, direction, cache);
    const longer = listOf(joined) ?? loaded.list;
    const hasGrown = longer.rows.length > loaded.list.rows.length;
    loaded = { value: joined, list: longer, lastPage, variables, pages: loaded.pages + 1 };
    if (!hasGrown) break;
  }
  const fetchedWith = {
    first: argsOf(start),
    last: argsOf(loaded.variables),
    returned: loaded.lastPage.rows.length,
    joined: true,
  };
  return {
    write: { ...first, result: withValueAt(first.result, resultPath, loaded.value) as Fields },
    fetchedWith: loaded.pages ? fetchedWith : undefined,
  };
}
