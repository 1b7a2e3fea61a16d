// Follows a mutation's or subscription's result from the link to the store, and applies it there.
import type { Step } from "../directive/steps.js";
import {
  layersOf,
  recordWrites,
  variablesOf,
  type Request,
  type Write,
  type Writes,
} from "../store/apollo.js";
import { outlineOf } from "../store/selections.js";
import { isObject, remove, same, type Fields } from "../values.js";
import { memoryOf, oldestInFlight, refresh, type Flight, type Session } from "./session.js";
import { prepare, settle } from "./settle.js";
import { release } from "./waiting.js";

/** What a link receives. With `@defer`, several of these make one result. */
export interface Payload {
  data?: unknown;
  errors?: readonly unknown[];
  hasNext?: boolean;
}

/** One result, from when it passes the link until it has been applied. */
export interface Delivery {
  flight: Flight;
  request: Request;
  data?: Fields;
  errors?: boolean;
  /** More of it is to come. */
  partial?: boolean;
  /** The `since` of its job. */
  since: number;
  /** What Apollo wrote for it, and then what a hand-written `update` wrote. */
  writes?: Writes;
  updates?: Writes;
  steps?: Step[];
  written?: Map<string, Fields>;
  timer?: ReturnType<typeof setTimeout>;
}

/**
 * How long to wait for Apollo's write. There is none under `no-cache`, and no sign of that, so this
 * allows for an asynchronous link in front. A later write is still applied.
 */
const WRITE_WAIT_MS = 50;

const deliveriesByData = new WeakMap<Fields, Delivery>();

/** Notes a result on its way to Apollo. `earlier` is the delivery of its earlier parts. */
export function deliver(
  session: Session,
  flight: Flight,
  request: Request,
  payload: Payload,
  earlier?: Delivery,
): Delivery {
  const delivery = earlier ?? { flight, request, since: oldestInFlight(session, session.clock) };
  if (isObject(payload.data)) deliveriesByData.set((delivery.data = payload.data), delivery);
  delivery.errors ||= !!payload.errors?.length;
  delivery.partial = payload.hasNext;
  if (!session.deliveries.includes(delivery)) session.deliveries.push(delivery);
  return delivery;
}

/** Settles a delivery that Apollo has not written by the time it should have. */
export function awaitWrite(session: Session, delivery: Delivery): void {
  // An optimistic layer gives an exact sign: Apollo removes it when it is done with the result.
  if (delivery.flight.optimistic || !session.deliveries.includes(delivery)) return;
  clearTimeout(delivery.timer);
  delivery.timer = setTimeout(
    () => {
      delivery.partial = false;
      if (remove(session.deliveries, delivery)) session.written.push(delivery);
      session.cache.broadcastWatches();
    },
    delivery.errors ? 0 : WRITE_WAIT_MS,
  );
}

/** Writes a result, and keeps what it replaced. It is applied at the broadcast that follows. */
export function landResult(
  session: Session,
  write: Write,
  proceed: (write: Write) => unknown,
): unknown {
  const { cache, deliveries } = session;
  const exact = deliveriesByData.get(write.result!);
  // Apollo writes a new object for `@client` fields, `@defer` and parsed scalars.
  const delivery =
    exact ??
    deliveries.find(
      ({ flight }) =>
        flight.name === outlineOf(write.query).name &&
        same(flight.variables, variablesOf(cache, write)),
    );
  if (!delivery) return proceed(write);

  const { root } = memoryOf(session);
  deliveriesByData.delete(delivery.data!);
  clearTimeout(delivery.timer);
  remove(deliveries, delivery);
  delivery.request = write;
  delivery.data = write.result ?? delivery.data;
  recordWrites(root, (delivery.writes ??= new Map()));
  cache.txCount++;
  try {
    return proceed(write);
  } finally {
    recordWrites(root, (delivery.updates = new Map()));
    session.written.push(delivery);
    if (!--cache.txCount) cache.broadcastWatches();
    // If a hand-written `update` throws, Apollo never gets to its broadcast.
    else void Promise.resolve().then(() => session.written.length && cache.broadcastWatches());
  }
}

/** Applies whatever has become due. It runs before each broadcast, so watchers see only the outcome. */
export function flush(session: Session): void {
  const { cache, layered, written, deliveries } = session;
  const layers = layered.size ? layersOf(cache.optimisticData).map(({ id }) => id) : [];
  const ended = layered.size
    ? [...layered].filter(({ optimistic }) => !layers.includes(optimistic!.id))
    : [];
  if (!ended.length && !written.length) return;
  recordWrites(memoryOf(session).root);

  for (const flight of ended) {
    for (const delivery of deliveries.filter((each) => each.flight === flight)) {
      remove(deliveries, delivery);
      // After a reset the layer is gone, and the write may still be on its way.
      if (flight.memory === session.memory) written.push(delivery);
      else session.flights.delete(flight);
    }
    if (!written.some((delivery) => delivery.flight === flight && delivery.data))
      flight.optimistic!.rollBack();
    layered.delete(flight);
    flight.optimistic = undefined;
  }

  for (const delivery of written.splice(0)) {
    const { flight, partial } = delivery;
    if (delivery.steps) continue;
    // The rest of a deferred result may bring fields that the lists need. An optimistic row cannot wait.
    if (
      partial &&
      !(
        flight.shown &&
        prepare(session, delivery, true).some(({ rows, failure }) => rows.length && !failure)
      )
    )
      continue;
    delivery.steps = prepare(session, delivery);
    if (flight.subscribed) session.waiting.push(delivery);
    else {
      release(session, delivery);
      settle(session, delivery);
    }
    if (!delivery.writes) delivery.steps = flight.subscribed ? delivery.steps : undefined;
  }
  release(session);
  refresh(session);
}
