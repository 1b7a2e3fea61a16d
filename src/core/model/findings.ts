import type { Fields } from "./values.js";

/** A cached field that was right before a mutation or an event, and wrong after it. */
export interface StaleFinding {
  /** The root field of the mutation or subscription. */
  after: string;
  /** Such as `"Query.feed"` or `"Post.likeCount"`. */
  field: string;
  /** The field's arguments. */
  args: Fields;
  /** How the cache and the server differ, as a sentence. */
  detail: string;
}

/**
 * - `"failed"`: the server was out of reach, refused the query, or took over ten seconds.
 * - `"overlapped"`: something is stale after several changes, or the app was never quiet.
 * - `"over-limit"`: the cache has over 50 queries, and these are the oldest.
 * - `"unknown-before"`: a field is wrong, and may have been wrong before, as in a restored cache.
 * - `"no-client"`: the link had not loaded, or on Apollo Client 3 it needs `attach`.
 */
export type UncheckedReason =
  "failed" | "overlapped" | "over-limit" | "unknown-before" | "no-client";

/** The checks after one mutation or event that could not be made, for one reason. */
export interface Unchecked {
  after: string;
  reason: UncheckedReason;
  /** How many queries, for `"failed"` and `"over-limit"`. Otherwise how many checks. */
  count: number;
}

/** What `verify` has seen. It knows only the queries that the app has sent. */
export interface Findings {
  stale: StaleFinding[];
  /** An empty `stale` proves nothing about these. */
  unchecked: Unchecked[];
  /** The fields that change by themselves, such as a clock. They are not compared. */
  ignored: string[];
  /** JavaScript source of an object for the `mutations` option. It explains all that each mutation was seen to do. */
  mutations: string;
  /** The same for the `subscriptions` option. */
  subscriptions: string;
}
