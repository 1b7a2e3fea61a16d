// Asks the server again for the app's cached queries. Nothing is written.
import { isPersisted, withoutFields, withRootFields } from "../../core/apollo/documents.js";
import { variablesOf, type Write } from "../../core/apollo/internals.js";
import { queryTypeOf, storeKeyOf } from "../../core/apollo/policies.js";
import { keyOfRequest, type Reader } from "../../core/apollo/readers.js";
import type { SentOperationParts } from "../../core/apollo/routes.js";
import type { Selection } from "../../core/apollo/selections.js";
import { Shown } from "../../core/apollo/shownFields.js";
import type { UncheckedReason } from "../../core/model/findings.js";
import { same } from "../../core/model/values.js";
import { fetchLoaded } from "../../core/sync/refetch/fetchLoaded.js";
import { Sender } from "../../core/sync/refetch/Sender.js";
import type { Settings } from "../../core/sync/settings.js";
import { later } from "../../core/sync/timers.js";
import type { TrackedCache } from "../../core/sync/TrackedCache.js";
import { asCheck } from "./answers.js";
import type { Burst } from "./Burst.js";
import { DeletedRows } from "./DeletedRows.js";
import { rootsOf } from "./SeenChange.js";
import { columnOf, ServerState } from "./ServerState.js";

/** The most queries that one check asks for. */
export const MAX_QUERIES = 50;
/** A query that takes longer than this counts as failed. */
const TIMEOUT_MS = 10_000;

export interface Check {
  answers: ServerState;
  /** For each column, a query that shows it. */
  readers: Map<string, Reader>;
  /** One reason for each query that has no answer. */
  missed: UncheckedReason[];
}

const withQuery = ({ request, options }: Reader, query: Reader["request"]["query"]): Reader => ({
  request: { ...request, query },
  options: { ...options, query },
});

export class Checker {
  /** Apart from the link's own, so that a check that fails changes nothing about how the app's refetches are sent. */
  private readonly sender: Sender;
  private readonly deleted = new DeletedRows();

  constructor(
    private readonly tracked: TrackedCache,
    private readonly settings: Settings,
  ) {
    this.sender = new Sender(tracked);
  }

  /** A check is taken to go the way that the app's own query went, until one has been seen to go otherwise. */
  noteRoute(operation: SentOperationParts): void {
    const { query, variables } = operation;
    this.sender.noteRoute({ query, variables, getContext: () => asCheck(operation.getContext()) });
  }

  /** A lookup of a row that the burst may have deleted is asked for last, once the lists have shown that it is still there. */
  async check(burst: Burst): Promise<Check> {
    const all = this.cachedQueries();
    const readers = all.slice(0, MAX_QUERIES);
    const check = this.emptyCheck();
    check.missed.push(...all.slice(MAX_QUERIES).map((): UncheckedReason => "over-limit"));

    const doubtful = this.deleted.lookupsInDoubt(burst);
    await this.askAll(
      readers.map((reader) => this.without(reader, doubtful)),
      check,
    );
    const gone = this.deleted.lookupsOfDeleted(burst, check.answers);
    const remaining = new Set([...doubtful].filter((key) => !gone.has(key)));
    await this.askAll(
      readers.map((reader) => this.withOnly(reader, remaining, gone)),
      check,
    );
    return check;
  }

  async askAgain(readers: Reader[]): Promise<Check> {
    const check = this.emptyCheck();
    await this.askAll(
      readers.map((reader) => this.tracked.state.readers.allowed(reader)),
      check,
    );
    return check;
  }

  private emptyCheck(): Check {
    return { answers: new ServerState(this.tracked), readers: new Map(), missed: [] };
  }

  /** Those on screen come first, and then the others. Of both kinds the latest come first. */
  private cachedQueries(): Reader[] {
    const { cache, state } = this.tracked;
    const distinct = new Map<string, Reader>();
    for (const reader of [...state.readers.active().reverse(), ...state.readers.fetched()]) {
      const key = keyOfRequest(cache, reader.request);
      const allowed = distinct.has(key) ? undefined : state.readers.allowed(reader);
      if (allowed && this.isWorthAsking(allowed)) distinct.set(key, allowed);
    }
    return [...distinct.values()];
  }

  /** A feed's later pages are fetched with its first. */
  private isWorthAsking({ request }: Reader): boolean {
    const { fields } = new Shown(this.tracked.draftOfRoot(), request);
    const variables = variablesOf(this.tracked.cache, request);
    const isLaterPage = fields.some((field) => {
      const pages = this.tracked.state.pages.of(field);
      const isSameVariable = ([name, value]: [string, unknown]): boolean =>
        same(pages?.start?.[name], value);
      return (
        pages?.start &&
        pages.joined &&
        !Object.entries(variables).every(isSameVariable) &&
        pages.via === "merge"
      );
    });
    return fields.length > 0 && !isLaterPage;
  }

  private lookupsIn({ request }: Reader, storeKeys: Set<string>): Selection[] {
    const { cache } = this.tracked;
    const variables = variablesOf(cache, request);
    return rootsOf(request).filter(({ node }) =>
      storeKeys.has(storeKeyOf(cache, queryTypeOf(cache), node, variables)),
    );
  }

  /** Nothing can be left out of a persisted document. */
  private without(reader: Reader, storeKeys: Set<string>): Reader | undefined {
    const { query } = reader.request;
    const lookups = this.lookupsIn(reader, storeKeys);
    if (!lookups.length) return reader;
    return isPersisted(query) ? undefined : withQuery(reader, withoutFields(query, lookups));
  }

  private withOnly(reader: Reader, storeKeys: Set<string>, gone: Set<string>): Reader | undefined {
    const { query } = reader.request;
    const keys = this.lookupsIn(reader, storeKeys).map(({ key }) => key);
    if (!keys.length) return undefined;
    return isPersisted(query)
      ? this.without(reader, gone)
      : withQuery(reader, withRootFields(query, keys));
  }

  private async askAll(readers: (Reader | undefined)[], check: Check): Promise<void> {
    const asked = readers.flatMap((reader) =>
      reader && rootsOf(reader.request).length ? reader : [],
    );
    const answers = await Promise.all(asked.map((reader) => this.askInTime(reader)));
    asked.forEach((reader, index) => {
      const answer = answers[index];
      if (!answer) check.missed.push("failed");
      else
        for (const field of check.answers.add(answer)) check.readers.set(columnOf(field), reader);
    });
  }

  private askInTime(reader: Reader): Promise<Write | undefined> {
    return new Promise((resolve) => {
      const stopTimer = later(TIMEOUT_MS, () => resolve(undefined));
      this.ask(reader)
        .then(resolve, () => resolve(undefined))
        .finally(stopTimer);
    });
  }

  private async ask({ request, options }: Reader): Promise<Write | undefined> {
    const { tracked, settings, sender } = this;
    const { fields } = new Shown(tracked.draftOfRoot(), request);
    const context = asCheck(options.context);
    const query = { request, options: { ...options, context }, fields };
    const { write, answers } = await fetchLoaded(query, { settings }, sender, tracked);
    // A null that stands for an error says nothing of the field's value.
    const isSound = answers.every(
      ({ failure, errors }) => !failure && errors.every((error) => tracked.isUsualError(error)),
    );
    return isSound ? write : undefined;
  }
}
