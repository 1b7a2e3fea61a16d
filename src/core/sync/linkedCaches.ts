// Lets the default export find a cache's link without importing its code.
import type { Cache } from "../apollo/internals.js";
import type { Change } from "../model/change.js";
import type { Row } from "../model/row.js";

/** Applies a change from a hand-written `update`. */
export type ApplyByHand = (change: Change<Row>, onError: (error: unknown) => void) => void;

export const linkedCaches = new WeakMap<Cache, ApplyByHand>();
