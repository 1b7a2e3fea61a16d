// Applies one delivery to the root store, and deals with what follows.
import type { Step } from "../directive/steps.js";
import { normalise } from "../store/results.js";
import { apply } from "./apply.js";
import { mend, missedSince } from "./landing.js";
import { wrote } from "./memory.js";
import { warnOfMissingFields } from "./missingFields.js";
import { stepsOf } from "./registry.js";
import { report, reportError } from "./report.js";
import { memoryOf, oldestInFlight, type Session } from "./session.js";
import { settleUnsure } from "./unsure.js";
import type { Delivery } from "./results.js";

/** The steps for a delivery. With `quiet`, a failure is not reported. */
export function prepare(session: Session, delivery: Delivery, quiet?: boolean): Step[] {
  const { cache } = session;
  const { flight, request, data, errors } = delivery;
  const { settings } = flight;
  if (!data) return [];
  const memory = memoryOf(session);
  const normalised = normalise(cache, request, data);
  const stored = !!delivery.writes;
  const source = {
    cache,
    store: memory.root,
    lists: settings.lists,
    data,
    variables: request.variables ?? {},
    normalised,
    stored,
    errors,
  };
  const steps = stepsOf(
    flight.entries,
    settings,
    source,
    (error) => quiet || reportError(settings, error),
  );
  // The row may be another user's, or the new lists may have been fetched too early to hold it.
  if (flight.memory !== memory) for (const step of steps) step.failure = "reset";
  if (stored) delivery.written = normalised.entities;
  return steps;
}

export function settle(session: Session, delivery: Delivery): void {
  const { cache } = session;
  const { flight, writes, updates } = delivery;
  const { settings, subscribed, name } = flight;
  const memory = memoryOf(session);
  const since = oldestInFlight(
    session,
    Math.min(delivery.since, subscribed ? Infinity : flight.began),
  );
  const began = subscribed ? since : flight.began;
  const missed = writes && !subscribed ? missedSince(memory, began) : [];
  const now = ++session.clock;

  const { outcomes } = apply({
    cache,
    memory,
    store: memory.root,
    steps: delivery.steps!,
    began,
    since,
    now,
    subscribed,
    provisional: flight.shown && !!writes && settings.whenUnsure !== "keep",
    hold: writes ? undefined : "not-stored",
    written: delivery.written,
    prior: (id) => (writes?.get(id) ?? updates?.get(id) ?? { prior: memory.root.lookup(id) }).prior,
    disturbed: (variant) => wrote(updates, variant, true),
    onFailure: (error) => reportError(settings, error),
  });
  session.flights.delete(flight);

  // Lists in the payload are a query's result like any other.
  if (missed.length) outcomes.push(...mend(session, settings, writes!, missed));
  if (writes && oldestInFlight(session, now) < now) memory.landings.push({ at: now, writes });
  if (process.env.NODE_ENV !== "production")
    warnOfMissingFields(cache, name, delivery.steps!, outcomes);
  settleUnsure(session, settings, outcomes);
  report(settings, outcomes, name);
}
