// An optimistic result's lists are patched inside Apollo's own layer for it. They then come and go
// with that layer, are replayed with it, and refer to the very row that it holds.
import type { Step } from "../directive/steps.js";
import type { Row } from "../engine/change.js";
import {
  invalidate,
  layersOf,
  replayLayers,
  variablesOf,
  type Store,
  type Write,
} from "../store/apollo.js";
import { normalise } from "../store/results.js";
import { outlineOf } from "../store/selections.js";
import { nameOf } from "../store/variants.js";
import { agree, isFunction, pick, refOf, same } from "../values.js";
import { apply, type Applied, type Events } from "./apply.js";
import { mend } from "./landing.js";
import { logChange } from "./memory.js";
import { stepsOf } from "./registry.js";
import { report, reportError } from "./report.js";
import { memoryOf, oldestInFlight, type Flight, type Session } from "./session.js";
import { settleUnsure } from "./unsure.js";

/** By a layer's replay function, which outlives the layer: its result, or `null` once a flight has it. */
const responses = new WeakMap<Store["replay"], Write | null>();
const eventsByLayer = new WeakMap<Store, Events>();

/** Notes the optimistic response that Apollo writes into a layer. */
export function noteResponse({ replay }: Store, write: Write): void {
  if (!responses.has(replay)) responses.set(replay, write);
}

/**
 * The real row behind an optimistic ADD may reach the cache first, by a query or a subscription. No id
 * links the two, so this looks for a new row with the values that were sent. Only the display depends on it.
 */
function findArrival(
  session: Session,
  flight: Flight,
  row: Row,
  ID: string,
): [id: string, applied: boolean] | undefined {
  const { landings, events } = flight.memory;
  const sent = JSON.stringify(flight.variables);
  const given = pick(
    row.fields,
    (key) => key === "__typename" || (key !== ID && sent.includes(JSON.stringify(row.fields[key]))),
  );
  for (const { writes } of [
    ...landings.filter(({ at }) => at > flight.began),
    ...session.waiting,
  ]) {
    for (const [id, { prior, fields }] of writes ?? []) {
      if (prior || !agree(given, fields)) continue;
      const past = events.get(`${fields[ID] as string}`) ?? [];
      if (past.some(({ type, subscribed }) => type === "ADD" && !subscribed)) continue;
      return [
        id,
        past.length > 0 ||
          [...session.layered].some(({ optimistic }) => optimistic!.keys.includes(id)),
      ];
    }
  }
}

/** Finds Apollo's layer for a mutation and patches the lists in it, now and at every replay. */
export function joinLayer(session: Session, flight: Flight, response: unknown): void {
  const { cache } = session;
  const { settings, memory } = flight;
  const layers = layersOf(cache.optimisticData);
  const candidates = layers.filter(({ replay }) => {
    const write = responses.get(replay);
    return (
      write &&
      outlineOf(write.query).name === flight.name &&
      (isFunction(response) ||
        write.result === response ||
        same(write.result, response) ||
        same(variablesOf(cache, write), flight.variables))
    );
  });
  // Several are unclaimed only behind an asynchronous link, or if some have no directive.
  const exact = candidates.filter(({ replay }) =>
    same(variablesOf(cache, responses.get(replay)!), flight.variables),
  );
  const layer = exact[0] ?? candidates[0];
  if (!layer) return;

  const { replay } = layer;
  const write = responses.get(replay)!;
  const data = write.result!;
  const normalised = normalise(cache, write, data);
  const source = {
    cache,
    store: layer,
    lists: settings.lists,
    data,
    variables: write.variables ?? {},
    normalised,
    stored: true,
  };
  // The same mistake will show with the real result, and is reported then.
  const steps = stepsOf(flight.entries, settings, source, () => {}).filter(
    ({ failure }) => !failure,
  );
  const cached = new Set(
    steps.flatMap(({ rows }) => rows).filter(({ key }) => layer.parent!.lookup(key!)),
  );
  const growing = new Set<string>();
  let latest = layer;
  let applied: Applied;

  function patchLayer(store: Store, first?: boolean): void {
    const parent = store.parent!;
    const arrivals: unknown[] = [];
    const live = (step: Step): Step => ({
      ...step,
      rows: step.rows.filter((row) => {
        // An edit to a temporary row ends with that row's own layer.
        if (step.plan.type !== "ADD") return !cached.has(row) || parent.lookup(row.key!);
        const [id, listed] = findArrival(session, flight, row, step.plan.ID) ?? [];
        if (id) arrivals.push(id);
        return !listed;
      }),
    });
    applied = apply({
      cache,
      memory,
      store,
      steps: steps.map(live),
      began: flight.began,
      since: oldestInFlight(session, flight.began),
      now: Infinity,
      provisional: true,
      under: layersOf(parent).flatMap((below) => eventsByLayer.get(below) ?? []),
      written: normalised.entities,
      prior: (id) => parent.lookup(id),
      disturbed: ({ id, path }) =>
        id in store.data && store.lookup(id)?.[path[0]!] !== parent.lookup(id)?.[path[0]!],
      spared: ({ list }) =>
        arrivals.length > 0 && !!list?.rows?.some((node) => arrivals.includes(refOf(node))),
      onFailure: (error) => first && reportError(settings, error),
    });
    eventsByLayer.set(store, applied.events);
    for (const { variant, patched } of applied.outcomes)
      if (patched && variant.joins) growing.add(nameOf(variant));
  }

  layer.replay = (store) => {
    // Apollo does not invalidate what a replaced layer held, and the new one may hold less.
    if (store !== latest) invalidate(latest);
    replay((latest = store));
    patchLayer(store);
  };
  responses.set(layer.replay, null);
  session.layered.add(flight);
  flight.shown = true;
  flight.optimistic = {
    id: layer.id,
    adds: steps.flatMap(({ plan, rows }) =>
      plan.type === "ADD" ? rows.map(({ type }) => type) : [],
    ),
    keys: steps.flatMap(({ rows }) => rows.map(({ key }) => key)),
    // A `fetchMore` sent meanwhile counted its offset on a list that the server never had.
    rollBack() {
      if (!growing.size || memory !== memoryOf(session)) return;
      const at = ++session.clock;
      const missed = applied.changes.map((change) => ({
        at,
        only: growing,
        change: { ...change, failure: "race" as const },
      }));
      for (const logged of missed) logChange(memory, logged);
      for (const landing of memory.landings) {
        if (landing.at > flight.began)
          settleUnsure(session, settings, mend(session, settings, landing.writes, missed));
      }
    },
  };

  patchLayer(layer, true);
  report(settings, applied!.outcomes, flight.name, true);
  if (
    layer !== cache.optimisticData ||
    (session.layered.size > 1 && memory.landings.length + session.waiting.length)
  )
    replayLayers(cache);
  cache.broadcastWatches({ optimistic: layer.id });
  // Apollo has just shown its layer without the lists, and would leave them for the next tick.
  session.client?.queryManager.broadcastQueries();
}
