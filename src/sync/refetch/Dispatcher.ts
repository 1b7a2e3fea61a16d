import { broadcast, entityIn } from "../../apollo/stores.js";
import type { Outcome } from "../../patch/workspace.js";
import { developmentTools } from "../development/tools.js";
import type { SentOperation, SentQuery } from "../operations.js";
import { guarded } from "../settings.js";
import type { TrackedCache } from "../TrackedCache.js";
import { drop, mayKeep } from "./hidden.js";
import type { Owed } from "./OwedVariants.js";
import { ASKED, Pacing } from "./Pacing.js";
import type { Readers, Source } from "./Readers.js";
import { Refetcher, requestKeyOf } from "./Refetcher.js";
import { isBelieved } from "./writeRefetched.js";

/** Sends a refetch for each waiting variant, when its turn has come. */
export class Dispatcher {
  readonly pacing: Pacing;
  readonly refetcher: Refetcher;
  private readonly appQueries = new Set<SentQuery>();
  /** How many mutations have yet to end for their callers. */
  private holds = 0;
  private cancelTurn: (() => void) | undefined;
  private cancelWait: (() => void) | undefined;
  private awaitsNetwork = false;

  constructor(
    private readonly tracked: TrackedCache,
    private readonly readers: Readers,
    private readonly onMended: (outcomes: Outcome[], query: SentOperation) => void,
  ) {
    this.pacing = new Pacing(tracked.timers);
    this.refetcher = new Refetcher(tracked);
  }

  /** Has the shown variants wait for a refetch, and keeps or drops the others. Gives those that it drops. */
  place(all: Owed[], when: "now" | "after-write"): Set<Owed> {
    const { sources, dropped } = this.sort(all);
    if (sources.length) this.schedule();
    if (when === "now") drop(dropped, this.tracked);
    else if (dropped.length) void Promise.resolve().then(() => this.dropKept(dropped));
    return new Set(dropped);
  }

  /** Something has asked for these variants. */
  ask(all: Owed[]): void {
    for (const owed of all) owed.cause = ASKED;
    this.wake(all);
  }

  /** Tries again for the variants whose refetch failed, unless that has become a loop. */
  retry(): void {
    const { owed } = this.tracked.state;
    if (owed.size) this.wake(owed.inState("failed"));
  }

  /** Sends nothing until the function that it gives is called. */
  hold(): () => void {
    this.holds++;
    return () => {
      this.holds--;
      this.schedule();
    };
  }

  /** Notes a query of the app's that is leaving. Gives the function to call when it has ended. */
  followQuery(query: SentQuery): () => void {
    this.appQueries.add(query);
    this.refetcher.noteSent(query);
    return () => {
      this.appQueries.delete(query);
      this.schedule();
    };
  }

  /** Fetches a source out of turn, after any refetch of it that is in flight. */
  async fetchNow(source: Source): Promise<void> {
    const { state } = this.tracked;
    const owedOf = (): Owed[] =>
      source.variants.flatMap((variant) => state.owed.get(variant) ?? []);
    if (owedOf().some((owed) => owed.state === "fetching")) await this.refetcher.allDone();
    const owed = this.tracked.state === state ? owedOf() : [];
    if (owed.length) await (this.refetcher.flightOf(source) ?? this.send(source, owed));
  }

  private wake(all: Owed[]): void {
    for (const owed of all) this.tracked.state.owed.set(owed, "waiting");
    if (all.length) this.schedule();
  }

  /** The code that awaits a mutation has its turn first, and so has a timer that it sets, as React does to unmount. */
  private schedule(): void {
    const { timers, state } = this.tracked;
    if (this.cancelTurn || !state.owed.size) return;
    this.cancelTurn = timers.after(0, () => timers.after(0, () => this.dispatch()));
  }

  private dispatch(): void {
    this.cancelTurn = undefined;
    this.cancelWait?.();
    const waiting = this.holds ? [] : this.tracked.state.owed.inState("waiting");
    if (waiting[0]) guarded(waiting[0].settings, () => this.sendDue(waiting));
  }

  private sendDue(waiting: Owed[]): void {
    const { state, timers } = this.tracked;
    const { appWrites } = state.timeline;
    for (const { variant, since } of waiting)
      if (isBelieved(variant, since, entityIn(state.root, variant.id), appWrites))
        state.owed.markFresh(variant);
    const { sources, dropped } = this.sort(
      waiting.filter(({ variant }) => state.owed.get(variant)),
    );
    let shortest = Infinity;
    for (const source of sources) {
      const owed = source.variants.flatMap((variant) => state.owed.get(variant) ?? []);
      if (this.refetcher.flightOf(source) ?? this.isAppFetching(owed)) continue;
      const delay = this.pacing.delayOf(requestKeyOf(source), owed);
      if (delay === Infinity) this.fail(owed);
      else if (delay) shortest = Math.min(shortest, delay);
      else void this.send(source, owed);
    }
    if (shortest < Infinity)
      this.cancelWait = timers.after(shortest, () => this.cancelTurn ?? this.dispatch());
    this.dropKept(dropped);
  }

  /** Gives each variant the state that its readers call for. Those to be dropped are kept until then. */
  private sort(all: Owed[]): { sources: Source[]; dropped: Owed[] } {
    if (!all.length) return { sources: [], dropped: [] };
    const { owed } = this.tracked.state;
    const { sources, hidden } = this.readers.sort(all.map(({ variant }) => variant));
    const shown = new Set(sources.flatMap(({ variants }) => variants));
    const unseen = new Set(hidden);
    for (const each of all) owed.set(each, shown.has(each.variant) ? "waiting" : "kept");
    return {
      sources,
      dropped: all.filter((each) => unseen.has(each.variant) && !mayKeep(each, this.tracked)),
    };
  }

  /** Whether a query that the app has sent since the change is going to bring one of the variants. */
  private isAppFetching(all: Owed[]): boolean {
    return [...this.appQueries].some(({ sentAt, options }) => {
      const older = all.filter(({ at }) => at <= sentAt).map(({ variant }) => variant);
      return this.readers.shownBy([options], older).length > 0;
    });
  }

  private send(source: Source, all: Owed[]): Promise<void> {
    const { tracked } = this;
    const { state } = tracked;
    const endRun = this.pacing.start(requestKeyOf(source), all);
    for (const owed of all) state.owed.set(owed, "fetching");
    return this.refetcher.send(source, all, ({ end, left, mended }) => {
      endRun(end);
      developmentTools()?.afterRefetch(all, end);
      if (end === "failed") this.fail(left);
      // The result lacks a variant whose owner has left its list, and another reader may show that.
      else this.place(left, "now");
      if (mended) {
        this.onMended(mended.outcomes, mended.query);
        broadcast(tracked.cache);
      }
      this.schedule();
    });
  }

  /** The variants wait for a reader, a change or the network. */
  fail(all: Owed[]): void {
    for (const owed of all) this.tracked.state.owed.set(owed, "failed");
    if (this.awaitsNetwork || !all.length) return;
    this.awaitsNetwork = true;
    whenOnline(() => {
      this.awaitsNetwork = false;
      this.ask(this.tracked.state.owed.inState("failed"));
    });
  }

  /** Drops the variants that nothing has fetched or asked for meanwhile, and tells their readers. */
  private dropKept(all: Owed[]): void {
    const { tracked } = this;
    const kept = all.filter(
      (each) => tracked.state.owed.get(each.variant) === each && each.state === "kept",
    );
    if (!kept.length) return;
    drop(kept, tracked);
    tracked.afterRootChange();
    broadcast(tracked.cache);
  }
}

function whenOnline(run: () => void): void {
  (globalThis as Partial<EventTarget>).addEventListener?.("online", run, { once: true });
}
