import type { QueryOptions, Request } from "../../apollo/internals.js";
import {
  activeQueries,
  fieldsShownBy,
  watchedFragments,
  type Reader,
} from "../../apollo/readers.js";
import { outlineOf } from "../../apollo/selections.js";
import { MAX_RECENT } from "../../model/limits.js";
import { ROOT, same } from "../../model/values.js";
import { nameOf, type Variant } from "../../model/variant.js";
import type { StoreState, TrackedCache } from "../TrackedCache.js";

/** A query that fetches some variants. */
export interface Source {
  options: QueryOptions;
  variants: Variant[];
}

/** Who shows a variant, and which query would fetch it. */
export class Readers {
  /** The latest distinct queries to each store, oldest first. A fragment has no query of its own. */
  private readonly recent = new WeakMap<StoreState, QueryOptions[]>();

  constructor(private readonly tracked: TrackedCache) {}

  remember(options: QueryOptions): void {
    const { state } = this.tracked;
    const isOther = ({ query, variables }: QueryOptions): boolean =>
      query !== options.query || !same(variables, options.variables);
    const known = this.recent.get(state) ?? [];
    if (known.every(isOther)) this.recent.set(state, [...known.slice(1 - MAX_RECENT), options]);
  }

  /** Gives each variant to one active query that shows it. Each reader of a sliced one has its own page. */
  amongActive(variants: Variant[]): Source[] {
    const { client } = this.tracked;
    return this.share(variants, client ? activeQueries(client) : []);
  }

  /** Gives each variant to the first query that fetched it, if that is remembered. */
  amongRecent(variants: Variant[]): Source[] {
    const { cache, state } = this.tracked;
    const onRoot = watchedFragments(cache).filter(({ id }) => id === ROOT);
    const asQuery = ({ query, variables }: Request): QueryOptions => ({ query, variables });
    const usable = onRoot.filter(
      ({ query }) => !outlineOf(query).name && !this.takesVariables(query),
    );
    const options = [...(this.recent.get(state) ?? []), ...usable.map(asQuery)];
    return this.share(
      variants,
      options.map((each) => ({ options: each, request: each })),
    );
  }

  shownByFragments(variants: Variant[]): Variant[] {
    const { cache, client } = this.tracked;
    if (!client || !variants.length) return [];
    const names = new Set(variants.map(({ field }) => field.name));
    const fields = watchedFragments(cache).flatMap((watch) => fieldsShownBy(cache, watch, names));
    const shown = new Set(fields.map(({ place }) => nameOf(place)));
    return variants.filter((variant) => shown.has(nameOf(variant)));
  }

  /** Apollo's query for a fragment declares no variables, so a server would reject one that uses any. */
  private takesVariables(query: Request["query"]): boolean {
    return JSON.stringify(query.definitions).includes('"kind":"Variable"');
  }

  private share(variants: Variant[], readers: Reader[]): Source[] {
    const { cache } = this.tracked;
    const left = new Map(variants.map((variant) => [nameOf(variant), variant]));
    const names = new Set(variants.map(({ field }) => field.name));
    const sources: Source[] = [];
    for (const { request, options } of readers) {
      if (!left.size) break;
      const shown = fieldsShownBy(cache, request, names).flatMap(
        ({ place }) => left.get(nameOf(place)) ?? [],
      );
      for (const variant of shown) if (variant.key !== "sliced") left.delete(nameOf(variant));
      if (shown.length) sources.push({ options: { ...options }, variants: shown });
    }
    return sources;
  }
}
