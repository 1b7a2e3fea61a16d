import type { QueryOptions } from "../../apollo/internals.js";
import {
  activeQueries,
  fieldsShownBy,
  rootFragmentQueries,
  watchedFragments,
  type Reader,
} from "../../apollo/readers.js";
import { MAX_RECENT } from "../../model/limits.js";
import { same } from "../../model/values.js";
import { nameOf, type Variant } from "../../model/variant.js";
import type { StoreState, TrackedCache } from "../TrackedCache.js";

/** A query that fetches some variants. */
export interface Source {
  options: QueryOptions;
  variants: Variant[];
  /** The queries for the other pages of a sliced variant. */
  others: QueryOptions[];
}

/** Variants, by who shows them. */
export interface Sorted {
  sources: Source[];
  /** A fragment shows them, and no query is known to fetch them. */
  stranded: Variant[];
  hidden: Variant[];
}

function without(variants: Variant[], sources: Pick<Source, "variants">[]): Variant[] {
  const taken = new Set(sources.flatMap((source) => source.variants));
  return variants.filter((variant) => !taken.has(variant));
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

  sort(variants: Variant[]): Sorted {
    const active = this.amongActive(variants);
    const inFragments = this.shownByFragments(without(variants, active));
    const sources = [...active, ...this.amongRecent(inFragments)];
    const hidden = without(variants, [...active, { variants: inFragments }]);
    return { sources, stranded: without(inFragments, sources), hidden };
  }

  /** A query for each variant that has one, whether anything shows it or not. */
  sourcesOf(variants: Variant[]): Source[] {
    const active = this.amongActive(variants);
    return [...active, ...this.amongRecent(without(variants, active))];
  }

  private amongActive(variants: Variant[]): Source[] {
    const { client } = this.tracked;
    return this.share(variants, client ? activeQueries(client) : []);
  }

  /** Gives each variant to the first query that fetched it, if that is remembered. */
  private amongRecent(variants: Variant[]): Source[] {
    const { cache, state } = this.tracked;
    const options = [...(this.recent.get(state) ?? []), ...rootFragmentQueries(cache)];
    return this.share(
      variants,
      options.map((each) => ({ options: each, request: each })),
    );
  }

  private shownByFragments(variants: Variant[]): Variant[] {
    const { cache, client } = this.tracked;
    if (!client || !variants.length) return [];
    const names = new Set(variants.map(({ field }) => field.name));
    const fields = watchedFragments(cache).flatMap((watch) => fieldsShownBy(cache, watch, names));
    const shown = new Set(fields.map(({ place }) => nameOf(place)));
    return variants.filter((variant) => shown.has(nameOf(variant)));
  }

  /** Gives each variant to one query that shows it. Each reader of a sliced one has its own page. */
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
      const sharing = sources.find((source) =>
        source.variants.some((each) => shown.includes(each)),
      );
      if (sharing) {
        sharing.others.push({ ...options });
        sharing.variants = [...new Set([...sharing.variants, ...shown])];
      } else if (shown.length)
        sources.push({ options: { ...options }, variants: shown, others: [] });
    }
    return sources;
  }
}
