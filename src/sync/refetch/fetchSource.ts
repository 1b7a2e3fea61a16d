// A refetch may take several requests. Their results are held back, so that the cache gets them in one frame.
import type { Client, Write } from "../../apollo/internals.js";
import { fetchUnwritten } from "../../apollo/requests.js";
import { findStoredFields } from "../../apollo/storedFields.js";
import { nameOf, type FetchedWith, type Variant } from "../../model/variant.js";
import { valueAt } from "../../model/view.js";
import { defaultPage } from "../../rules/paging.js";
import { readList } from "../../rules/shape.js";
import type { Moment } from "../../timeline/Clock.js";
import type { TrackedCache } from "../TrackedCache.js";
import { withLoadedPages } from "./loadedPages.js";
import type { Source } from "./Readers.js";

export interface Refetched {
  /** When the first of its requests was sent. */
  sentAt: Moment;
  /** The first replaces what is stored, and the others are merged into it. */
  writes: Write[];
  /** For each list whose pages were joined, by its name. */
  fetchedWith: Map<string, FetchedWith>;
}

/** A list that changes all the time must still be written in the end. It is then unsure again. */
const MAX_ATTEMPTS = 3;

/** Whether the variant holds more than one request's rows, or may do so by the time that it is fetched. */
export const mayHaveGrown = ({ key, list, args = {} }: Variant): boolean =>
  !!list?.rows && (key === "joining" || list.rows.length > (defaultPage(args)?.limit ?? Infinity));

function loadedRowsOf({ id, path, field }: Variant, tracked: TrackedCache): number {
  const { resolve, entity } = tracked.draftOfRoot();
  return (
    readList(valueAt(resolve, entity(id), path), resolve, field.rule?.shape)?.rows?.length ?? 0
  );
}

async function fetchOnce(
  { options, variants, others }: Source,
  client: Client,
  tracked: TrackedCache,
): Promise<Refetched> {
  const { cache, clock } = tracked;
  const sentAt = clock.now;
  const fetched = await Promise.all(
    [options, ...others].map((each) => fetchUnwritten(client, each)),
  );
  const fetchedWith = new Map<string, FetchedWith>();
  let [first] = fetched;
  for (const variant of variants.filter(mayHaveGrown)) {
    if (!first || variant.key === "sliced") continue;
    const field = findStoredFields(
      cache,
      first,
      first.result ?? {},
      ({ name }) => name === variant.field.name,
    ).find(({ place }) => nameOf(place) === nameOf(variant));
    if (!field) continue;
    const [joined, pages] = await withLoadedPages(first, {
      cache,
      field,
      variant,
      loaded: () => loadedRowsOf(variant, tracked),
      fetch: (variables) => fetchUnwritten(client, { ...options, variables }),
    });
    first = joined;
    if (pages) fetchedWith.set(nameOf(variant), pages);
  }
  return {
    sentAt,
    writes: first ? [first, ...fetched.slice(1).flatMap((write) => write ?? [])] : [],
    fetchedWith,
  };
}

/** A page from before a change may leave a gap before the next, or hold rows that have gone and so fall short. */
function straddlesChange(
  { sentAt }: Refetched,
  { variants }: Source,
  { state }: TrackedCache,
): boolean {
  const growing = variants.filter(mayHaveGrown);
  return state.timeline.changes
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
