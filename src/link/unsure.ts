// The three ends of an unsure variant: refetched if a query shows it, dropped if none does, or kept.
import type { Variant } from "../engine/change.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import { remember } from "../limits.js";
import { variablesOf, within, type ActiveQuery, type Cache, type Client } from "../store/apollo.js";
import { createDraft } from "../store/draft.js";
import { visitFields } from "../store/results.js";
import { outlineOf, reaches, type Selection } from "../store/selections.js";
import { nameOf } from "../store/variants.js";
import type { Memory, Refetch } from "./memory.js";
import type { Settings } from "./options.js";
import { reportError, type Outcome } from "./report.js";
import { memoryOf, refresh, type Session } from "./session.js";

/** The active queries that between them show the variants. Each variant is given to one query. */
function readersOf(
  cache: Cache,
  client: Client,
  variants: Map<string, Variant>,
): [ActiveQuery, Variant[]][] {
  const fields = new Set([...variants.values()].map(({ aim }) => aim.path[aim.path.length - 1]));
  const wanted = ({ name }: Selection): boolean => fields.has(name);
  const left = new Map(variants);
  const readers: [ActiveQuery, Variant[]][] = [];
  const queries: ActiveQuery[] = [];
  // A query that is meant to stay off the network is the last resort.
  client.getObservableQueries("active").forEach((query) => {
    const policy = query.options.fetchPolicy;
    if (policy !== "no-cache") queries[policy === "cache-only" ? "push" : "unshift"](query);
  });
  for (const query of queries) {
    const request = {
      query: query.query ?? query.options.query,
      variables: query.options.variables,
    };
    if (!outlineOf(request.query).children.some((root) => reaches(root, wanted))) continue;
    const shown: Variant[] = [];
    const { result } = cache.diff({ ...request, optimistic: false, returnPartialData: true });
    visitFields(cache, request, result ?? {}, wanted, (id, path) => {
      const name = nameOf({ id, path });
      if (left.has(name)) shown.push(left.get(name)!);
      left.delete(name);
    });
    if (shown.length) readers.push([query, shown]);
  }
  return readers;
}

function drop(cache: Cache, memory: Memory, variants: Variant[]): void {
  const draft = createDraft(cache, memory.root);
  for (const variant of variants) {
    draft.set(variant.id, variant.path, undefined);
    memory.stale.delete(nameOf(variant));
  }
  within(cache, memory.root, () => draft.commit());
}

/** Drops the variants that nothing has fetched afresh by now, and tells their readers. */
function dropIfStale(session: Session, memory: Memory, variants: Variant[]): void {
  const stale = variants.filter((variant) => memory.stale.has(nameOf(variant)));
  if (!stale.length || memoryOf(session) !== memory) return;
  drop(session.cache, memory, stale);
  refresh(session);
  session.cache.broadcastWatches();
}

/** A query of its own, so that the reader stays out of its loading state and keeps its rows. */
function refetch(
  session: Session,
  settings: Settings,
  { options }: ActiveQuery,
  variants: Variant[],
): void {
  const { query, variables, context, errorPolicy } = options;
  const memory = memoryOf(session);
  const { name } = outlineOf(query);
  const ticket: Refetch = {
    settings,
    at: session.clock,
    name,
    variables: variablesOf(session.cache, options),
  };
  for (const variant of variants) memory.refetches.set(nameOf(variant), ticket);

  void Promise.resolve()
    .then(() => {
      // Apollo would answer from an identical request in flight, which is no use if that one is older.
      const older = [...session.fetches].some(
        (fetch) => fetch.name === name && fetch.began < ticket.at,
      );
      return session.client!.query({
        query,
        variables,
        errorPolicy,
        fetchPolicy: "network-only",
        context: { ...context, ...(older && { queryDeduplication: false }) },
      });
    })
    .catch((error: unknown) => {
      if (memoryOf(session) === memory)
        reportError(settings, new CacheUpdateError("REFETCH_FAILED", name ?? "a query", error));
    })
    .then(() => {
      const missed = variants.filter((variant) => memory.refetches.get(nameOf(variant)) === ticket);
      for (const variant of missed) memory.refetches.delete(nameOf(variant));
      dropIfStale(session, memory, missed);
    });
}

/**
 * Deals with the unsure among `outcomes`, and notes on each what was done. While Apollo is writing a
 * query's result it would not notice a drop, so with `later` the drop waits until it has finished.
 */
export function settleUnsure(
  session: Session,
  settings: Settings,
  outcomes: Outcome[],
  later?: boolean,
): void {
  const unsure = outcomes.filter(({ verdict }) => verdict.unsure);
  if (!unsure.length) return;
  const { cache, client } = session;
  const memory = memoryOf(session);
  const variants = new Map(unsure.map(({ variant }) => [nameOf(variant), variant]));
  const keep = settings.whenUnsure === "keep";
  for (const [name, { id, path }] of variants) remember(memory.stale, name, { id, path });

  if (!keep) {
    const unclaimed = (): Map<string, Variant> =>
      new Map([...variants].filter(([name]) => !memory.refetches.has(name)));
    for (const [query, shown] of client ? readersOf(cache, client, unclaimed()) : [])
      refetch(session, settings, query, shown);
    const inactive = [...unclaimed().values()];
    if (later) void Promise.resolve().then(() => dropIfStale(session, memory, inactive));
    else drop(cache, memory, inactive);
  }
  for (const outcome of unsure) {
    outcome.action = keep
      ? "kept"
      : memory.refetches.has(nameOf(outcome.variant))
        ? "refetched"
        : "dropped";
  }
}
