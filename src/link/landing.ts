// A result that writes lists may be older than changes that the link has applied. This mends them.
import type { Change, Plan } from "../engine/change.js";
import { MAX_RECENT, remember } from "../limits.js";
import { recordWrites, variablesOf, within, type Write, type Writes } from "../store/apollo.js";
import { createDraft, type Draft } from "../store/draft.js";
import { outlineOf } from "../store/selections.js";
import { nameOf } from "../store/variants.js";
import { agree, isObject, refOf, same, type Fields } from "../values.js";
import { trusted, wrote, type Logged, type Memory } from "./memory.js";
import type { Settings } from "./options.js";
import { patch, type Scope } from "./patch.js";
import { report, reportError, type Outcome } from "./report.js";
import type { Payload } from "./results.js";
import {
  memoryOf,
  oldestInFlight,
  refresh,
  type Answer,
  type Passage,
  type Session,
} from "./session.js";
import { noteSightings } from "./sightings.js";
import { settleUnsure } from "./unsure.js";

/** How long a result may take from the link to the store and still be recognised by its name. */
const ANSWER_LIFE_MS = 1000;

const answersByData = new WeakMap<Fields, Answer>();

/** Notes a query result on its way to Apollo. */
export function expectAnswer({ answers, clock }: Session, fetch: Passage, payload: Payload): void {
  const { data } = payload;
  const answer = { fetch, payload, expires: Date.now() + ANSWER_LIFE_MS };
  if (isObject(data)) answersByData.set(data, answer);
  while (answers.length >= MAX_RECENT || (answers[0]?.writtenAt ?? clock) < clock) answers.shift();
  answers.push(answer);
}

/** The request behind a write. Apollo writes a new object for `@client`, `@defer` and `updateQuery`. */
function findAnswer(session: Session, write: Write, name: string | undefined): Answer | undefined {
  const fresh = ({ writtenAt = session.clock }: Answer): boolean => writtenAt === session.clock;
  const exact = answersByData.get(write.result!);
  if (exact && fresh(exact)) return exact;
  const named = session.answers.filter(
    (answer) => answer.fetch.name === name && answer.expires > Date.now() && fresh(answer),
  );
  const unwritten = named.filter(({ writtenAt }) => writtenAt === undefined);
  const alike = ({ fetch }: Answer): boolean =>
    same(fetch.variables, variablesOf(session.cache, write));
  return unwritten.find(alike) ?? unwritten[0] ?? named.find(alike);
}

/** Updates what is known of the entities that a query wrote, and undoes any older values it brought. */
function noteEntities(
  memory: Memory,
  writes: Writes,
  began: number,
  missed: Logged[],
  draft: Draft,
): void {
  for (const { change } of missed) {
    for (const { node, after, fields } of change.rows) {
      const write = after && writes.get(refOf(node)!);
      if (!write?.prior) continue;
      const prior = trusted(memory, refOf(node)!, write.prior)!;
      for (const key in fields) {
        if (key in write.fields && key in prior && !same(prior[key], write.fields[key]))
          draft.set(refOf(node)!, [key], prior[key]);
      }
    }
  }
  for (const [id, write] of writes) {
    const { prior, fields } = write;
    let note = memory.notes.get(id);
    if (prior && prior !== memory.root.lookup(id) && !agree(prior, draft.entity(id) ?? {})) {
      note = remember(memory.notes, id, { at: 0, ...note, brought: true });
    }
    if (!note) continue;
    write.prior = trusted(memory, id, prior);
    if (began < note.at) continue;
    if (note.removal) note.removal.seen = true;
    note.doubts &&= note.doubts.filter((key) => !(key in fields));
  }
}

/** The changes applied since a request was sent. For those forgotten, only the fields are known. */
export function missedSince(memory: Memory, began: number): Logged[] {
  const { log } = memory;
  if ((log[log.length - 1]?.at ?? 0) <= began && began >= memory.logFloor) return [];
  const aims = began < memory.logFloor ? [...memory.forgotten.values()] : [];
  const forgotten: Change = { plan: {} as Plan, aims, rows: [], failure: "race" };
  return [{ at: began, change: forgotten }, ...log.filter(({ at }) => at > began)];
}

/** Runs missed changes again on the variants that `writes` reached, which may or may not include them. */
export function mend(
  session: Session,
  settings: Settings,
  writes: Writes,
  missed: Logged[],
): Outcome[] {
  const { cache } = session;
  const memory = memoryOf(session);
  const store = memory.root;
  const run = (failed?: boolean): Outcome[] => {
    const draft = createDraft(cache, store);
    const resolve: Scope["resolve"] = (value) =>
      trusted(memory, refOf(value)!, draft.resolve(value));
    const outcomes = missed.flatMap(({ change, only }) =>
      patch(failed ? { ...change, failure: "error" } : change, {
        cache,
        store,
        memory,
        draft,
        resolve,
        prepare(variant) {
          variant.raced = wrote(writes, variant) && (!only || only.has(nameOf(variant)));
          return variant.raced ? undefined : false;
        },
      }),
    );
    within(cache, store, () => draft.commit());
    return outcomes.filter(({ patched, verdict }) => patched || verdict.unsure);
  };
  try {
    return run();
  } catch (error) {
    reportError(settings, error);
    return run(true);
  }
}

/** Writes a query's result, and mends it before anything reads it. */
export function landQuery(
  session: Session,
  write: Write,
  proceed: (write: Write) => unknown,
): unknown {
  const { cache } = session;
  const memory = memoryOf(session);
  const { name } = outlineOf(write.query);
  const answer = findAnswer(session, write, name);
  const ticket = [...memory.refetches.values()].find(
    (each) =>
      each.name === name &&
      each.at <= (answer?.fetch.began ?? each.at) &&
      same(each.variables, variablesOf(cache, write)),
  );
  const began = answer?.fetch.began ?? ticket?.at;
  if (began === undefined) return proceed(write);

  // Apollo Client 3 replaces a payload's data with what it then reads from the cache, optimistic rows
  // included, and would write that to the root store for a deduplicated query.
  if (answer?.data && answer.payload.data === write.result)
    write = { ...write, result: answer.data };

  const settings = answer?.fetch.settings ?? ticket!.settings;
  const writes: Writes = new Map();
  const reference = within(cache, memory.root, () => {
    recordWrites(memory.root, writes);
    try {
      return proceed(ticket ? { ...write, overwrite: true } : write);
    } finally {
      recordWrites(memory.root);
    }
  });

  const at = (memory.fetchedAt = ++session.clock);
  if (answer) [answer.writtenAt, answer.data] = [at, write.result];
  const missed = missedSince(memory, began);
  const draft = createDraft(cache, memory.root);
  // A `fetchMore` with `updateQuery` writes the joined list under the first page's variables.
  const page =
    answer &&
    isObject(answer.payload.data) &&
    !same(answer.fetch.variables, variablesOf(cache, write))
      ? { query: write.query, variables: answer.fetch.variables, result: answer.payload.data }
      : write;
  noteSightings(session, settings, page, writes, draft, !!ticket);
  noteEntities(memory, writes, began, missed, draft);
  within(cache, memory.root, () => draft.commit());
  for (const [variant, place] of memory.stale) {
    if (memory.refetches.get(variant) === ticket) memory.refetches.delete(variant);
    if (!memory.refetches.has(variant) && wrote(writes, place)) memory.stale.delete(variant);
  }
  if (oldestInFlight(session, at) < at) memory.landings.push({ at, writes });
  else memory.landingFloor = at;

  const outcomes = missed.length ? mend(session, settings, writes, missed) : [];
  settleUnsure(session, settings, outcomes, true);
  if (outcomes.length) report(settings, outcomes, name);
  refresh(session);
  if (write.broadcast !== false) cache.broadcastWatches();
  return reference;
}
