import type { DocumentNode } from "graphql";
import {
  variablesOf,
  type QueryOptions,
  type Request,
  type Watch,
} from "../../apollo/internals.js";
import { queryTypeOf, storeKeyOf } from "../../apollo/policies.js";
import {
  activeQueries,
  fieldsShownBy,
  rootFragmentQueries,
  watchedFragments,
  type Reader,
} from "../../apollo/readers.js";
import { outlineOf, skipping, type Selection } from "../../apollo/selections.js";
import { MAX_RECENT } from "../../model/limits.js";
import { memo } from "../../model/tables.js";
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
  /** A variant is in neither if no known query fetches it for the fragment, or the deleted row's page, that shows it. */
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
  private readonly skipped = new WeakMap<DocumentNode, Map<string, DocumentNode>>();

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
    const watched = this.shownBy(this.otherWatches(), without(variants, active));
    const sources = [...active, ...this.amongRecent(watched)];
    const hidden = without(variants, [...active, { variants: watched }]);
    return { sources, hidden };
  }

  /** The variants that any of some queries or fragments shows. */
  shownBy(watches: Watch[], variants: Variant[]): Variant[] {
    const { cache } = this.tracked;
    if (!variants.length || !watches.length) return [];
    const names = new Set(variants.map(({ field }) => field.name));
    const fields = watches.flatMap((watch) => fieldsShownBy(cache, watch, names));
    const shown = new Set(fields.map(({ place }) => nameOf(place)));
    return variants.filter((variant) => shown.has(nameOf(variant)));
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

  /** Gives each variant to a query that fetched it, if that is remembered. */
  private amongRecent(variants: Variant[]): Source[] {
    const { cache, state } = this.tracked;
    const options = [...(this.recent.get(state) ?? []), ...rootFragmentQueries(cache)];
    return this.share(
      variants,
      options.map((each) => ({ options: each, request: each })),
    );
  }

  private otherWatches(): Watch[] {
    const { cache, client, state } = this.tracked;
    if (!client) return [];
    const queries = state.owed.gone.size ? activeQueries(client).map(({ request }) => request) : [];
    return [...watchedFragments(cache), ...queries];
  }

  /** A document that does not ask for any row that has been deleted. */
  private withoutGone({ query, variables }: Request): DocumentNode {
    const { cache, state } = this.tracked;
    const { gone } = state.owed;
    const isGone = ({ node }: Selection): boolean =>
      gone.has(
        storeKeyOf(cache, queryTypeOf(cache), node, variablesOf(cache, { query, variables })),
      );
    const fields = gone.size ? outlineOf(query).children.filter(isGone) : [];
    if (!fields.length) return query;
    const known = memo(this.skipped, query, () => new Map<string, DocumentNode>());
    return memo(known, fields.map(({ key }) => key).join(), () => skipping(query, fields));
  }

  /** Gives each variant to the query that shows the most of them. Each reader of a sliced one has its own page. */
  private share(variants: Variant[], readers: Reader[]): Source[] {
    const { cache } = this.tracked;
    const left = new Map(variants.map((variant) => [nameOf(variant), variant]));
    const names = new Set(variants.map(({ field }) => field.name));
    const sources: Source[] = [];
    if (!left.size) return sources;
    const showing = readers.map(({ request, options }) => ({
      options,
      places: fieldsShownBy(cache, { ...request, query: this.withoutGone(request) }, names)
        .map(({ place }) => nameOf(place))
        .filter((name) => left.has(name)),
    }));
    const rankOf = ({ options, places }: (typeof showing)[number]): number =>
      options.fetchPolicy === "cache-only" ? 0 : places.length;
    for (const { options, places } of showing.sort((a, b) => rankOf(b) - rankOf(a))) {
      const shown = places.flatMap((name) => left.get(name) ?? []);
      for (const variant of shown) if (variant.key !== "sliced") left.delete(nameOf(variant));
      const sharing = sources.find((source) =>
        source.variants.some((each) => shown.includes(each)),
      );
      const asking = { ...options, query: this.withoutGone(options) };
      if (sharing) {
        sharing.others.push(asking);
        sharing.variants = [...new Set([...sharing.variants, ...shown])];
      } else if (shown.length) sources.push({ options: asking, variants: shown, others: [] });
    }
    return sources;
  }
}
