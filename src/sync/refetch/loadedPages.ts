// Fetches as much of a growing list as was loaded, page by page, and joins the pages into one result.
import type { Cache, Write } from "../../apollo/internals.js";
import { identify } from "../../apollo/policies.js";
import { argumentsOf, feedsOf } from "../../apollo/selections.js";
import type { ResultPath, StoredField } from "../../apollo/storedFields.js";
import { asFields, isObject, lastOf, withValueAt, type Fields } from "../../model/values.js";
import { hasRows, type FetchedWith, type ListWithRows, type Variant } from "../../model/variant.js";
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
import { readList } from "../../rules/shape.js";

export interface Paging {
  cache: Cache;
  field: StoredField;
  variant: Variant;
  /** How many rows the cached list has now. `fetchMore` may add some meanwhile. */
  loaded(this: void): number;
  fetch(this: void, variables: Fields): Promise<Write | undefined>;
}

const at = (holder: unknown, path: ResultPath): unknown =>
  path.reduce((value, key) => (value as Fields | null | undefined)?.[key], holder);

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

type Direction = "forwards" | "backwards";

/** The variables of the page that follows `list`, asking for no more rows than are missing. */
function nextPage(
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
  if (!next)
    return withArgument(
      variables,
      (name) => PAGE_NUMBER.test(name),
      (page) => Number(page ?? 1) + 1,
      paging,
    );
  const shorten = (limit: unknown): unknown =>
    typeof limit === "number" ? Math.min(limit, paging.loaded() - length) : limit;
  const isLimit = (name: string): boolean => LIMITS.includes(name);
  const isInKey = Object.keys(paging.variant.args ?? {}).some(isLimit);
  return (isInKey ? undefined : withArgument(next, isLimit, shorten, paging)) ?? next;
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
  const [flag, cursor] =
    direction === "forwards" ? (["next", "end"] as const) : (["previous", "start"] as const);
  for (const part of more.rows.length ? [flag, cursor] : [flag]) {
    const path = list.paths[part];
    if (path) joined = withValueAt(joined, path, more[part]);
  }
  return joined;
}

/** `first` with the field's later pages joined to it, and what the whole was fetched with. */
export async function withLoadedPages(
  first: Write,
  paging: Paging,
): Promise<[Write, FetchedWith?]> {
  const { cache, field, variant } = paging;
  const { selection, resultPath } = field;
  const listOf = (value: unknown): ListWithRows | undefined => {
    const list = readList(value, asFields, variant.field.rule?.shape);
    return hasRows(list) ? list : undefined;
  };
  const argsOf = (variables: Fields): Fields =>
    JSON.parse(JSON.stringify(argumentsOf(selection, variables))) as Fields;
  let { variables = {} } = first;
  let { value } = field;
  let fetchedWith: FetchedWith | undefined;
  const firstArgs = argsOf(variables);
  const direction = firstArgs[LAST] == null ? "forwards" : "backwards";

  for (let list = listOf(value); list && list.rows.length < paging.loaded();) {
    const returned = fetchedWith?.returned ?? list.rows.length;
    const hasMore = direction === "forwards" ? list.next : list.previous;
    const mayGoOn =
      hasMore ??
      (returned > 0 &&
        returned >= (defaultPage(argsOf(variables))?.limit ?? 0) &&
        list.count !== list.rows.length);
    const next = mayGoOn ? nextPage(list, variables, direction, paging) : undefined;
    const page = next && at((await paging.fetch(next))?.result, resultPath);
    const more = listOf(page);
    if (!next || !more) break;
    variables = next;
    value = join(value, list, page, more, direction, cache);
    fetchedWith = {
      first: firstArgs,
      last: argsOf(next),
      returned: more.rows.length,
      joined: true,
    };
    const longer = listOf(value);
    list = longer?.rows.length === list.rows.length ? undefined : longer;
  }
  return [
    { ...first, result: withValueAt(first.result, resultPath, value) as Fields },
    fetchedWith,
  ];
}
