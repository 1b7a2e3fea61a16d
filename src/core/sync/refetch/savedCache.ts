// A saved cache has no record of what was stale, and the link may put none in it. So the stale fields are left out.
import type { Snapshot } from "../../apollo/internals.js";
import { fieldNameOf } from "../../apollo/keys.js";
import { joinsPages } from "../../apollo/policies.js";
import type { Reader } from "../../apollo/readers.js";
import { Shown } from "../../apollo/shownFields.js";
import { isInline, type Fields } from "../../model/values.js";
import { DEFAULT_KEYS } from "../../conventions/conventions.js";
import type { TrackedCache } from "../TrackedCache.js";

type Omits = (name: string, holder: Fields, key: string) => boolean;

function withoutFieldsWhere(omits: Omits, holder: Fields, trail: string): Fields {
  const kept: Fields = {};
  for (const [key, value] of Object.entries(holder)) {
    const name = `${trail} ${key}`;
    if (!omits(name, holder, key))
      kept[key] = isInline(value) ? withoutFieldsWhere(omits, value, name) : value;
  }
  return kept;
}

const snapshotWithout = (omits: Omits, snapshot: Snapshot): Snapshot =>
  Object.fromEntries(
    Object.entries(snapshot).map(([id, fields]) => [
      id,
      fields && withoutFieldsWhere(omits, fields, id),
    ]),
  );

/** The names of the fields that some queries show. */
const namesShownBy = (queries: Shown[]): Set<string> =>
  new Set(queries.flatMap(({ fields }) => fields.map(({ name }) => name)));

/** `onTheirWay` has the fields that are being refetched. They stay, and the cache is saved again when that has ended. */
export function withoutStaleFields(
  snapshot: Snapshot,
  onTheirWay: Set<string>,
  tracked: TrackedCache,
): Snapshot {
  const { cache, state } = tracked;
  const { stale, readers } = state;
  const known = [...readers.active(), ...readers.fetched()];
  const show = ({ request }: Reader): Shown => new Shown(tracked.draftOfRoot(), request);
  // If a part of a query with a "never" field were missing, Apollo would send that query.
  const costly = namesShownBy(
    known.filter(({ request }) => readers.neverFieldsOf(request).length).map(show),
  );
  const omitted = new Set<string>();

  const withoutStale = snapshotWithout((name, holder, key) => {
    const staleness = stale.of(name);
    if (!staleness || onTheirWay.has(name) || costly.has(name) || DEFAULT_KEYS.includes(key))
      return false;
    // A field that no schema has may be local state, which no server could bring back.
    const isServers =
      staleness.settings.schema?.hasField(holder.__typename as string, fieldNameOf(key)) ??
      stale.isNamed(name);
    if (isServers) omitted.add(name);
    return isServers;
  }, snapshot);
  if (!omitted.size) return snapshot;

  // A query that lacks a field is fetched whole, and a `merge` function would add its first page to the saved pages.
  const queries = known.map(show);
  const lacksField = ({ fields }: Shown): boolean => fields.some(({ name }) => omitted.has(name));
  const complete = namesShownBy(queries.filter((query) => !lacksField(query)));
  const incomplete = namesShownBy(queries.filter(lacksField));
  return snapshotWithout((name, holder, key) => {
    const mayBeFetched = incomplete.has(name) || !complete.has(name);
    const isFeed =
      typeof holder[key] === "object" &&
      joinsPages(cache, holder.__typename as string, fieldNameOf(key), holder[key]);
    return mayBeFetched && isFeed && !costly.has(name);
  }, withoutStale);
}
