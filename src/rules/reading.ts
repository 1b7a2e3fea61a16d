// What a set of arguments means under a rule.
import type { Rule, SortKey } from "../model/rule.js";
import { memo } from "../model/tables.js";
import { isObject, isPlain, own, type Fields, type Maybe } from "../model/values.js";
import { defaultFilter } from "./defaultFilter.js";
import { defaultPage, hidesPaging, toWindow, type Window } from "./paging.js";

export interface Reading {
  filter: (row: Fields) => Maybe;
  /** Empty for no order; `undefined` for an unknown one. */
  sort: readonly SortKey[] | undefined;
  /** `undefined` if the paging is not understood. */
  window: Window | undefined;
  /** The arguments less paging. It is equal for pages of the same server list. */
  listKey: string;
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

function read({ filter, sort = [], page }: Rule, args: Fields): Reading {
  const unread = JSON.parse(JSON.stringify(args)) as Fields;
  const window = toWindow(consume(args, unread, typeof page === "function" ? page : defaultPage));
  const listKey = JSON.stringify(unread);
  const keys = typeof sort === "function" ? consume(args, unread, sort) : sort;
  return {
    filter: filter ? (row) => filter(row, args) : defaultFilter(unread),
    sort: keys,
    window: !filter && hidesPaging(unread) ? undefined : window,
    listKey,
  };
}

const readings = new WeakMap<Rule, WeakMap<Fields, Reading>>();

/** A key's arguments are parsed once, so the rule's functions run once for each key. */
export const readArguments = (rule: Rule, args: Fields): Reading =>
  memo(
    memo(readings, rule, () => new WeakMap()),
    args,
    () => read(rule, args),
  );
