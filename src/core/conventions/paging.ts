// Reads a variant's paging arguments.
import type { Page } from "../model/rule.js";
import type { Fields } from "../model/values.js";
import {
  AFTER,
  BEFORE,
  CURSOR,
  FIRST,
  LAST,
  LIMITS,
  OFFSETS,
  PAGE_NUMBER,
  PAGE_SIZE,
  START,
  VAGUE_SIZE,
} from "./conventions.js";

/** Paging, counted from the end that the page is anchored to. */
export interface Window {
  offset: number;
  /** `Infinity` if there is none. */
  limit: number;
  cursor?: string;
  backwards: boolean;
}

const OTHER_PAGING = [PAGE_SIZE, PAGE_NUMBER, CURSOR, START, VAGUE_SIZE];

export const isPageSize = (name: string): boolean =>
  LIMITS.includes(name) || PAGE_SIZE.test(name) || VAGUE_SIZE.test(name);

/** Whether some argument looks like paging that the default reading does not know. */
export const hidesPaging = (args: Fields): boolean =>
  Object.keys(args).some(
    (name) => args[name] != null && OTHER_PAGING.some((each) => each.test(name)),
  );

export function defaultPage(args: Fields): Page | undefined {
  const [limit, offset] = [LIMITS, OFFSETS].map((names) =>
    names.map((name) => args[name]).find((value) => value != null),
  );
  const page = {
    limit,
    offset,
    after: args[AFTER],
    before: args[BEFORE],
    fromEnd: args[LAST] != null,
  };
  return page.fromEnd && args[FIRST] != null ? undefined : (page as Page);
}

export function toWindow(page: Page | undefined): Window | undefined {
  if (!page) return undefined;
  const { after, before } = page;
  const offset = page.offset ?? 0;
  const limit = page.limit ?? Infinity;
  const backwards = !!page.fromEnd || (!!before && limit === Infinity);
  const validLimit = page.limit == null || (Number.isInteger(limit) && limit >= 0);
  if (!Number.isInteger(offset) || !validLimit || (backwards ? after : before)) return undefined;
  return { offset, limit, backwards, cursor: after || before || undefined };
}

export const startsAtStart = ({ offset, cursor }: Window): boolean => !offset && !cursor;

export const coversAll = (window: Window): boolean =>
  startsAtStart(window) && window.limit === Infinity;
