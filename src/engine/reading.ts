// What a variant's arguments mean under a rule.
import { all, isObject, isPlain, memo, own, type Fields, type Maybe } from "../values.js";
import type { Variant } from "./change.js";
import { compareValues } from "./compare.js";
import { isBlank } from "./match.js";
import type { Page, Rule, SortKey } from "./rule.js";
import type { Reason } from "./verdict.js";

/** Paging, counted from the end that the page is anchored to. */
export interface Window {
  offset: number;
  limit?: number;
  cursor?: string;
  backwards: boolean;
}

export interface Reading {
  filter: (row: Fields) => Maybe;
  /** Empty for no order; `undefined` for an unknown one. */
  sort?: readonly SortKey[];
  /** `undefined` if the paging is not understood. */
  window?: Window;
  /** Equal for variants that are pages of the same server list. */
  group: string;
  /** The variant is the start of the server's list, and has no fixed size. */
  growing?: boolean;
  /** The last page fetched into a growing list came back short. */
  short?: boolean;
}

const PAGING_NAME = /^(page|per_?page|page_?(size|number|index)|cursor|start|top|size)$/i;

const defaultPage = ({
  limit,
  take,
  first,
  last,
  offset,
  skip,
  after,
  before,
}: Fields): Page | undefined =>
  first != null && last != null
    ? undefined
    : ({
        limit: limit ?? take ?? first ?? last,
        offset: offset ?? skip,
        after,
        before,
        fromEnd: last != null,
      } as Page);

function toWindow(page: Page | undefined): Window | undefined {
  if (!page) return;
  const { after, before } = page;
  const offset = page.offset ?? 0;
  const limit = page.limit ?? undefined;
  const backwards = !!page.fromEnd || (!!before && limit === undefined);
  const valid =
    Number.isInteger(offset) && (limit === undefined || (Number.isInteger(limit) && limit >= 0));
  if (valid && !(backwards ? after : before))
    return { offset, limit, backwards, cursor: after || before || undefined };
}

/** Calls `read` with the arguments, and deletes from `unread` each value that it looks at. */
function consume<T>(args: Fields, unread: Fields, read: (args: Fields) => T): T {
  const spy = (source: Fields, left: unknown): Fields =>
    new Proxy(source, {
      // A function that spreads all the arguments has not thereby accounted for any.
      ownKeys() {
        if (source === args) left = undefined;
        return Object.keys(source);
      },
      get(_, key: string) {
        const value = source[key];
        if (isPlain(own(source, key)))
          return spy(value as Fields, isObject(left) && own(left, key));
        if (isObject(left)) delete left[key];
        return value;
      },
    });
  return read(spy(args, unread));
}

function equalityFilter(row: Fields, args: Fields, nested?: boolean): Maybe {
  return all(
    Object.entries(args).map(([name, wanted]) => {
      if (isBlank(wanted)) return true;
      if (typeof wanted === "object") {
        return !nested && isObject(wanted) && (name === "where" || name === "filter")
          ? equalityFilter(row, wanted, true)
          : undefined;
      }
      if (!(name in row)) return undefined;
      const value = row[name];
      if (value instanceof Date) return compareValues(value, wanted) === 0;
      // An ID may be a number on one side and a string on the other.
      return typeof value === "object"
        ? value
          ? undefined
          : false
        : `${value as string}` === `${wanted as string}`;
    }),
  );
}

const readings = new WeakMap<Rule, WeakMap<Fields, Reading>>();

/** Reads one set of arguments. A key's arguments are parsed once, so this runs once for each key. */
export const readArguments = (rule: Rule, args: Fields): Reading =>
  memo(
    memo(readings, rule, () => new WeakMap()),
    args,
    (): Reading => {
      const { filter, sort = [], page } = rule;
      const unread = JSON.parse(JSON.stringify(args)) as Fields;
      const window = toWindow(
        consume(args, unread, typeof page === "function" ? page : defaultPage),
      );
      const group = JSON.stringify(unread);
      const keys = typeof sort === "function" ? consume(args, unread, sort) : sort;
      const hidesPaging =
        !filter &&
        Object.keys(unread).some((name) => PAGING_NAME.test(name) && unread[name] != null);
      return {
        filter: (row) => (filter ? filter(row, args) : equalityFilter(row, unread)),
        sort: keys,
        window: hidesPaging ? undefined : window,
        group,
      };
    },
  );

/** Reads a variant, with what the link saw of the arguments that its key leaves out. */
export function readVariant(rule: Rule, variant: Variant): Reading | Reason {
  const { args, seen, list } = variant;
  const declared = rule.page === "growing";
  if (!args) return "unreadable-key";
  if (variant.nested || (variant.partial && !seen?.first && !declared)) return "unknown-args";

  const reading = readArguments(rule, seen?.first ?? args);
  const latest = seen && readArguments(rule, seen.last);
  const { window } = reading;
  if (latest && !declared && latest.group !== reading.group) return "unknown-args";
  if (!list?.rows || !window) return reading;

  const length = list.rows.length;
  const overfull = length > window.limit! || seen?.joined;
  const unfinished = list.count! > length || (window.backwards ? list.previous : list.next);
  const paged = window.limit !== undefined || unfinished;
  const atStart = !window.offset && !window.cursor;
  const joins = variant.joins && paged && readArguments(rule, args).window?.limit === undefined;
  if (declared || (atStart && (overfull || joins))) {
    const short = latest && seen.returned < (latest.window?.limit ?? 0);
    return { ...reading, growing: true, short, window: { offset: 0, backwards: window.backwards } };
  }
  if (overfull) return "unknown-args";
  // With no limit in the arguments and more rows to come, the server has a page size of its own.
  return paged && window.limit === undefined && atStart
    ? { ...reading, window: { ...window, limit: length } }
    : reading;
}
