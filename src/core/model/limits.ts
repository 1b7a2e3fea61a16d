/** The most rows patched for one directive. Past it, the variants are unsure. */
export const MAX_ROWS = 10_000;

/** The most rows, keys or variants that any one table remembers for a cache. */
export const MAX_REMEMBERED = 10_000;

/** The most changes, and the most query results, remembered for settling races. */
export const MAX_RECENT = 100;

/** How many of the latest changes have their rows remembered, for an echo that may yet come. */
export const MAX_CHANGES = 2000;

/** The most changes remembered for one row. */
export const MAX_EVENTS = 8;

/** How deep a filter may nest. A deeper one is unsure. */
export const MAX_DEPTH = 64;

/** The most temporary ids remembered after their creates have ended, and for how long they translate. */
export const MAX_TEMPORARY_IDS = 1000;
export const TEMPORARY_ID_MS = 5 * 60_000;

/** A request that has taken this long may never end, so nothing goes on waiting for it. */
export const OVERDUE_MS = 5000;
