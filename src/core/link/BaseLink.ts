import { ApolloLink } from "@apollo/client/core";
import { withChecks } from "../../development/checks.js";
import { withTools } from "../../development/tools.js";
import { withVerify } from "../../development/verify/index.js";
import { isPersisted } from "../apollo/documents.js";
import {
  appContextOf,
  clientOf,
  findMissingInternal,
  isCache,
  originOf,
  rawCache,
  type Cache,
  type Client,
} from "../apollo/internals.js";
import { OWN_REQUEST, type OwnRequest } from "../apollo/requests.js";
import { outlineOf, type Outline } from "../apollo/selections.js";
import {
  checkEntries,
  findEntries,
  type CheckedEntry,
  type RegistryEntry,
} from "../directive/registry.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import type { Source } from "../model/change.js";
import type { Findings } from "../model/findings.js";
import { memo } from "../model/tables.js";
import type { Fields } from "../model/values.js";
import { CacheSync } from "../sync/CacheSync.js";
import {
  extensionFor,
  type SentChange,
  type SentOperation,
  type SentQuery,
} from "../sync/operations.js";
import { guarded, reportError, type Settings } from "../sync/settings.js";
import { fail, follow, replay, type Forward, type Operation, type Results } from "./follow.js";
import { catchUpWith, type Follow, type Handover } from "./handover.js";
import { waiterOf, waitForIds, type Waiter } from "./waitForIds.js";
import { WeakList } from "./WeakList.js";

/** What the `CacheUpdateLink` of the core and that of the main entry share. */
export abstract class BaseLink extends ApolloLink {
  private readonly settings: Settings;
  /** A retrying link in front sends the same operation again, and that is still one change. */
  private readonly sent = new WeakMap<object, { waiter?: Waiter; change?: SentChange }>();

  /** The operations that get no added fields: a merged refetch has them, and `lazyLink` has sent others already. */
  private readonly sentAsWritten = new WeakSet<object>();
  /** Whether each cache has all the internals that the link needs. */
  private readonly supported = new WeakMap<Cache, boolean>();

  private readonly syncs = new WeakList<CacheSync>();

  protected constructor(settings: object) {
    super();
    this.settings = settings as Settings;
  }

  /**
   * Gives the link its client. Only a client of Apollo Client 3 that watches no query needs this. Without it,
   * the link evicts what it would have refetched.
   */
  attach(client: { cache: object }): void {
    withChecks((checks) => checks.checkClient(client));
    this.syncOf(rawCache(client.cache as Cache), clientOf(client));
  }

  /**
   * Resolves when the link has no refetch waiting or in flight. It never rejects, and does not wait for a
   * refetch that has failed to be tried again.
   *
   * @example
   * ```ts
   * await client.mutate({ mutation: CREATE_TODO });
   * await link.settled();
   * ```
   */
  async settled(): Promise<void> {
    await Promise.all(this.syncs.values().map((sync) => sync.settled()));
  }

  /**
   * Makes the lists and counts of some row types unsure, or all of them, so that those on screen are
   * refetched. Call it when a socket has reconnected, or after a change that was made by other means.
   *
   * @throws CacheUpdateError for a type that the module does not have.
   */
  invalidate(typenames?: readonly string[]): void {
    withChecks((checks) => checks.checkTypenames(typenames, this.settings));
    for (const sync of this.syncs.values()) sync.invalidate(this.settings, typenames);
  }

  /**
   * Waits for the checks under way, and gives all that `verify` has seen.
   *
   * @throws CacheUpdateError if `verify` is off or the build is for production, since an empty answer would pass any test.
   * @example
   * ```ts
   * const { stale, unchecked, mutations } = await link.findings();
   * ```
   */
  findings(): Promise<Findings> {
    return (
      withVerify((verify) => verify.findings(this.settings)) ??
      Promise.reject(new CacheUpdateError("VERIFY_OFF", "production"))
    );
  }

  override request(operation: Operation, forward: Forward): Results {
    const context = operation.getContext() as Fields;
    const outline = outlineOf(operation.query);
    const [cache, client] = originOf(operation, context);
    const sync = isCache(cache) ? this.syncOf(cache, client) : undefined;
    if (!sync)
      return isCache(cache) || !this.entriesOf(outline, context).length
        ? forward(operation)
        : fail(new CacheUpdateError("UNSUPPORTED_CACHE", "cache"));
    try {
      const results =
        outline.kind === "query"
          ? this.sendQuery(operation, context, forward, sync)
          : this.sendChange(operation, context, forward, sync);
      return (
        withVerify((verify) => verify.observe(operation, results, sync, this.settings)) ?? results
      );
    } catch (error) {
      return fail(error);
    }
  }

  /** `lazyLink` calls this when the link has loaded. */
  protected takeOver(handover: Handover): Follow {
    const { client, answered } = handover;
    if (client) this.attach(client);
    const [first] = answered;
    const [cache] = first
      ? originOf(first.operation, first.operation.getContext())
      : [client?.cache];
    const sync = isCache(cache) ? this.syncOf(rawCache(cache), undefined) : undefined;
    if (sync) guarded(this.settings, () => catchUpWith(handover, sync, this.settings));
    withVerify((verify) => sync && verify.catchUp(handover, sync, this.settings));
    return (operation, results) => {
      this.sentAsWritten.add(operation);
      return this.request(operation, () => results);
    };
  }

  private sendQuery(
    operation: Operation,
    context: Fields,
    forward: Forward,
    sync: CacheSync,
  ): Results {
    const { query, variables } = operation;
    const own = context[OWN_REQUEST] as OwnRequest | undefined;
    if (own?.failed) return replay(own.failed);
    if (own?.kind === "merged") this.sentAsWritten.add(operation);
    const sent: SentQuery = Object.assign(this.describe(operation, sync), {
      options: { query, variables, context: appContextOf(context) },
      own,
    });
    const waiter = this.waiterOf(operation, sync);
    return follow(operation, waitForIds(forward, waiter, sent, sync.tracked), sent.extension, () =>
      sync.followQuery(sent),
    );
  }

  private sendChange(
    operation: Operation,
    context: Fields,
    forward: Forward,
    sync: CacheSync,
  ): Results {
    const outline = outlineOf(operation.query);
    withTools((tools) => tools.beforeSending(this.settings, outline, context));
    if (outline.kind === "mutation")
      sync.refetcher.loops.noteMutation(outline.children.map(({ name }) => name).join());
    const entries = this.entriesOf(outline, context);

    const { waiter, change } = memo(this.sent, operation, () => {
      const checked = checkEntries(entries, {
        ...this.settings,
        cache: sync.tracked.cache,
        query: operation.query,
        variables: operation.variables,
      });
      return {
        waiter: this.waiterOf(operation, sync),
        change: checked.length ? this.start(operation, context, checked, sync) : undefined,
      };
    });
    const send = waitForIds(forward, waiter, change, sync.tracked);
    return change
      ? follow(operation, send, change.extension, () => sync.followChange(change, operation.query))
      : send(operation);
  }

  private entriesOf(outline: Outline, { cacheUpdate }: Fields): RegistryEntry[] {
    if (outline.kind === "query") return [];
    const registry = outline.kind === "mutation" ? "mutations" : "subscriptions";
    return findEntries(
      this.settings[registry],
      this.settings.schema?.[registry] ?? {},
      outline,
      cacheUpdate,
    );
  }

  private waiterOf(operation: Operation, sync: CacheSync): Waiter | undefined {
    return this.settings.temporaryIds ? waiterOf(operation, sync, this.settings) : undefined;
  }

  /** `undefined`, after one error, for an Apollo Client whose internals the link does not know. */
  private syncOf(cache: Cache, client: Client | undefined): CacheSync | undefined {
    const isSupported = memo(this.supported, cache, () => {
      const missing = findMissingInternal(cache, client);
      if (missing) reportError(this.settings, new CacheUpdateError("UNSUPPORTED_APOLLO", missing));
      else this.settings.schema?.addKeys(cache, this.settings.lists);
      return !missing;
    });
    const sync = isSupported ? CacheSync.for(cache, client) : undefined;
    sync?.tracked.declare(this.settings);
    if (sync) this.syncs.add(sync);
    return sync;
  }

  private describe(
    operation: Operation,
    { tracked }: CacheSync,
    entries: CheckedEntry[] = [],
  ): SentOperation {
    const { query, variables, extensions } = operation;
    const { settings } = this;
    const { name } = outlineOf(query);
    const sentAt = tracked.clock.tick();
    // A persisted-query link in front has hashed the document as it is.
    const isFixed =
      !!extensions.persistedQuery || isPersisted(query) || this.sentAsWritten.has(operation);
    const extension = extensionFor(
      { query, variables },
      sentAt,
      isFixed ? undefined : entries,
      settings,
      tracked,
    );
    return { settings, name, variables, sentAt, extension };
  }

  /** Describes a mutation or subscription, and shows its optimistic result. */
  private start(
    operation: Operation,
    { optimisticResponse }: Fields,
    entries: CheckedEntry[],
    sync: CacheSync,
  ): SentChange {
    const sent = this.describe(operation, sync, entries);
    const change = Object.assign(sent, {
      source: outlineOf(operation.query).kind as Source,
      entries: sent.extension?.entries ?? entries,
      time: Date.now(),
      state: sync.tracked.state,
    });
    if (optimisticResponse)
      guarded(this.settings, () => sync.optimistic.join(change, optimisticResponse));
    return change;
  }
}
