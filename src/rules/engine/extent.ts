// Which part of the server's list does a variant hold?
import { hasRows, type DeclaredField, type List, type Variant } from "../../core/model/variant.js";
import type { Doubt } from "../../core/model/verdict.js";
import { coversAll, startsAtStart, type Window } from "../../core/conventions/paging.js";
import { readArguments, type Reading } from "../reading/reading.js";

export type DeclaredVariant = Variant<DeclaredField>;

export type Extent =
  | { kind: "unknown"; window?: undefined }
  /** Every row of the server's list. */
  | { kind: "whole"; window: Window }
  /** A window of fixed size. */
  | { kind: "page"; window: Window }
  /** The start of the server's list. `ended` if its last page came back short. */
  | { kind: "growing"; window: Window; ended: boolean }
  /** A count, or another value without rows. */
  | { kind: "no-rows"; window: Window };

export interface Meaning {
  reading: Reading;
  extent: Extent;
}

/** Whether a first page has room to spare, and so has every row of the server's list. */
export const holdsAll = (list: List | undefined, window: Window): boolean =>
  hasRows(list) &&
  startsAtStart(window) &&
  list.rows.length < window.limit &&
  !list.next &&
  !list.previous &&
  (list.count ?? 0) <= list.rows.length;

/** An array with holes is some pages of the list, rather than its start. */
function growing(variant: DeclaredVariant, { backwards }: Window): Extent | undefined {
  const { field, fetchedWith, list } = variant;
  if (!list?.edges && list?.rows?.includes(undefined)) return undefined;
  const limit = fetchedWith && readArguments(field.rule, fetchedWith.last).window?.limit;
  const ended = !!limit && limit < Infinity && fetchedWith.returned < limit;
  return { kind: "growing", ended, window: { offset: 0, limit: Infinity, backwards } };
}

/** Whether the cache joins later pages to the variant, because its key has no page size. */
const joinsPages = ({ key, field, args = {} }: DeclaredVariant): boolean =>
  key === "joining" && (readArguments(field.rule, args).window?.limit ?? Infinity) === Infinity;

/** On a bare count, `after` or `before` is more likely a filter. Some servers read a limit of 0 as none. */
function mayNotBePaging({ value, list, fetchedWith }: DeclaredVariant, window: Window): boolean {
  if (typeof value === "number") return !!window.cursor;
  return window.limit === 0 && !!list?.rows?.length && !fetchedWith?.joined;
}

/** `undefined` if the variant's arguments cannot explain its value. */
function extentOf(variant: DeclaredVariant, { window }: Reading): Extent | undefined {
  const { list, field, fetchedWith } = variant;
  if (!window) return { kind: "unknown" };
  if (mayNotBePaging(variant, window)) return undefined;
  if (!list?.rows) return { kind: "no-rows", window };
  if (variant.key === "sliced") return undefined;
  if (field.rule.page === "growing") return growing(variant, window);

  const { length } = list.rows;
  const overfull = length > window.limit || fetchedWith?.joined;
  const unfinished = (list.count ?? 0) > length || (window.backwards ? list.previous : list.next);
  const paged = window.limit < Infinity || unfinished;
  if (startsAtStart(window) && (overfull || (paged && joinsPages(variant))))
    return growing(variant, window);
  if (overfull) return undefined;
  if (!coversAll(window)) return { kind: "page", window };
  // With no limit in the arguments and more rows to come, the server has a page size of its own.
  return unfinished
    ? { kind: "page", window: { ...window, limit: length } }
    : { kind: "whole", window };
}

/** Reads a variant, with what the link saw of the arguments that its key leaves out. */
export function readVariant(variant: DeclaredVariant): Meaning | Doubt {
  const { args, fetchedWith, field } = variant;
  if (!args) return { reason: "unreadable-key" };
  const reading = readArguments(field.rule, fetchedWith?.first ?? args);
  const argumentsAreKnown =
    field.rule.page === "growing" ||
    ((variant.key === "complete" || fetchedWith?.first) &&
      (!fetchedWith || readArguments(field.rule, fetchedWith.last).listKey === reading.listKey));
  const extent = argumentsAreKnown && !variant.nested ? extentOf(variant, reading) : undefined;
  return extent ? { reading, extent } : { reason: "unknown-args" };
}
