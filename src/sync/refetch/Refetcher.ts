import type { DocumentNode } from "graphql";
import { variablesOf } from "../../apollo/internals.js";
import { outlineOf } from "../../apollo/selections.js";
import { CacheUpdateError } from "../../errors/CacheUpdateError.js";
import { memo } from "../../model/tables.js";
import { altered, type Writes } from "../../model/writes.js";
import type { Outcome } from "../../patch/workspace.js";
import type { SentOperation, SentQuery } from "../operations.js";
import { reportError } from "../settings.js";
import type { TrackedCache } from "../TrackedCache.js";
import { fetchSource } from "./fetchSource.js";
import type { Owed } from "./OwedVariants.js";
import type { RefetchEnd } from "./Pacing.js";
import type { Source } from "./Readers.js";
import { writeRefetched } from "./writeRefetched.js";

/** A refetch in flight. */
interface Flight {
  /** The app's queries that left after it. */
  later: Set<SentQuery>;
  newer: Writes[];
  done: Promise<void>;
}

/** What became of a refetch. */
export interface Ended {
  end: RefetchEnd;
  /** The variants that it should have brought up to date, and has not. */
  left: Owed[];
  /** Absent if nothing was written. */
  mended?: { outcomes: Outcome[]; query: SentOperation };
}

const serials = new WeakMap<DocumentNode, number>();
let documents = 0;

/** Equal for the requests of one query with the same variables. */
export const requestKeyOf = ({ options: { query, variables } }: Source): string =>
  `${memo(serials, query, () => ++documents)} ${JSON.stringify(variables)}`;

/** Sends the link's refetches, and writes their results. */
export class Refetcher {
  private readonly flights = new Map<string, Flight>();

  constructor(private readonly tracked: TrackedCache) {}

  /** The refetch of this source that is in flight. */
  flightOf(source: Source): Promise<void> | undefined {
    return this.flights.get(requestKeyOf(source))?.done;
  }

  allDone(): Promise<unknown> {
    return Promise.all([...this.flights.values()].map(({ done }) => done));
  }

  noteSent(query: SentQuery): void {
    for (const { later } of this.flights.values()) later.add(query);
  }

  noteWritten(query: SentQuery, writes: Writes): void {
    for (const { later, newer } of this.flights.values()) if (later.has(query)) newer.push(writes);
  }

  send(source: Source, owed: Owed[], onEnd: (ended: Ended) => void): Promise<void> {
    const key = requestKeyOf(source);
    const newer: Writes[] = [];
    const done = this.refetch(source, owed, newer).then((ended) => {
      this.flights.delete(key);
      onEnd(ended);
    });
    this.flights.set(key, { later: new Set(), newer, done });
    return done;
  }

  private async refetch(source: Source, all: Owed[], newer: Writes[]): Promise<Ended> {
    const { tracked } = this;
    const { cache, state } = tracked;
    const { settings } = all[0] as Owed;
    const { name } = outlineOf(source.options.query);
    const stillOwed = (): Owed[] =>
      tracked.state === state ? all.filter((each) => state.owed.get(each.variant) === each) : [];
    const fail = (error: unknown, left: Owed[]): Ended => {
      if (left.length)
        reportError(settings, new CacheUpdateError("REFETCH_FAILED", name ?? "a query", error));
      return { end: "failed", left };
    };
    try {
      const refetched = await fetchSource(source, tracked);
      const owed = stillOwed();
      // With no write to hold, the query has gone round this link, and Apollo has stored it.
      if (!refetched.writes.length) for (const { variant } of owed) state.owed.markFresh(variant);
      if (!refetched.writes.length || !owed.length) return { end: "changed", left: [] };

      const query = {
        settings,
        name,
        sentAt: refetched.sentAt,
        variables: variablesOf(cache, source.options),
      };
      const { writes, outcomes } = writeRefetched({ owed, newer, query }, refetched, tracked);
      const left = stillOwed();
      const mended = { outcomes, query };
      const isShort = left.some(({ variant }) => refetched.short.includes(variant));
      if (isShort || (left.length && refetched.writes.some(({ hasErrors }) => hasErrors)))
        return {
          ...fail(
            new Error(isShort ? "Its later pages cannot be asked for" : "The server sent errors"),
            left,
          ),
          mended,
        };
      // Each keystroke of an editor changes its row's fields, and that is still a burst.
      const hasChanged = owed.some(
        ({ variant, reason }) => reason !== "unreturned" && altered(writes, variant),
      );
      return { end: hasChanged ? "changed" : "unchanged", left, mended };
    } catch (error) {
      return fail(error, stillOwed());
    }
  }
}
