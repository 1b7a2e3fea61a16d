// What the link remembers about one store. Every table is bounded, and none is kept in the cache.
import type { Aim, Change, Place, RowEvent, Sighting } from "../engine/change.js";
import { MAX_RECENT, MAX_ROWS, remember } from "../limits.js";
import type { Store, Writes } from "../store/apollo.js";
import type { StoreKey } from "../store/keys.js";
import { pick, same, type Fields } from "../values.js";
import type { Settings } from "./options.js";

/** What is known of an entity besides its fields. */
export interface Note {
  /** When a change to it was last applied. */
  at: number;
  /** Fields whose cached values may be out of date. `__typename` stands for its existence. */
  doubts?: string[];
  /** A query has changed it since. */
  brought?: boolean;
  removal?: RowEvent;
}

/** A result that reached the store while a change was in flight. */
export interface Landing {
  at: number;
  writes: Writes;
}

/** A change that a slow query's result may yet undo. */
export interface Logged {
  at: number;
  change: Change;
  /** Limits it to the variants with these names. */
  only?: Set<string>;
}

/** A background refetch that has not landed. */
export interface Refetch {
  settings: Settings;
  at: number;
  name?: string;
  variables: Fields;
}

export interface Memory {
  root: Store;
  keys: Map<string, StoreKey>;
  /** By row id. */
  events: Map<string, RowEvent[]>;
  /** By cache id. */
  notes: Map<string, Note>;
  /** Whether any note has ever held a doubt. Until then, reading a row needs no note. */
  doubting?: boolean;
  /** By variant name, as are `stale` and `refetches`. */
  sightings: Map<string, Sighting>;
  /** Unsure variants that are still in the store. */
  stale: Map<string, Place>;
  refetches: Map<string, Refetch>;
  landings: Landing[];
  /** When the newest forgotten landing happened. */
  landingFloor: number;
  fetchedAt: number;
  log: Logged[];
  loggedRows: number;
  /** When the newest forgotten change happened, and the fields that forgotten changes aimed at. */
  logFloor: number;
  forgotten: Map<string, Aim>;
}

export const createMemory = (root: Store): Memory => ({
  root,
  keys: new Map(),
  events: new Map(),
  notes: new Map(),
  sightings: new Map(),
  stale: new Map(),
  refetches: new Map(),
  landings: [],
  landingFloor: 0,
  fetchedAt: 0,
  log: [],
  loggedRows: 0,
  logFloor: 0,
  forgotten: new Map(),
});

export function logChange(memory: Memory, logged: Logged): void {
  const { log } = memory;
  log.push(logged);
  memory.loggedRows += logged.change.rows.length;
  while (log.length > MAX_RECENT || memory.loggedRows > MAX_ROWS) {
    const { at, change } = log.shift()!;
    memory.loggedRows -= change.rows.length;
    memory.logFloor = at;
    for (const aim of change.aims)
      remember(memory.forgotten, [aim.type, aim.owner, aim.path].join(), aim);
  }
}

/** Keeps the landings after `since`, up to the limit. */
export function trimLandings(memory: Memory, since: number): void {
  const { landings } = memory;
  while (landings.length > MAX_RECENT || (landings[0] && landings[0].at <= since))
    memory.landingFloor = landings.shift()!.at;
}

/** Whether a write reached a variant; with `changed`, whether it also altered it. */
export function wrote(writes: Writes | undefined, { id, path }: Place, changed?: boolean): boolean {
  const write = writes?.get(id);
  const key = path[0]!;
  return (
    !!write && key in write.fields && !(changed && same(write.prior?.[key], write.fields[key]))
  );
}

/** Whether a query that landed after `since` may have written the variant. */
export const landedOn = (memory: Memory, place: Place, since: number, changed?: boolean): boolean =>
  since < memory.landingFloor ||
  memory.landings.some(({ at, writes }) => at > since && wrote(writes, place, changed));

/** An entity's fields, less those in doubt. */
export function trusted(
  { notes }: Memory,
  id: string,
  fields: Fields | undefined,
): Fields | undefined {
  const doubts = notes.get(id)?.doubts;
  return fields && doubts ? pick(fields, (key) => !doubts.includes(key)) : fields;
}

/**
 * An entity as it was before queries that raced a change wrote to it, which is the state that the
 * variants they did not fetch still show. `undefined` if no such query wrote it.
 */
export function baselineOf(
  memory: Memory,
  id: string,
  since: number,
): { prior?: Fields } | undefined {
  const from = Math.max(since, memory.notes.get(id)?.at ?? 0);
  if (from < memory.landingFloor) return { prior: {} };
  return memory.landings.find(({ at, writes }) => at > from && writes.has(id))?.writes.get(id);
}
