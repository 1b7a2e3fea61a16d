// What a set of arguments means under a rule.
import type { Dialect, Rule, SortKey } from "../../core/model/rule.js";
import { memo, remember } from "../../core/model/tables.js";
import {
  isObject,
  isPlain,
  mapValues,
  own,
  pick,
  same,
  toArray,
  type Fields,
  type Maybe,
} from "../../core/model/values.js";
import { defaultFilter, testsOf, type IsNoTest } from "./defaultFilter.js";
import { defaultPage, hidesPaging, toWindow, type Window } from "../../core/conventions/paging.js";

export interface Reading {
  /** The arguments, with the rule's defaults. */
  args: Fields;
  /** `undefined` if every row passes. */
  filter: Filter | undefined;
  /** The arguments that the default reading finds null. */
  nulls: string[];
  /** Empty for no order; `undefined` for an unknown one. */
  sort: readonly SortKey[] | undefined;
  /** Where there is no order: one that the server tends to follow all the same. */
  usualSort: readonly SortKey[] | undefined;
  /** `undefined` if the paging is not understood. */
  window: Window | undefined;
  /** The arguments less paging, and how many keys they sort by. It is equal for pages of the same server list. */
  listKey: string;
  /** The arguments less paging and order. It is equal for variants that have the same rows. */
  filterKey: string;
  /** The arguments that chose the order. */
  orderKey: string;
}

export type Filter = (row: Fields, isNoTest: IsNoTest) => Maybe;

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

/** Leaves out the objects that `consume` has emptied. */
const textOf = (args: Fields): string =>
  JSON.stringify(args, (name, value: unknown) =>
    name && isPlain(value) && !Object.keys(value).length ? undefined : value,
  );

/** A dialect may tell `{}` from nothing inside a filter, so only the top level is tidied. */
const withoutEmpty = (args: Fields): string =>
  JSON.stringify(pick(args, (name) => textOf({ value: args[name] }) !== "{}"));

function withDefaults(args: Fields, defaults: object | undefined): Fields {
  if (!defaults) return args;
  const entries = Object.entries({
    ...defaults,
    ...pick(args, (name) => args[name] !== undefined),
  });
  return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
}

function read(rule: Rule, given: Fields): Reading {
  const { filter, sort = [], page } = rule as Rule & Partial<Dialect>;
  const args = withDefaults(given, rule.defaults);
  const unread = JSON.parse(JSON.stringify(args)) as Fields;
  const window = toWindow(consume(args, unread, typeof page === "function" ? page : defaultPage));
  const unpaged = withoutEmpty(unread);
  const listArgs = JSON.parse(unpaged) as Fields;
  const order = typeof sort === "function" ? consume(args, unread, sort) : sort;
  const usualSort = order?.[0]?.usual ? order : undefined;
  const keys = usualSort ? [] : order;
  const orderArgs = pick(listArgs, (name) => listArgs[name] && !same(listArgs[name], unread[name]));
  const tests = filter ? [] : testsOf(unread);
  return {
    args,
    filter: filter ? (row) => filter(row, args) : tests.length ? defaultFilter(tests) : undefined,
    nulls: tests.filter(([, wanted]) => wanted === null).map(([name]) => name),
    sort: keys,
    usualSort,
    window: !filter && hidesPaging(unread) ? undefined : window,
    // Some servers order a list only if it is paged.
    listKey: `${unpaged} ${keys?.length}`,
    filterKey: withoutEmpty(unread),
    orderKey: JSON.stringify(mapValues(orderArgs, toArray)),
  };
}

/** One rule's readings: by their arguments, and the first of each server list. */
interface Readings {
  byArguments: WeakMap<Fields, Reading>;
  byList: Map<string, Reading>;
}

const noReadings = (): Readings => ({ byArguments: new WeakMap(), byList: new Map() });
const readings = new WeakMap<Rule, Readings>();

/**
 * A key's arguments are parsed once, so the rule's functions run once for each key. The pages of one list
 * share their sort keys, so that a change makes one order for all of them.
 */
export function readArguments(rule: Rule, args: Fields): Reading {
  const { byArguments, byList } = memo(readings, rule, noReadings);
  const known = byArguments.get(args);
  if (known) return known;
  const reading = read(rule, args);
  const first = byList.get(reading.listKey) ?? remember(byList, reading.listKey, reading);
  if (same(first.sort, reading.sort)) reading.sort = first.sort;
  byArguments.set(args, reading);
  return reading;
}
