// The link's state for one cache. It lives in a WeakMap, and goes when the cache goes.
import { replayLayers, rootOf, type Cache, type Client } from "../store/apollo.js";
import type { Fields } from "../values.js";
import { createMemory, trimLandings, type Memory } from "./memory.js";
import type { Settings } from "./options.js";
import type { Entry } from "./registry.js";
import type { Delivery, Payload } from "./results.js";

/** An operation on its way through the link. */
export interface Passage {
  settings: Settings;
  name?: string;
  variables: Fields;
  /** The clock when it was sent. */
  began: number;
}

/** A mutation or subscription that has a directive. */
export interface Flight extends Passage {
  entries: Entry[];
  subscribed: boolean;
  /** The store that it was sent from. */
  memory: Memory;
  /** Its optimistic layer, for as long as Apollo keeps that. */
  optimistic?: {
    id: string;
    /** The types of the rows that it adds. */
    adds: unknown[];
    /** The rows that it changes. */
    keys: unknown[];
    /** Called once the layer has gone without a result. */
    rollBack(): void;
  };
  /** Whether the user has seen an optimistic result. */
  shown?: boolean;
}

/** A query result that has passed the link, and that Apollo may be about to write. */
export interface Answer {
  fetch: Passage;
  payload: Payload;
  expires: number;
  /** What was written for it. */
  data?: Fields;
  /** The clock when it was written. A deduplicated query writes it again at once. */
  writtenAt?: number;
}

export interface Session {
  cache: Cache;
  client?: Client;
  memory: Memory;
  /** Counts changes and landings, which puts them in order. */
  clock: number;
  /** Queries in flight. */
  fetches: Set<Passage>;
  answers: Answer[];
  /** Mutations that the server may have applied and the link has not. */
  flights: Set<Flight>;
  /** Mutations with an optimistic layer. */
  layered: Set<Flight>;
  /** Results that have passed the link, and that Apollo has not written yet. */
  deliveries: Delivery[];
  /** Results that Apollo has written, to be applied before it broadcasts. */
  written: Delivery[];
  /** Subscription events held back by an optimistic ADD. */
  waiting: Delivery[];
}

export const sessions = new WeakMap<Cache, Session>();

export const createSession = (cache: Cache): Session => ({
  cache,
  memory: createMemory(rootOf(cache)),
  clock: 0,
  fetches: new Set(),
  answers: [],
  flights: new Set(),
  layered: new Set(),
  deliveries: [],
  written: [],
  waiting: [],
});

/** What is remembered of the current store. A reset starts it afresh. */
export function memoryOf(session: Session): Memory {
  const root = rootOf(session.cache);
  return session.memory.root === root ? session.memory : (session.memory = createMemory(root));
}

/** When the oldest change began that is still to be applied; `otherwise` if that is earlier. */
export function oldestInFlight({ flights, waiting }: Session, otherwise: number): number {
  for (const { began } of flights) otherwise = Math.min(otherwise, began);
  for (const { since } of waiting) otherwise = Math.min(otherwise, since);
  return otherwise;
}

/** Follows a change to the root store: forgets what no longer matters, and rebuilds the layers. */
export function refresh(session: Session): void {
  trimLandings(memoryOf(session), oldestInFlight(session, session.clock));
  if (session.layered.size) replayLayers(session.cache);
}
