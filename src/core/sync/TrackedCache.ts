import { Draft } from "../apollo/Draft.js";
import { pathOf } from "../apollo/failures.js";
import { listenToMerges } from "../apollo/hooks.js";
import type { Cache, Client, ResultError, Store, Watch } from "../apollo/internals.js";
import { fieldNameOf, type ParsedKeys } from "../apollo/keys.js";
import { hasExtendedLayers, replayLayers } from "../apollo/layers.js";
import { supertypesOf } from "../apollo/policies.js";
import { StoreIndex } from "../apollo/StoreIndex.js";
import { isOwnWrite, rootOf } from "../apollo/stores.js";
import { remember } from "../model/tables.js";
import { isString, pick, ROOT, type Fields } from "../model/values.js";
import { hasRule, listKeyOf, nameOf, namesIn, type FieldPath } from "../model/variant.js";
import type { EntityWrite } from "../model/writes.js";
import { Clock } from "../timeline/Clock.js";
import type { Writer } from "../timeline/Journal.js";
import { Timeline, type Declared } from "../timeline/Timeline.js";
import type { SchemaRuntime } from "./extension.js";
import { PageLog } from "./pages/PageLog.js";
import { TrailingRows } from "./pages/TrailingRows.js";
import { QueryStates } from "./refetch/QueryStates.js";
import { Readers } from "./refetch/Readers.js";
import { RecentResults } from "./refetch/RecentResults.js";
import { StaleFields } from "./refetch/StaleFields.js";
import type { Rules } from "./rules.js";
import type { Settings } from "./settings.js";
import { TemporaryIds } from "./temporary/TemporaryIds.js";

/** What the link remembers about one root store. None of it is kept in the cache. */
export interface StoreState {
  readonly tracked: TrackedCache;
  readonly root: Store;
  readonly timeline: Timeline;
  readonly keys: ParsedKeys;
  readonly index: StoreIndex;

  readonly pages: PageLog;
  readonly trailing: TrailingRows;
  readonly stale: StaleFields;
  readonly readers: Readers;
  readonly queries: QueryStates;
  readonly results: RecentResults;
  readonly temporary: TemporaryIds;
}

const fieldsOnPathOf = (error: ResultError): string => pathOf(error).filter(isString).join();

function noteCreated(id: string, { prior, fields }: EntityWrite, stale: StaleFields): void {
  for (const name of namesIn(
    id,
    pick(fields, (key) => prior?.[key] === undefined),
  ))
    stale.noteCreated(name);
}

/** A cache, with what the link remembers about it. */
export class TrackedCache implements Declared {
  readonly clock = new Clock();
  readonly temporary: TemporaryIds;
  /** The fields that the link must never fetch, by their keys in `lists`. */
  readonly never = new Map<string, FieldPath>();
  /** The watchers that are not told of changes for a moment. */
  readonly paused = new Set<Watch>();
  /** Apollo Client 3 does not give a link its client, so there it may be unknown. */
  client: Client | undefined;
  /** Set once a link that has rules has used the cache. */
  rules: Rules | undefined;
  schema: SchemaRuntime | undefined;
  private latest: StoreState | undefined;
  private readonly declared = new WeakSet<Settings>();
  private readonly rowTypes = new Set<string>();
  private readonly listNames = new Set<string>();
  private readonly usualErrors = new Map<string, true>();
  private writer: Writer | undefined;

  constructor(readonly cache: Cache) {
    this.temporary = new TemporaryIds(cache);
  }

  /** A reset replaces the root store, and so starts the state afresh. */
  get state(): StoreState {
    const root = rootOf(this.cache);
    if (this.latest?.root !== root) this.latest = this.startState(root);
    return this.latest;
  }

  /** From now on, edits to the rows of a link's rules are followed, whoever writes them. */
  declare(settings: Settings): void {
    if (this.declared.has(settings)) return;
    this.declared.add(settings);
    this.rules ??= settings.rules;
    this.schema ??= settings.schema;
    for (const field of settings.never) this.never.set(listKeyOf(field), field);
    for (const { of, path } of settings.lists.filter(hasRule)) {
      this.rowTypes.add(of);
      for (const name of path) this.listNames.add(name);
    }
  }

  readonly isList = (storeKey: string): boolean => this.listNames.has(fieldNameOf(storeKey));

  isRow({ __typename }: Fields): boolean {
    return (
      this.rowTypes.has(__typename as string) ||
      supertypesOf(this.cache, __typename).some((type) => this.rowTypes.has(type))
    );
  }

  /** An error that the app's own query has stored is part of the server's answer, as for a forbidden field. */
  noteUsualError(error: ResultError): void {
    remember(this.usualErrors, fieldsOnPathOf(error), true);
  }

  isUsualError(error: ResultError): boolean {
    return this.usualErrors.has(fieldsOnPathOf(error));
  }

  /** Runs `write`, and has the journal credit it to `by`. */
  writeAs<T>(by: Writer, write: () => T): T {
    const outer = this.writer;
    this.writer = by;
    try {
      return write();
    } finally {
      this.writer = outer;
    }
  }

  draftOfRoot(): Draft {
    return new Draft(this.cache, this.state.root);
  }

  /** Follows a change to the root store: forgets what no longer matters, and rebuilds the layers. */
  afterRootChange(): void {
    this.state.timeline.journal.trim();
    if (hasExtendedLayers(this.cache)) replayLayers(this.cache);
  }

  private startState(root: Store): StoreState {
    const { cache, temporary } = this;
    const timeline = new Timeline(this.clock, this);
    const stale = new StaleFields(this.clock);
    listenToMerges(root, (id, write, after) => {
      const { writer = "hand" } = this;
      // A query's answer is recorded whole, once the newer values that it replaced are back.
      if (writer === "query" || writer === "refetch" || (id !== ROOT && id.startsWith("ROOT_")))
        return;
      timeline.recordWrite(id, write, after, isOwnWrite() ? "patch" : writer);
      if (stale.invalidation) noteCreated(id, write, stale);
    });
    const index = new StoreIndex(cache, root);

    const pages = new PageLog(
      cache,
      root,
      (place) => stale.variantAt(place) ?? stale.of(nameOf(place)) ?? this.clock.openChanges.size,
    );
    return {
      tracked: this,
      root,
      timeline,
      index,
      pages,
      trailing: new TrailingRows(),
      stale,
      temporary,
      readers: new Readers(this),
      queries: new QueryStates(),
      results: new RecentResults(),
      keys: new Map(),
    };
  }
}
