import { Draft } from "../../apollo/Draft.js";
import {
  variablesOf,
  type Cache,
  type Request,
  type Store,
  type Write,
} from "../../apollo/internals.js";
import { plainArgumentsOf } from "../../apollo/selections.js";
import { findStoredFields, type StoredField } from "../../apollo/storedFields.js";
import { entitiesIn, entityIn } from "../../apollo/stores.js";
import { remember } from "../../model/tables.js";
import { asFields, at, refOf, same, scalarsIn, type Fields } from "../../model/values.js";
import {
  hasRows,
  isOpaqueField,
  nameOf,
  type FetchedWith,
  type KnownList,
  type ListWithRows,
  type Place,
  type Variant,
} from "../../model/variant.js";
import { valueAt, type Resolve } from "../../model/view.js";
import { reached, type Writes } from "../../model/writes.js";
import { defaultPage } from "../../conventions/paging.js";
import { readList } from "../../conventions/shape.js";
import {
  cluesOf,
  learn,
  type PageRequest,
  type Clue,
  type Continuation,
  type Direction,
} from "./continuation.js";
import {
  findPartialKeys,
  isSameRow,
  pagedFieldsOf,
  ruleOf,
  shownAt,
  shownList,
  type PageWrite,
} from "./pagedFields.js";

/** The requests that built a value whose key does not say which they were. */
export interface Pages extends Place {
  /** Whether a `merge` policy stored them, or the `updateQuery` of a `fetchMore`. */
  via: "merge" | "updateQuery";
  /** The variables that fetched its start, if the link saw that request. */
  start: Fields | undefined;
  last: Request;
  lastPage: { clues: Clue[]; length: number };
  /** How many rows those requests brought, in all and on the first page. */
  loaded: { rows: number; firstPage: number };
  /** For a key that leaves arguments out: those of the latest requests, the link's own included. */
  fetchedWith?: FetchedWith;
  /** Absent if the last request replaced the value. */
  joined?: {
    direction: Direction;
    continuation: Continuation;
    /** The variables by which the later pages were last fetched. */
    asked: Fields[];
  };
}

/** How many rows a refetch must bring, and how many if a short last page can be asked for. */
export interface RowsWanted {
  least: number;
  most: number;
}

const movesOnlyNumbers = (from: Fields | undefined, to: Fields): boolean =>
  !same(from, to) &&
  scalarsIn(to).every(([path, value]) => typeof value === "number" || same(value, at(from, path)));

/** The list that the app had, the page that it fetched, and the list that came of them. */
interface Joining {
  before: ListWithRows;
  fetched: ListWithRows | undefined;
  after: ListWithRows;
}

/** What one more joined page shows about how the app pages. */
function joinOf(
  earlier: Pages | undefined,
  asked: Pick<PageRequest, "start" | "previous" | "variables">,
  { before, fetched, after }: Joining,
  cache: Cache,
): Pages["joined"] {
  const startsAlike = (list: ListWithRows): boolean =>
    isSameRow(list.rows[0], after.rows[0], cache);
  const isAtTop = fetched?.rows.length && startsAlike(fetched) && !startsAlike(before);
  const direction = isAtTop ? "backwards" : (earlier?.joined?.direction ?? "forwards");
  const lastPage = earlier?.lastPage ?? { clues: [], length: before.rows.length };
  const continuation = learn(earlier?.joined?.continuation, {
    ...asked,
    clues: [...(direction === "forwards" ? lastPage.clues : []), ...cluesOf(before, direction)],
    length: before.rows.length,
    pageLength: lastPage.length,
  });
  return { direction, continuation, asked: [...(earlier?.joined?.asked ?? []), asked.variables] };
}

/** `next` describes the new page alone. The same page again, or the first one, shows nothing new and gives `undefined`. */
function withJoinedPage(
  earlier: Pages | undefined,
  next: Pages,
  write: Write,
  joining: Joining,
  cache: Cache,
): Pages | undefined {
  const { before, fetched, after } = joining;
  const { variables = {} } = next.last;
  const start = earlier ? earlier.start : next.via === "merge" ? undefined : write.variables;
  const previous = earlier?.last.variables ?? start ?? {};
  if (earlier && [previous, start].some((each) => same(each, variables))) return undefined;
  const { rows, firstPage } = earlier?.loaded ?? {
    rows: before.rows.length,
    firstPage: before.rows.length,
  };
  return {
    ...next,
    start,
    loaded: { rows: fetched ? rows + fetched.rows.length : after.rows.length, firstPage },
    joined: joinOf(earlier, { start: start ?? {}, previous, variables }, joining, cache),
  };
}

/** Follows how the app pages through its lists, so that a refetch can do the same. */
export class PageLog {
  private readonly pages = new Map<string, Pages>();

  /** The store as the link found it. A restored list may have grown by requests that the link never saw. */
  private readonly found: Record<string, Fields | undefined>;

  constructor(
    private readonly cache: Cache,
    private readonly root: Store,
    private readonly mayBeStale: (place: Place) => unknown,
  ) {
    this.found = Object.fromEntries(entitiesIn(root));
  }

  of(place: Place): Pages | undefined {
    return this.pages.size ? this.pages.get(nameOf(place)) : undefined;
  }

  /** The values that some writes have reached. */
  reachedBy(writes: Writes): Pages[] {
    return [...this.pages.values()].filter((pages) => reached(writes, pages));
  }

  /** Whether the variant holds more than one request's rows, or may do so by the time that it is fetched. */
  mayHaveGrown(variant: Variant): boolean {
    const { key, list, args = {} } = variant;
    if (key === "sliced") return false;
    if (this.of(variant)?.joined || (key === "joining" && list?.rows)) return true;
    const limit = defaultPage(args)?.limit ?? Infinity;
    return Math.min(this.lengthFound(variant) ?? 0, list?.rows?.length ?? 0) > limit;
  }

  /**
   * The app's requests say how much of a list is loaded. Rows that a rule has put in or taken out since
   * count too if the refetch is for all that is `"shown"`, though they never make it ask for a whole page more.
   */
  rowsWanted(variant: Variant, request: Request, scope: "loaded" | "shown"): RowsWanted {
    const { cache, root } = this;
    const { id, path, field } = variant;
    const { resolve, entity } = new Draft(cache, root);
    const stored = readList(valueAt(resolve, entity(id), path), resolve, field.rule?.shape);
    const shown =
      (hasRows(stored) ? stored : shownList(shownAt(cache, request, variant), field.rule, cache))
        ?.rows.length ?? 0;
    const pages = this.of(variant);
    const loaded = pages?.loaded.rows ?? this.lengthFound(variant) ?? shown;
    return isOpaqueField(field) || (scope === "loaded" && !pages?.joined)
      ? { least: loaded, most: loaded }
      : { least: Math.min(loaded, shown), most: shown };
  }

  /** Call it before a query of the app's is written. What it gives is called after, and gives the lists that gained a page. */
  observe(written: PageWrite, lists: KnownList[]): (writes: Writes, draft: Draft) => StoredField[] {
    const fields = pagedFieldsOf(written, this.cache, lists);
    const before = fields.map(({ place }) =>
      place.path[0] in (entityIn(this.root, place.id) ?? {})
        ? shownAt(this.cache, written.write, place)
        : undefined,
    );
    return (writes, draft) => {
      const isReplaced = (pages: Pages): boolean =>
        pages.via === "updateQuery" && !fields.some(({ place }) => nameOf(place) === nameOf(pages));
      for (const pages of this.reachedBy(writes).filter(isReplaced))
        this.pages.delete(nameOf(pages));
      fields.forEach((field, index) =>
        this.note(
          field,
          written,
          shownList(before[index], ruleOf(field, lists), this.cache),
          lists,
        ),
      );
      const partial =
        written.page === written.write ? fields : findPartialKeys(this.cache, written.page, lists);
      return partial.filter(
        (field) => this.noteArguments(field, written.page, lists, draft)?.joined,
      );
    };
  }

  /** Notes the link's own refetch, which leaves the way that the app pages as it was. */
  noteRefetched(
    page: Write,
    fetched: Map<Variant, { fetchedWith?: FetchedWith; asked: Fields[] }>,
    writes: Writes,
    lists: KnownList[],
    draft: Draft,
  ): void {
    for (const [variant, { asked }] of fetched) {
      const joined = this.of(variant)?.joined;
      if (joined && reached(writes, variant)) joined.asked = asked;
    }
    for (const field of findPartialKeys(this.cache, page, lists).filter(({ place }) =>
      reached(writes, place),
    )) {
      if (!this.of(field.place)) this.note(field, { page, write: page }, undefined, lists);
      const joined = [...fetched].find(([variant]) => nameOf(variant) === nameOf(field.place))?.[1]
        .fetchedWith;
      if (joined) (this.of(field.place) as Pages).fetchedWith = joined;
      else this.noteArguments(field, page, lists, draft);
    }
  }

  /** Notes the pages that were written before the link was loaded, oldest first. */
  noteEarlier(all: PageWrite[], lists: KnownList[]): void {
    const loaded = new Map<string, ListWithRows>();
    for (const written of all) {
      const fields = findStoredFields(
        this.cache,
        written.write,
        written.write.result ?? {},
        ({ node }) => node.arguments?.length,
      );
      const paged = new Set(
        pagedFieldsOf(written, this.cache, lists).map(({ place }) => nameOf(place)),
      );
      for (const field of fields) {
        const name = nameOf(field.place);
        const before = loaded.get(name);
        const page = shownList(field.value, ruleOf(field, lists), this.cache);
        if (paged.has(name)) this.note(field, written, before, lists);
        const fetchedWith =
          written.page === written.write &&
          this.noteArguments(field, written.page, lists, new Draft(this.cache, this.root));
        if (fetchedWith && same(this.of(field.place)?.start, written.page.variables))
          fetchedWith.first = fetchedWith.last;
        const joined = this.of(field.place)?.joined && before;
        if (page)
          loaded.set(name, joined ? { ...page, rows: [...before.rows, ...page.rows] } : page);
      }
    }
    this.forgetStartsOfLonger(loaded);
  }

  /** A list with more rows than its requests brought was restored, or written by hand, so its start is not known. */
  private forgetStartsOfLonger(loaded: Map<string, ListWithRows>): void {
    for (const [name, pages] of this.pages) {
      const shown = shownList(shownAt(this.cache, pages.last, pages), undefined, this.cache);
      if (pages.via === "merge" && (shown?.rows.length ?? 0) > (loaded.get(name)?.rows.length ?? 0))
        Object.assign(pages, {
          start: undefined,
          loaded: { ...pages.loaded, rows: shown?.rows.length },
        });
    }
  }

  private lengthFound({ id, path, field }: Variant): number | undefined {
    const resolve: Resolve = (value) =>
      refOf(value) ? this.found[refOf(value) ?? ""] : asFields(value);
    return readList(valueAt(resolve, this.found[id], path), resolve, field.rule?.shape)?.rows
      ?.length;
  }

  private noteArguments(
    field: StoredField,
    page: Write,
    lists: KnownList[],
    { resolve, entity }: Draft,
  ): FetchedWith | undefined {
    const { place, selection, value } = field;
    const pages = this.of(place);
    const lengthOf = (list: unknown): number =>
      readList(list, resolve, ruleOf(field, lists)?.shape)?.rows?.length ?? 0;
    const returned = lengthOf(value);
    const joined = lengthOf(valueAt(resolve, entity(place.id), place.path)) > returned;
    const last = plainArgumentsOf(selection, variablesOf(this.cache, page));
    return (
      pages &&
      (pages.fetchedWith = {
        first: joined ? pages.fetchedWith?.first : last,
        last,
        returned,
        joined,
      })
    );
  }

  /** `before` is the list that the app had when it asked for the page. */
  private note(
    field: StoredField,
    { page, write }: PageWrite,
    before: ListWithRows | undefined,
    lists: KnownList[],
  ): void {
    const { cache } = this;
    const { place, resultPath } = field;
    const [fetched, after] = [
      at(page.result, resultPath),
      before && shownAt(cache, write, place),
    ].map((value) => shownList(value, ruleOf(field, lists), cache));
    const { query, variables = {} } = page;
    const via = page === write ? "merge" : "updateQuery";
    const earlier = this.of(place);
    const length = fetched?.rows.length ?? 0;
    const next: Pages = {
      ...place,
      via,
      start: variables,
      last: { query, variables },
      lastPage: { clues: cluesOf(fetched, "forwards"), length },
      loaded: { rows: length, firstPage: length },
      fetchedWith: earlier?.fetchedWith,
    };
    const hasJoined =
      before &&
      after &&
      (after.rows.length > length || this.isRepeat(next, { before, fetched, after }));
    const pages = hasJoined
      ? withJoinedPage(earlier, next, write, { before, fetched, after }, cache)
      : next;
    if (!pages) return;
    // After an empty list, a further page and a new first one look alike.
    if (via === "merge" && before?.rows.length === 0) pages.start = undefined;
    remember(this.pages, nameOf(place), pages);
  }

  /** On a stale list, the page at the next offset may only repeat the rows that are there already. */
  private isRepeat(next: Pages, { before, fetched, after }: Joining): boolean {
    const earlier = this.of(next);
    const startsWith = (rows: unknown[] = []): boolean =>
      rows.every((row, index) => isSameRow(row, after.rows[index], this.cache));
    return (
      !!earlier &&
      !!this.mayBeStale(next) &&
      movesOnlyNumbers(earlier.start, next.start ?? {}) &&
      (startsWith(before.rows.slice(0, 1)) || !startsWith(fetched?.rows))
    );
  }
}
