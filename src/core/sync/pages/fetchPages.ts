// Fetches as much of a growing list as was loaded, page by page, and joins the pages into one result.
import type { Rule } from "../../model/rule.js";
import type { Cache } from "../../apollo/internals.js";
import type { Answer } from "../../apollo/requests.js";
import { argumentsOf, feedsOf, plainArgumentsOf, type Selection } from "../../apollo/selections.js";
import type { StoredField } from "../../apollo/storedFields.js";
import { asFields, at, lastOf, withValueAt, type Fields } from "../../model/values.js";
import type { FetchedWith, ListWithRows, Parts, Variant } from "../../model/variant.js";
import {
  AFTER,
  BEFORE,
  CURSOR,
  LAST,
  LIMITS,
  OFFSETS,
  PAGE_NUMBER,
  START,
} from "../../conventions/conventions.js";
import { defaultPage } from "../../conventions/paging.js";
import { PART_NAMES } from "../../conventions/parts.js";
import {
  cluesOf,
  continueFrom,
  countsPages,
  isUnderstood,
  pagesCounted,
  type Direction,
  type Progress,
} from "./continuation.js";
import { identityOfRow, isSameRow, shownList } from "./pagedFields.js";
import { PageLog, type RowsWanted } from "./PageLog.js";

export interface Paging {
  cache: Cache;
  variant: Variant;
  selection: Pick<Selection, "node">;
  /** The variables of the first page. */
  start: Fields;
  /** `fetchMore` may add rows during the refetch, so the log is asked anew for each page. */
  log: PageLog;
  wanted(this: void): RowsWanted;
  /** The list as its query shows it now. */
  shown(this: void): unknown;
  /** Sends each set of variables once. */
  fetchPage(this: void, variables: Fields): Promise<Answer>;
}

/** A list's pages, joined. It is `"short"` if the server has more of the loaded rows, and they could not be had. */
export interface FetchedPages {
  value: unknown;
  end: "complete" | "short";
  /** Absent if one page was enough. */
  fetchedWith?: FetchedWith;
  /** The variables of its later pages. */
  asked: Fields[];
  /** The requests that brought it, and the totals that they gave. */
  requests: Set<Answer>;
  totals: Set<number | undefined>;
}

/** An empty page does not show which of its fields has the rows, so the cached list says that. */
function listIn(
  value: unknown,
  { variant: { list, field }, cache }: Paging,
): ListWithRows | undefined {
  const shape = { rows: list?.paths.rows?.join(".") };
  return shownList(value, { shape, ...field.rule } as Rule, cache);
}

/** The variables with a new value for the first argument that has such a name and that they feed. */
function withArgument(
  variables: Fields,
  isNamed: (name: string) => boolean,
  next: (old: unknown) => unknown,
  { selection, variant }: Paging,
): Fields | undefined {
  for (const { variable, path } of feedsOf(selection)) {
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

/** Asks for no more rows than are missing. Gives `undefined` where the page size cannot be changed. */
function shortened(variables: Fields, missing: number, paging: Paging): Fields | undefined {
  const shorten = (limit: unknown): unknown =>
    typeof limit === "number" ? Math.min(limit, missing) : limit;
  const isLimit = (name: string): boolean => LIMITS.includes(name);
  const isInKey =
    paging.log.of(paging.variant)?.via !== "updateQuery" &&
    Object.keys(paging.variant.args ?? {}).some(isLimit);
  return isInKey ? undefined : withArgument(variables, isLimit, shorten, paging);
}

/** The request for the rows after the first `length`, or `null` if those are enough. */
function sized(variables: Fields, length: number, paging: Paging): Fields | null {
  const { least, most } = paging.wanted();
  return shortened(variables, most - length, paging) ?? (length < least ? variables : null);
}

/** The variables of the page that follows `list`, going by the usual names. */
function nextByName(
  list: ListWithRows,
  variables: Fields,
  direction: Direction,
  paging: Paging,
): Fields | null | undefined {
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
    ? sized(next, length, paging)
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
  const listed = new Set(list.rows.map((row) => identityOfRow(row, cache)));
  let joined = value;
  for (const path of [list.paths.rows, list.paths.edges]) {
    if (!path) continue;
    const old = at(value, path) as unknown[];
    const added = (at(page, path) as unknown[]).filter(
      (_, index) => !listed.has(identityOfRow(more.rows[index], cache)),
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

/** The variables of the next page by the way that the app pages, or `undefined` if that is not known. */
function nextLikeApp(progress: Progress, paging: Paging): Fields | null | undefined {
  const { joined, last } = paging.log.of(paging.variant) ?? {};
  if (!joined || !isUnderstood(joined.continuation)) return undefined;
  const { least, most } = paging.wanted();
  const next = continueFrom(paging.start, joined.continuation, progress);
  if (!countsPages(joined.continuation))
    return next && progress.length < most ? sized(next, progress.length, paging) : null;
  return progress.length < least ||
    progress.pages < pagesCounted(joined.continuation, last?.variables)
    ? next
    : null;
}

/**
 * Sends the later pages at once, so that they can share a request. It guesses that each page is full, and that
 * each cursor is the one that was used before. From the first page for which that is wrong, they are fetched in turn.
 */
export function fetchAhead(paging: Paging): void {
  const { loaded, joined } = paging.log.of(paging.variant) ?? {};
  for (let pages = 0; loaded?.firstPage; pages++) {
    const length = loaded.firstPage * (pages + 1);
    const before = length < paging.wanted().most ? joined?.asked[pages] : undefined;
    const variables =
      nextLikeApp({ clues: [], length, pages }, paging) ??
      (before && sized(before, length, paging));
    if (!variables) return;
    void paging.fetchPage(variables);
  }
}

/** The pages that have been fetched so far. */
interface Loaded {
  list: ListWithRows;
  lastPage: ListWithRows;
  variables: Fields;
  /** How many have followed the first. */
  pages: number;
}

/** The variables of the next page: `null` if no more is needed, and `undefined` if they are not known. */
function nextPage(
  { list, lastPage, variables, pages }: Loaded,
  direction: Direction,
  paging: Paging,
): Fields | null | undefined {
  const { length } = list.rows;
  const limit = defaultPage(argumentsOf(paging.selection, variables))?.limit ?? 0;
  const isFull = lastPage.rows.length >= Math.max(1, limit) && list.count !== length;
  const hasMore = direction === "forwards" ? list.next : (list.previous ?? lastPage.next);
  if (!(hasMore ?? isFull)) return null;
  const next = nextLikeApp({ clues: cluesOf(lastPage, direction), length, pages }, paging);
  if (next !== undefined) return next;
  return length < paging.wanted().most ? nextByName(list, variables, direction, paging) : null;
}

const directionOf = ({ log, variant, selection, start }: Paging): Direction =>
  log.of(variant)?.joined?.direction ??
  (argumentsOf(selection, start)[LAST] == null ? "forwards" : "backwards");

/**
 * A chat gains rows at the end that the user sees, and must not lose its oldest ones for that. So it wants the
 * rows that it shows, and the new ones. Its edges have cursors, so what a last page brings beyond those can be cut off.
 */
function keepingOldest(first: ListWithRows, paging: Paging): Paging | undefined {
  const { cache, variant, log } = paging;
  const isChat = directionOf(paging) === "backwards" && asFields(first.edges?.[0])?.cursor != null;
  if (!isChat || !(log.of(variant)?.joined ?? variant.field.rule)) return undefined;
  function wanted(): RowsWanted {
    const shown = listIn(paging.shown(), paging)?.rows ?? [];
    const added = first.rows.filter((row) => !shown.some((each) => isSameRow(each, row, cache)));
    return { least: shown.length + added.length, most: shown.length + added.length };
  }
  return { ...paging, wanted };
}

/** A connection with only its last rows. */
function withLastRows(
  value: unknown,
  { paths, edges = [] }: ListWithRows,
  length: number,
): unknown {
  if (edges.length <= length) return value;
  const parts = {
    rows: (at(value, paths.rows ?? paths.edges ?? []) as unknown[]).slice(-length),
    edges: edges.slice(-length),
  };
  const all: Parts = { ...parts, start: asFields(parts.edges[0])?.cursor, previous: true };
  return PART_NAMES.reduce(
    (next, part) => (paths[part] && part in all ? withValueAt(next, paths[part], all[part]) : next),
    value,
  );
}

/** `field` is the list in the answer to the `first` page. */
export async function fetchPages(
  field: StoredField,
  first: Answer,
  paging: Paging,
): Promise<FetchedPages> {
  const firstPage = listIn(field.value, paging);
  const chat = firstPage && keepingOldest(firstPage, paging);
  const pages = await fetchInTurn(field, first, chat ?? paging);
  const list = chat && pages.asked.length > 0 && listIn(pages.value, paging);
  return list ? { ...pages, value: withLastRows(pages.value, list, chat.wanted().most) } : pages;
}

async function fetchInTurn(
  field: StoredField,
  first: Answer,
  paging: Paging,
): Promise<FetchedPages> {
  const { cache, variant, selection, start, log } = paging;
  const direction = directionOf(paging);
  const list = listIn(field.value, paging);
  const requests = new Set([first.sharedWith ?? first]);
  const result: FetchedPages = {
    value: field.value,
    end: "complete",
    requests,
    totals: new Set(),
    asked: [],
  };
  if (!list)
    return log.of(variant)?.joined && field.value !== null ? { ...result, end: "short" } : result;

  let loaded: Loaded = { list, lastPage: list, variables: start, pages: 0 };
  for (let hasGrown = true; hasGrown;) {
    const variables = nextPage(loaded, direction, paging);
    if (variables === null) break;
    const answer = variables && (await paging.fetchPage(variables));
    const page = at(answer?.write?.result, field.resultPath);
    const lastPage = listIn(page, paging);
    if (!answer || !lastPage) {
      const pages = log.of(variant);
      if (pages ? pages.joined : loaded.list.next) result.end = "short";
      break;
    }
    requests.add(answer.sharedWith ?? answer);
    result.asked.push(variables);
    // A count that is the first page's length, or is no whole number, may not be a total of the rows.
    if (Number.isInteger(list.count) && list.count !== list.rows.length)
      result.totals.add(list.count).add(lastPage.count);
    result.value = join(result.value, loaded.list, page, lastPage, direction, cache);
    const longer = listIn(result.value, paging) ?? loaded.list;
    hasGrown = longer.rows.length > loaded.list.rows.length;
    loaded = { list: longer, lastPage, variables, pages: loaded.pages + 1 };
    const [from, last] = [start, variables].map((each) => plainArgumentsOf(selection, each)) as [
      Fields,
      Fields,
    ];
    result.fetchedWith = { first: from, last, returned: lastPage.rows.length, joined: true };
  }
  return result;
}
