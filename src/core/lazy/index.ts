import { ApolloLink, Observable } from "@apollo/client/core";
import type { Observer, Payload, PublicClient } from "../apollo/internals.js";
import type { BaseLink } from "../link/BaseLink.js";
import type { Forward, Operation, Results, Subscription } from "../link/follow.js";
import type { Answered, Follow, Loaded } from "../link/handover.js";
import type { Findings } from "../model/findings.js";

// This file imports only types from the rest of the package, so that a bundler can load that later.

/** How long a mutation waits for the link to load. */
const WAIT_MS = 2000;
/** The most answered queries that are kept for the link. */
const MAX_ANSWERED = 100;

/** What `lazyLink` returns. */
export interface LazyLink extends ApolloLink {
  /** Gives the link its client on Apollo Client 3, as on `CacheUpdateLink`. */
  attach(client: { cache: object }): void;
  /** As on `CacheUpdateLink`. If a change has come without the link, it waits for the load too. */
  settled(): Promise<void>;
  /** As on `CacheUpdateLink`. Before the load it takes effect after it, and a mistake is logged. */
  invalidate(typenames?: readonly string[]): void;
  /** As on `CacheUpdateLink`. It loads the link first, and rejects if that fails. */
  findings(): Promise<Findings>;
}

const kindOf = ({ query }: Operation): unknown =>
  query.definitions.map((each) => "operation" in each && each.operation).find(Boolean);

class Loader extends ApolloLink implements LazyLink {
  private link: BaseLink | undefined;
  private loading: Promise<void> | undefined;
  private isStarted = false;
  private client: { cache: object } | undefined;
  private readonly answered: Answered[] = [];
  /** The queries that were answered since a mutation or an event last came without the link, if one has. */
  private sinceChange: Answered[] | undefined;
  /** One function for each request that left before the load. It hands the answer to the link. */
  private readonly inFlight = new Set<(follow: Follow) => void>();
  private readonly invalidated: { typenames?: readonly string[] }[] = [];
  /** The refetch of the active queries after a mutation that came without the link. */
  private refetching: Promise<unknown> | undefined;
  private readonly waiting = new Set<() => void>();

  constructor(private readonly load: () => Promise<{ default: object }>) {
    super();
  }

  attach(client: { cache: object }): void {
    this.client = client;
    this.link?.attach(client);
  }

  async settled(): Promise<void> {
    await Promise.all([this.refetching, (this.sinceChange ?? this.invalidated[0]) && this.loading]);
    await this.link?.settled();
  }

  invalidate(typenames?: readonly string[]): void {
    if (this.link) return this.link.invalidate(typenames);
    this.invalidated.push({ typenames });
    this.start();
  }

  async findings(): Promise<Findings> {
    this.start();
    await this.loading;
    if (!this.link)
      throw new Error("lazyLink could not load the link, so nothing has been checked.");
    return this.link.findings();
  }

  override request(operation: Operation, forward: Forward): Results {
    if (this.link) return this.link.request(operation, forward);
    this.client ??= (operation as { client?: { cache: object } }).client;
    return new Observable((observer: Observer) => {
      let subscription: Subscription | undefined;
      const send = (): void => {
        clearTimeout(timer);
        this.waiting.delete(send);
        subscription = (
          this.link?.request(operation, forward) ?? this.sendEarly(operation, forward)
        ).subscribe(observer as never);
      };
      // A subscription that waited would miss events.
      const waits = kindOf(operation) === "mutation";
      const timer = waits ? setTimeout(send, WAIT_MS) : undefined;
      if (waits) this.waiting.add(send);
      else send();
      // The first query has the network and the first paint to itself.
      if (waits) this.start();
      else if (!this.isStarted) setTimeout(() => this.start());
      this.isStarted = true;
      return () => {
        clearTimeout(timer);
        this.waiting.delete(send);
        subscription?.unsubscribe();
      };
    }) as Results;
  }

  private start(): void {
    this.loading ??= new Promise<{ default: object }>((resolve) => resolve(this.load()))
      .then((module) => {
        const follow = (module.default as Partial<Loaded> | undefined)?.takeOver?.({
          answered: this.answered.splice(0),
          sinceChange: this.sinceChange,
          client: this.client,
        });
        if (!follow)
          throw new TypeError("lazyLink needs a module whose default export is a CacheUpdateLink.");
        const link = module.default as BaseLink;
        this.link = link;
        this.inFlight.forEach((handOver) => handOver(follow));
        for (const { typenames } of this.invalidated.splice(0)) link.invalidate(typenames);
      })
      .catch((error: unknown) => {
        this.loading = undefined;
        console.error(error);
      })
      .then(() => this.waiting.forEach((send) => send()));
  }

  /** Sends an operation without the link. If that loads before the answer comes, the answer goes through it. */
  private sendEarly(operation: Operation, forward: Forward): Results {
    return new Observable((observer: Observer) => {
      let target = observer;
      let followed: Subscription | undefined;
      const handOver = (follow: Follow): void => {
        const rest = new Observable((inner: Observer) => void (target = inner)) as Results;
        followed = follow(operation, rest).subscribe(observer as never);
      };
      const next = (payload: Payload): void => {
        if (target === observer) this.noteUnseen({ operation, payload });
        target.next(payload);
      };
      this.inFlight.add(handOver);
      const sent = this.sendAfterChanges(operation, forward, {
        next,
        error: (error) => target.error(error),
        complete: () => target.complete(),
      });
      return () => {
        this.inFlight.delete(handOver);
        followed?.unsubscribe();
        sent.unsubscribe();
      };
    }) as Results;
  }

  /** A query that was overtaken by a change is sent once more, since a refetch may have joined it. */
  private sendAfterChanges(
    operation: Operation,
    forward: Forward,
    observer: Observer,
  ): Subscription {
    const { sinceChange } = this;
    let isFirst = kindOf(operation) === "query";
    let again: Subscription | undefined;
    const next = (payload: Payload): void => {
      if (isFirst && sinceChange !== this.sinceChange)
        again = forward(operation).subscribe(observer as never);
      else if (!again) observer.next(payload);
      isFirst = false;
    };
    const sent = forward(operation).subscribe({
      next: next as () => void,
      error: (error: unknown) => again ?? observer.error(error),
      complete: () => again ?? observer.complete(),
    });
    return { unsubscribe: () => [sent, again].forEach((each) => each?.unsubscribe()) };
  }

  private noteUnseen(answered: Answered): void {
    if (kindOf(answered.operation) === "query") {
      for (const list of [this.answered, this.sinceChange ?? []])
        if (list.push(answered) > MAX_ANSWERED) list.shift();
      return;
    }
    this.sinceChange = [];
    // Events may come in streams, so the link deals with them all when it has loaded.
    if (kindOf(answered.operation) !== "mutation") return;
    // A query that fails has its own readers to tell.
    this.refetching = new Promise((resolve) => setTimeout(resolve))
      .then(() => (this.client as PublicClient | undefined)?.refetchQueries({ include: "active" }))
      .catch(() => {});
  }
}

/**
 * Loads a `CacheUpdateLink` after the first paint. Queries never wait for it, and a mutation waits for
 * two seconds at most.
 *
 * @example
 * ```ts
 * const link = lazyLink(() => import("./cacheLink")); // whose default export is a CacheUpdateLink
 * ```
 */
export function lazyLink(load: () => Promise<{ default: BaseLink }>): LazyLink {
  return new Loader(load);
}
