// Finds the queries that would fetch the stale fields on screen.
import { isPersisted, withSelectionOf } from "../../apollo/documents.js";
import type { Draft } from "../../apollo/Draft.js";
import type { Watch } from "../../apollo/internals.js";
import { keyOfRequest, type Reader } from "../../apollo/readers.js";
import { outlineOf, selects } from "../../apollo/selections.js";
import { Shown, withParents, type ShownField } from "../../apollo/shownFields.js";
import type { TrackedCache } from "../TrackedCache.js";
import type { Staleness } from "./StaleFields.js";
import { selectedInside, UnmetNeeds, type Need } from "./UnmetNeeds.js";

/** A field on screen that is stale. */
export interface StaleField extends ShownField {
  staleness: Staleness;
}

/** A query to send, with the stale fields that it is sent for. */
export interface StaleQuery extends Reader {
  /** What `keyOfRequest` gives for the app's own query. */
  key: string;
  fields: StaleField[];
  /** It only supplies the fields that the cache lacks, and replaces none. */
  onlyFills?: boolean;
}

/** Chooses among the stale fields that one query or fragment shows. */
export interface FieldChoice {
  /** Those that a reader is to have fetched now. */
  wanted(readerKey: string, fields: StaleField[]): StaleField[];
  /** Those that it is worth sending a query for. */
  answerable(queryKey: string, fields: StaleField[]): StaleField[];
}

type ChooseFields = FieldChoice["wanted"];

/** The names of the lists and relations among some fields. A new row in one must bring what each of its readers shows. */
export const relationsAmong = (fields: ShownField[]): string[] =>
  fields.flatMap(({ name, call }) => (call.inner ? name : []));

/** One search of the readers on screen. */
export class StaleSearch {
  private readonly draft: Draft;
  /** Unless everything may be stale, only a document that has one of these fields needs a look. */
  private readonly names: Set<string> | undefined;

  constructor(private readonly tracked: TrackedCache) {
    const { stale } = tracked.state;
    this.draft = tracked.draftOfRoot();
    this.names = stale.invalidation ? undefined : stale.variantNames();
  }

  fieldsOf(watch: Watch): StaleField[] {
    const { names, draft } = this;
    if (names && !selects(outlineOf(watch.query), ({ name }) => names.has(name))) return [];
    const found: StaleField[] = [];
    for (const field of new Shown(draft, watch).fields) {
      const staleness = this.tracked.state.stale.of(field.name);
      if (staleness) found.push(Object.assign(field, { staleness }));
    }
    return found;
  }

  queries(choice: FieldChoice): StaleQuery[] {
    const { cache, state } = this.tracked;
    const { readers } = state;
    const active = new Map(
      readers.active().map((reader) => [keyOfRequest(cache, reader.request), reader]),
    );

    // These show fields that they cannot fetch themselves.
    const guarded = [...active.values()].filter(
      ({ request }) => readers.neverFieldsOf(request).length,
    );
    const others = [
      ...readers.fragments(),
      ...[...readers.cacheOnly(), ...guarded].map(({ request }) => request),
    ];
    const needs = others.flatMap((watch) =>
      choice
        .wanted(keyOfRequest(cache, watch), this.fieldsOf(watch))
        .map((field) => ({ name: field.name, inner: selectedInside(field, watch) })),
    );
    const choose: ChooseFields = (key, fields) =>
      choice.answerable(key, choice.wanted(key, fields));
    const own = [...active.values()].flatMap((reader) => this.queryOf(reader, choose));
    const all = [...own, ...this.queriesFor(needs, own, choice)];
    return all.map((query) =>
      guarded.reduce<StaleQuery>((next, reader) => this.withFieldsOf(reader, next), query),
    );
  }

  private queryOf(reader: Reader, choose: ChooseFields): StaleQuery[] {
    const { cache, state } = this.tracked;
    const allowed = state.readers.allowed(reader);
    const key = keyOfRequest(cache, reader.request);
    const fields = choose(key, allowed ? this.fieldsOf(allowed.request) : []);
    return allowed && fields.length ? [{ ...allowed, key, fields }] : [];
  }

  /** Finds a query that has fetched each of the fields before, unless one of `sent` brings it. */
  private queriesFor(needs: Need[], sent: StaleQuery[], choice: FieldChoice): StaleQuery[] {
    const { readers, stale } = this.tracked.state;
    const unmet = new UnmetNeeds(needs);
    for (const { fields, request } of unmet.isEmpty ? [] : sent)
      for (const field of fields) unmet.meet(field, request);
    if (unmet.isEmpty) return [];
    const take = (reader: Reader, mayTake: (field: StaleField) => unknown): StaleQuery[] =>
      unmet.isEmpty
        ? []
        : this.queryOf(reader, (key, fields) =>
            choice.answerable(
              key,
              fields.filter((field) => mayTake(field) && unmet.meet(field, reader.request)),
            ),
          );
    return [
      ...readers.fetched().flatMap((reader) => take(reader, () => true)),
      // A query that stays off the network may show local state, so it is sent only for a list that a change names.
      ...readers.cacheOnly().flatMap((reader) => take(reader, (field) => stale.variantAt(field))),
    ];
  }

  /** If a new row lacked a field that a query with a `"never"` field shows, Apollo would send that query. */
  private withFieldsOf({ request: guarded }: Reader, query: StaleQuery): StaleQuery {
    if (isPersisted(query.request.query) || query.key === keyOfRequest(this.tracked.cache, guarded))
      return query;
    const shown = new Map(this.fieldsOf(guarded).map((field) => [field.name, field.call]));
    const pairs = new Map(
      query.fields.flatMap(({ name, call }) =>
        call.inner && shown.has(name) ? [[call.nodes[0], shown.get(name)]] : [],
      ),
    );
    let document = query.request.query;
    for (const [field, call] of pairs)
      for (const other of call?.nodes ?? [])
        document = withSelectionOf(document, field, other, guarded.query);
    if (document === query.request.query) return query;
    const request = {
      query: document,
      variables: { ...guarded.variables, ...query.request.variables },
    };
    return { ...query, request, options: { ...query.options, ...request } };
  }

  /** The queries off screen that some refetched lists have left incomplete. Their next readers would find a blank page. */
  queriesWithGaps(refetched: StaleField[]): StaleQuery[] {
    const { cache, state } = this.tracked;
    const lists = new Map(
      refetched.flatMap((field) => (field.call.inner ? [[field.name, field.staleness]] : [])),
    );
    const names = new Set(
      refetched.flatMap(({ call }) => (call.inner ? call.nodes[0].name.value : [])),
    );
    const active = new Set(
      state.readers.active().map(({ request }) => keyOfRequest(cache, request)),
    );
    return state.readers.fetched().flatMap((reader) => {
      const key = keyOfRequest(cache, reader.request);
      const mayShow =
        !active.has(key) && selects(outlineOf(reader.request.query), ({ name }) => names.has(name));
      if (!mayShow || state.readers.allowed(reader) !== reader) return [];
      const onTheWay = withParents(new Shown(this.draft, reader.request).gaps);
      const fields = [...onTheWay].flatMap((field) => {
        const staleness = lists.get(field.name);
        return staleness ? { ...field, staleness } : [];
      });
      return fields.length ? [{ ...reader, key, fields, onlyFills: true }] : [];
    });
  }
}
