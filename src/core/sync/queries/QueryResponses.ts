import type { Payload } from "../../apollo/internals.js";
import { MAX_RECENT } from "../../model/limits.js";
import { isObject, same, type Fields } from "../../model/values.js";
import type { Moment } from "../../timeline/Clock.js";
import type { SentQuery } from "../operations.js";
import { holdsRowOf } from "../pages/pagedFields.js";
import { TrackedCache } from "../TrackedCache.js";

/** How long a response may take from the link to the store and still be recognised by its name. */
const LIFE_MS = 1000;

/** A query's response that has passed the link, and that Apollo may be about to write. */
export interface QueryResponse {
  readonly query: SentQuery;
  readonly payload: Payload;
  readonly expires: number;
  /** What was written for it, and when. A deduplicated query writes it again at once. */
  written?: { at: Moment; data: Fields | undefined };
}

/** Recognises the query behind a write to the cache. */
export class QueryResponses {
  private readonly recent: QueryResponse[] = [];
  private readonly byData = new WeakMap<Fields, QueryResponse>();

  constructor(private readonly tracked: TrackedCache) {}

  add(query: SentQuery, payload: Payload): void {
    const { recent } = this;
    const response = { query, payload, expires: Date.now() + LIFE_MS };
    if (isObject(payload.data)) this.byData.set(payload.data, response);
    while (recent[0] && (recent.length >= MAX_RECENT || !this.isFresh(recent[0])))
      this.tracked.clock.openQueries.delete((recent.shift() as QueryResponse).query);
    recent.push(response);
    // Apollo writes no answer under `no-cache`, and gives no sign of that.
    const { openQueries } = this.tracked.clock;
    if (openQueries.size > 1)
      for (const each of recent) if (each.expires < Date.now()) openQueries.delete(each.query);
  }

  /** Apollo writes a new object for `@client`, `@defer` and `updateQuery`, so the name must do there. */
  find(
    data: Fields | undefined,
    name: string | undefined,
    variables: Fields,
  ): QueryResponse | undefined {
    // For a deduplicated query, Apollo Client 3 writes again what it has put in the payload's place.
    const exact =
      data && (this.byData.get(data) ?? this.recent.find(({ payload }) => payload.data === data));
    if (exact && this.isFresh(exact)) return exact;
    const live = this.recent.filter((each) => each.expires > Date.now() && this.isFresh(each));
    const named = live.filter(({ query }) => query.name === name);
    const unwritten = named.filter(({ written }) => !written);
    const isAlike = ({ query }: QueryResponse): boolean => same(query.variables, variables);
    const isShared = (each: QueryResponse): boolean => isAlike(each) && !each.query.own;
    // `fetchMore` may send a document of its own, whose rows its `updateQuery` then joins to the reader's.
    const isJoined = ({ query, payload, written }: QueryResponse): boolean =>
      !written && !query.own && holdsRowOf(payload.data, data);
    return (
      unwritten.find(isAlike) ??
      unwritten.find(({ query }) => !query.own) ??
      live.find(isJoined) ??
      named.find(isShared)
    );
  }

  private isFresh({ written, query }: QueryResponse): boolean {
    if (query.own?.hasEnded) return false;
    return !written || written.at >= this.tracked.state.timeline.answeredAt;
  }
}
