// The operations that pass through the link, and their results.
import type { QueryOptions, Request, Watch } from "../apollo/internals.js";
import { normalise } from "../apollo/normalise.js";
import type { OwnRequest } from "../apollo/requests.js";
import { entityIn } from "../apollo/stores.js";
import { changesOf } from "../directive/changes.js";
import type { OnError } from "../directive/given.js";
import type { Received } from "../directive/received.js";
import type { CheckedEntry } from "../directive/registry.js";
import type { Change, Source } from "../model/change.js";
import type { Row } from "../model/row.js";
import type { Fields } from "../model/values.js";
import type { Writes } from "../model/writes.js";
import type { Moment, Sent } from "../timeline/Clock.js";
import type { Extension, OutgoingRequest } from "./extension.js";
import { guarded, type Settings } from "./settings.js";
import type { StoreState, TrackedCache } from "./TrackedCache.js";
import { cachedIn } from "./workspaces.js";

export interface SentOperation extends Sent {
  readonly settings: Settings;
  readonly variables: Fields;
  /** The variables with real ids in place of temporary ones, if it had any. */
  sentVariables?: Fields;
  /** The fields that the link added to the request, if any. */
  readonly extension?: Extension;
}

export interface SentQuery extends SentOperation {
  /** What it takes to send the query again. */
  readonly options: QueryOptions;
  /** Set for the link's own request, whose result is not written. */
  readonly own?: OwnRequest;
}

/** A mutation or subscription that has a directive. */
export interface SentChange extends SentOperation {
  readonly source: Source;
  /** The time of day at which it was sent. */
  readonly time: number;
  readonly entries: CheckedEntry[];
  /** The store that it was sent from. */
  readonly state: StoreState;
}

/** A result as it has come through the link. */
export interface Arrived {
  readonly operation: SentChange;
  readonly arrivedAt: Moment;
  /** When the oldest open change had been sent, at the time that it arrived. */
  readonly since: Moment;
  request: Request;
  data: Fields | undefined;
  hasErrors: boolean;
  /** What Apollo wrote for it, and then what a hand-written `update` wrote. Absent if it wrote nothing. */
  stored?: { writes: Writes; updates: Writes; updatedQueries: Watch[] };
}

/** A result whose rows have been found. */
export interface Resolved extends Arrived {
  changes: Change<Row>[];
  /** The fields that it wrote, by cache id. */
  returned: Map<string, Fields> | undefined;
}

/** A result that is stored in the root, and has no errors. */
export function receive(
  { source, settings }: Pick<SentChange, "source" | "settings">,
  request: Request,
  data: Fields,
  { cache, state }: TrackedCache,
): Received {
  return {
    source,
    cache,
    store: state.root,
    rules: settings.rules,
    lists: settings.lists,
    schema: settings.schema,
    query: request.query,
    idsOfType: (type) => state.index.ofType(type),
    priorOf: (id) => entityIn(state.root, id),
    data,
    variables: request.variables ?? {},
    normalised: normalise(cache, request, data),
    storage: "stored",
    hasErrors: false,
  };
}

/** The fields that the rules need added to a request, if there is a schema to say what they are. */
export const extensionFor = (
  request: Request,
  sentAt: Moment,
  entries: OutgoingRequest["entries"],
  settings: Settings,
  tracked: TrackedCache,
): Extension | undefined =>
  guarded(settings, () =>
    settings.schema?.extend(
      { ...request, sentAt, entries: settings.addFields ? entries : undefined },
      cachedIn(tracked, settings.lists),
    ),
  );

export function resolveResult(
  arrived: Arrived,
  wasShown: boolean,
  tracked: TrackedCache,
  onError: OnError,
): Resolved {
  const { operation, arrivedAt, since, data, hasErrors, stored } = arrived;
  const request = {
    query: arrived.request.query,
    variables: operation.sentVariables ?? arrived.request.variables,
  };
  const received = data && receive(operation, request, data, tracked);
  const storage = stored ? "stored" : "not-stored";
  const priorOf = (id: string): Fields | undefined =>
    (stored?.writes.get(id) ?? { prior: received?.priorOf(id) }).prior;

  const changes = received
    ? changesOf(
        operation.entries,
        { ...received, storage, hasErrors, wasShown, priorOf },
        operation.settings.rules?.widen(operation, tracked),
        onError,
      )
    : [];
  const returned = stored && received?.normalised.entities;
  return {
    operation,
    arrivedAt,
    since,
    request,
    data,
    hasErrors,
    stored,
    changes,
    returned,
  };
}
