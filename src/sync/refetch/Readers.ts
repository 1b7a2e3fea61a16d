import { withoutFields } from "../../apollo/documents.js";
import {
  variablesOf,
  type QueryOptions,
  type Request,
  type Watch,
} from "../../apollo/internals.js";
import { isType, queryTypeOf, storeKeyOf } from "../../apollo/policies.js";
import {
  activeQueries,
  fieldsShownBy,
  readerOf,
  rootFragmentQueries,
  watchedFragments,
  type Reader,
} from "../../apollo/readers.js";
import { outlineOf, type Selection } from "../../apollo/selections.js";
import type { StoredField } from "../../apollo/storedFields.js";
import { MAX_RECENT } from "../../model/limits.js";
import { same } from "../../model/values.js";
import { nameOf, type FieldPath, type Variant } from "../../model/variant.js";
import { TrackedCache, type StoreState } from "../TrackedCache.js";

/** A query that fetches some variants. */
export interface Fetcher extends Reader {
  variants: Variant[];
  /** Where its result shows them. */
  fields: StoredField[];
  /** The queries for the other pages of a sliced variant. */
  others: Reader[];
}

/** Whether a variant is fetched by the one query that shows the most, or by each that shows it. */
export type Sharing = "one-query" | "every-query";

function without(variants: Variant[], fetchers: Pick<Fetcher, "variants">[]): Variant[] {
  const taken = new Set(fetchers.flatMap((fetcher) => fetcher.variants));
  return variants.filter((variant) => !taken.has(variant));
}

const selectionsAlong = (
  selections: Selection[],
  [name, ...rest]: readonly string[],
): Selection[] =>
  selections
    .filter((each) => each.name === name)
    .flatMap((each) => (rest.length ? selectionsAlong(each.children, rest) : each));

/** Who shows a variant, and which query would fetch it. */
export class Readers {
  /** The one-off queries that wait for a refetch. */
  readonly waiting = new Set<Reader>();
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

  /** The queries for the variants that are shown, and the variants that are not. Some are shown and have no query. */
  sort(variants: Variant[], sharing: Sharing): { fetchers: Fetcher[]; hidden: Variant[] } {
    const { cache, client, state, never } = this.tracked;
    const queries = client ? [...this.waiting, ...activeQueries(client)] : [];
    const active = this.share(variants, queries, sharing);
    const mayOmit = state.stale.gone.size || never.size;
    const watches = [
      ...(client ? watchedFragments(cache) : []),
      ...(mayOmit ? queries : []).map(({ request }) => request),
    ];
    const watched = this.shownBy(watches, without(variants, active));
    const unseen = without(variants, [...active, { variants: watched }]);
    const costly = never.size && unseen.length ? this.costlyQueries() : [];
    const hidden = without(unseen, [{ variants: this.shownBy(costly, unseen) }]);
    return { fetchers: [...active, ...this.amongRecent(watched)], hidden };
  }

  /** The variants that any of some queries or fragments shows. */
  shownBy(watches: Watch[], variants: Variant[]): Variant[] {
    if (!variants.length || !watches.length) return [];
    const names = new Set(variants.map(({ field }) => field.name));
    const fields = watches.flatMap((watch) => fieldsShownBy(this.tracked.cache, watch, names));
    const shown = new Set(fields.map(({ place }) => nameOf(place)));
    return variants.filter((variant) => shown.has(nameOf(variant)));
  }

  /** Gives each variant to a query that fetched it, if that is remembered. */
  amongRecent(variants: Variant[]): Fetcher[] {
    const { cache, state } = this.tracked;
    const known = variants.length
      ? [...(this.recent.get(state) ?? []), ...rootFragmentQueries(cache)]
      : [];
    return this.share(
      variants,
      known.map((options) => readerOf(cache, options)),
      "one-query",
    );
  }

  /** The recent queries with a field that is `"never"`. If a part of one were dropped, Apollo would send it again. */
  private costlyQueries(): QueryOptions[] {
    const { cache, state } = this.tracked;
    return (this.recent.get(state) ?? []).filter(
      (options) => this.neverFieldsOf(readerOf(cache, options).request).length,
    );
  }

  private neverFieldsOf(request: Request): Selection[] {
    const { cache, never } = this.tracked;
    const holdersOf = ({ type, path }: FieldPath): Selection[] =>
      type === "Query"
        ? outlineOf(request.query).children
        : fieldsShownBy(cache, request, new Set(path)).flatMap((field) =>
            isType(cache, field.type, type) ? field.selection : [],
          );
    return [...never.values()].flatMap((field) => selectionsAlong(holdersOf(field), field.path));
  }

  /** The reader less what the link must not ask for: a deleted row, or a field that is `"never"`. */
  private allowed({ request, options }: Reader): Reader {
    const { cache, state } = this.tracked;
    const { gone } = state.stale;
    const roots = outlineOf(request.query).children;
    const isGone = ({ node }: Selection): boolean =>
      gone.has(storeKeyOf(cache, queryTypeOf(cache), node, variablesOf(cache, request)));
    const query = withoutFields(request.query, [
      ...(gone.size ? roots.filter(isGone) : []),
      ...this.neverFieldsOf(request),
    ]);
    return query === request.query
      ? { request, options }
      : { request: { ...request, query }, options: { ...options, query } };
  }

  private share(variants: Variant[], readers: Reader[], sharing: Sharing): Fetcher[] {
    const byName = new Map(variants.map((variant) => [nameOf(variant), variant]));
    const names = new Set(variants.map(({ field }) => field.name));
    const variantOf = ({ place }: StoredField): Variant => byName.get(nameOf(place)) as Variant;
    const candidates = (byName.size ? readers : []).map((each): Fetcher => {
      const reader = this.allowed(each);
      const fields = fieldsShownBy(this.tracked.cache, reader.request, names).filter(variantOf);
      return { ...reader, fields, variants: [], others: [] };
    });
    const rankOf = ({ options, fields }: Fetcher): number =>
      options.fetchPolicy === "cache-only" ? 0 : fields.length;
    const takers = new Map<Variant, Fetcher>();
    for (const candidate of candidates.sort((a, b) => rankOf(b) - rankOf(a))) {
      const shown = candidate.fields.map(variantOf);
      // Each reader of a sliced variant has a page of its own, and all of those are stored as one value.
      const owner =
        shown.map((each) => each.key === "sliced" && takers.get(each)).find(Boolean) || candidate;
      if (owner !== candidate) owner.others.push(candidate);
      const takesAll = sharing === "every-query" && owner === candidate && rankOf(candidate) > 0;
      for (const variant of new Set(shown.filter((each) => takesAll || !takers.has(each)))) {
        owner.variants.push(variant);
        takers.set(variant, owner);
      }
    }
    return candidates.filter((each) => each.variants.length);
  }
}
