// Reads a variant's paging arguments.
import type { Page } from "../model/rule.js";
import type { Fields } from "../model/values.js";

/** Paging, counted from the end that the page is anchored to. */
export interface Window {
  offset: number;
  /** `Infinity` if there is none. */
  limit: number;
  cursor?: string;
  backwards: boolean;
}

const PAGING_NAME = /^(page|per_?page|page_?(size|number|index)|cursor|start|top|size)$/i;

/** Whether some argument looks like paging that the default reading does not know. */
export const hidesPaging = (args: Fields): boolean =>
  Object.keys(args).some((name) => PAGING_NAME.test(name) && args[name] != null);

export function defaultPage(args: Fields): Page | undefined {
  const { limit, take, first, last, offset, skip, after, before } = args;
  if (first != null && last != null) return undefined;
  return {
    limit: limit ?? take ?? first ?? last,
    offset: offset ?? skip,
    after,
    before,
    fromEnd: last != null,
  } as Page;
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
