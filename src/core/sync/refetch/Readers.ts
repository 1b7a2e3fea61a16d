import type { DocumentNode } from "graphql";
import { isPersisted, withoutFields } from "../../apollo/documents.js";
import {
  variablesOf,
  type Cache,
  type Client,
  type QueryOptions,
  type Request,
  type Watch,
} from "../../apollo/internals.js";
import { isType, queryTypeOf, storeKeyOf } from "../../apollo/policies.js";
import {
  activeQueries,
  asCached,
  fieldsShownBy,
  keyOfRequest,
  readerOf,
  rootFragmentQueries,
  watchedFragments,
  watchedRequests,
  type Reader,
} from "../../apollo/readers.js";
import { outlineOf, type Selection } from "../../apollo/selections.js";
import { MAX_RECENT } from "../../model/limits.js";
import { remember } from "../../model/tables.js";
import type { FieldPath, Place } from "../../model/variant.js";
import { reached, type Writes } from "../../model/writes.js";
import type { Sent } from "../../timeline/Clock.js";
import { DeletedLookups } from "./DeletedLookups.js";

/** What `Readers` needs to know of its cache. */
export interface ReaderSource {
  readonly cache: Cache;
  readonly client: Client | undefined;
  readonly never: ReadonlyMap<string, FieldPath>;
}

const selectionsAlong = (
  selections: Selection[],
  [name, ...rest]: readonly string[],
): Selection[] =>
  selections
    .filter((each) => each.name === name)
    .flatMap((each) => (rest.length ? selectionsAlong(each.children, rest) : each));

const isCacheOnly = ({ options }: Reader): boolean => options.fetchPolicy === "cache-only";

/** The app's queries and fragments: those on screen, and those that have been fetched. */
export class Readers {
  /** The queries that get only one answer, and that wait for a refetch. */
  readonly waiting = new Set<Reader>();
  readonly deleted = new DeletedLookups();
  /** The app's queries whose results are still arriving in parts, with what those have written so far. */
  readonly arriving = new Map<Sent, Writes>();

  /** The latest distinct queries that the server has answered, oldest first. */
  private readonly recent = new Map<string, QueryOptions>();

  constructor(private readonly source: ReaderSource) {}

  remember(options: QueryOptions): void {
    remember(this.recent, keyOfRequest(this.source.cache, options), options, MAX_RECENT);
  }

  /** Apollo joins the later parts of a result to the cached rows by their places, so those must not move meanwhile. */
  isArriving(place: Place): boolean {
    return (
      this.arriving.size > 0 && [...this.arriving.values()].some((writes) => reached(writes, place))
    );
  }

  /** The queries that are in use, and that may be sent. */
  active(): Reader[] {
    const { client } = this.source;
    return [...this.waiting, ...(client ? activeQueries(client) : [])].filter(
      (each) => !isCacheOnly(each),
    );
  }

  /** The queries that are in use, and that are meant to stay off the network. */
  cacheOnly(): Reader[] {
    const { client } = this.source;
    return client ? activeQueries(client).filter(isCacheOnly) : [];
  }

  fragments(): Watch[] {
    const { cache } = this.source;
    return watchedFragments(cache).map((watch) => asCached(cache, watch));
  }

  /** The queries that have been fetched, the latest first. A fragment has no query of its own, so it needs one of these. */
  fetched(): Reader[] {
    const { cache } = this.source;
    const all = [...rootFragmentQueries(cache), ...this.recent.values()];
    return all.reverse().map((options) => readerOf(cache, options));
  }

  /** The distinct documents that are being watched, or that have been fetched. */
  documents(): Set<DocumentNode> {
    return new Set(
      [...watchedRequests(this.source.cache), ...this.recent.values()].map(({ query }) => query),
    );
  }

  /**
   * The reader less what the link must not ask for: a deleted row, or a field that is `"never"`. Nothing can
   * be left out of a persisted document, so such a reader cannot be sent at all.
   */
  allowed(reader: Reader): Reader | undefined {
    const { request, options } = reader;
    const forbidden = [...this.deletedLookupsOf(request), ...this.neverFieldsOf(request)];
    if (!forbidden.length) return reader;
    if (isPersisted(request.query)) return undefined;
    const query = withoutFields(request.query, forbidden);
    return { request: { ...request, query }, options: { ...options, query } };
  }

  /** A new reader has the lookups that it shows fetched like any other field. */
  forgetDeletedIn(request: Request): void {
    for (const lookup of this.deletedLookupsOf(request))
      this.deleted.forget(this.rootKeyOf(lookup, request));
  }

  neverFieldsOf(request: Request): Selection[] {
    const { cache, never } = this.source;
    const holdersOf = ({ type, path }: FieldPath): Selection[] =>
      type === "Query"
        ? outlineOf(request.query).children
        : fieldsShownBy(cache, request, new Set(path)).flatMap((field) =>
            isType(cache, field.type, type) ? field.selection : [],
          );
    return [...never.values()].flatMap((field) => selectionsAlong(holdersOf(field), field.path));
  }

  private deletedLookupsOf(request: Request): Selection[] {
    if (this.deleted.isEmpty) return [];
    return outlineOf(request.query).children.filter((root) =>
      this.deleted.has(this.rootKeyOf(root, request)),
    );
  }

  private rootKeyOf({ node }: Selection, request: Request): string {
    const { cache } = this.source;
    return storeKeyOf(cache, queryTypeOf(cache), node, variablesOf(cache, request));
  }
}
