// A refetch may take several requests. Their results are held back, so that the cache gets them in one frame.
import type { DocumentNode } from "graphql";
import type { Client, QueryOptions } from "../../apollo/internals.js";
import { fetchUnwritten, type HeldWrite } from "../../apollo/requests.js";
import { outlineOf } from "../../apollo/selections.js";
import { findStoredFields } from "../../apollo/storedFields.js";
import { same } from "../../model/values.js";
import { hasRows, nameOf, type FetchedWith, type Variant } from "../../model/variant.js";
import { valueAt } from "../../model/view.js";
import { defaultPage } from "../../rules/paging.js";
import { readList } from "../../rules/shape.js";
import type { Moment } from "../../timeline/Clock.js";
import { withLoadedPages } from "../pages/loadedPages.js";
import { shownAt, shownList, type Pages } from "../pages/PageLog.js";
import type { TrackedCache } from "../TrackedCache.js";
import type { Source } from "./Readers.js";

export interface Refetched {
  /** When the first of its requests was sent. */
  sentAt: Moment;
  /** The first replaces what is stored, and the others are merged into it. */
  writes: HeldWrite[];
  /** For each list whose pages were joined, by its name. */
  fetchedWith: Map<string, FetchedWith>;
  /** The lists that could not be fetched as far as they were loaded. */
  short: Variant[];
}

/** A list that changes all the time must still be written in the end. It is then unsure again. */
const MAX_ATTEMPTS = 3;

/** Whether the variant holds more than one request's rows, or may do so by the time that it is fetched. */
export const mayHaveGrown = ({ key, list, args = {} }: Variant): boolean =>
  !!list?.rows && (key === "joining" || list.rows.length > (defaultPage(args)?.limit ?? Infinity));

const growingOf = ({ variants }: Source, { state }: TrackedCache): Variant[] =>
  variants.filter(
    (variant) =>
      variant.key !== "sliced" && (state.pages.of(variant)?.joined ?? mayHaveGrown(variant)),
  );

function loadedRowsOf(variant: Variant, { options }: Source, tracked: TrackedCache): number {
  const { id, path, field } = variant;
  const { resolve, entity, cache } = tracked.draftOfRoot();
  const stored = readList(valueAt(resolve, entity(id), path), resolve, field.rule?.shape);
  const list = hasRows(stored)
    ? stored
    : shownList(shownAt(cache, options, variant), field.rule, cache);
  return list?.rows.length ?? 0;
}

/** The pages that the reader shows in place of those that its own variables ask for, as after `fetchMore`. */
function pagesShownBy(
  { options, variants }: Source,
  { cache, state }: TrackedCache,
): Pages | undefined {
  return variants
    .flatMap((variant) => (variant.key === "sliced" ? [] : (state.pages.of(variant) ?? [])))
    .find((pages) => {
      if (!pages.start || same(pages.start, options.variables)) return false;
      const request = { ...options, variables: { ...options.variables, ...pages.start } };
      return (
        pages.via === "updateQuery" ||
        same(shownAt(cache, request, pages), shownAt(cache, options, pages))
      );
    });
}

async function fetchOnce(
  source: Source,
  client: Client,
  tracked: TrackedCache,
): Promise<Refetched> {
  const { cache, state } = tracked;
  const { options, others } = source;
  const sentAt = state.timeline.momentAfterEdits();
  const shown = pagesShownBy(source, tracked);
  const start = { ...options, variables: { ...options.variables, ...shown?.start } };
  const [fetched, ...more] = await Promise.all(
    [start, ...others].map((each) => fetchUnwritten(client, each)),
  );
  const refetched: Refetched = { sentAt, writes: [], fetchedWith: new Map(), short: [] };
  if (!fetched) return refetched;

  // `updateQuery` stores a page under the reader's own variables.
  const stored = shown?.via === "updateQuery" ? { variables: options.variables } : {};
  let first = fetched;
  for (const variant of growingOf(source, tracked)) {
    const field = findStoredFields(
      cache,
      { ...first, ...stored },
      first.result ?? {},
      ({ name }) => name === variant.field.name,
    ).find(({ place }) => nameOf(place) === nameOf(variant));
    if (!field) continue;
    const joined = await withLoadedPages(first, {
      cache,
      field,
      variant,
      get pages() {
        return state.pages.of(variant);
      },
      loaded: () => loadedRowsOf(variant, source, tracked),
      fetch: (variables) =>
        fetchUnwritten(client, {
          ...options,
          query: queryForPages(variant, options, tracked),
          variables,
        }),
    });
    if (!joined) refetched.short.push(variant);
    if (joined?.fetchedWith) refetched.fetchedWith.set(nameOf(variant), joined.fetchedWith);
    first = joined?.write ?? first;
  }
  return {
    ...refetched,
    writes: [{ ...first, ...stored }, ...more.flatMap((write) => write ?? [])],
  };
}

/** `fetchMore` may have used a document of its own. */
function queryForPages(
  variant: Variant,
  { query }: QueryOptions,
  { state }: TrackedCache,
): DocumentNode {
  const { last, joined } = state.pages.of(variant) ?? {};
  return joined && last && outlineOf(last.query).name !== outlineOf(query).name
    ? last.query
    : query;
}

/** A page from before a change may leave a gap before the next, or hold rows that have gone and so fall short. */
function straddlesChange({ sentAt }: Refetched, source: Source, tracked: TrackedCache): boolean {
  const growing = growingOf(source, tracked);
  return tracked.state.timeline.changes
    .since(sentAt)
    .some(({ change }) =>
      change.fields.some(({ name }) => growing.some(({ field }) => field.name === name)),
    );
}

export async function fetchSource(source: Source, tracked: TrackedCache): Promise<Refetched> {
  for (let attempt = 1; ; attempt++) {
    const refetched = await fetchOnce(source, tracked.client as Client, tracked);
    if (attempt === MAX_ATTEMPTS || !straddlesChange(refetched, source, tracked)) return refetched;
  }
}
