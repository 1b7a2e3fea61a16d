import { variablesOf, type QueryOptions } from "../../apollo/internals.js";
import { outlineOf } from "../../apollo/selections.js";
import { CacheUpdateError } from "../../errors/CacheUpdateError.js";
import type { UnsureEnd } from "../../model/report.js";
import { remember } from "../../model/tables.js";
import { same, type Fields } from "../../model/values.js";
import { nameOf, type Variant } from "../../model/variant.js";
import type { Outcome } from "../../patch/workspace.js";
import { dropVariants } from "../../patch/write.js";
import type { Moment } from "../../timeline/Clock.js";
import type { SentOperation } from "../operations.js";
import { reportError, type Settings } from "../settings.js";
import type { StoreState, TrackedCache } from "../TrackedCache.js";
import { fetchHeld, mayHaveGrown, type Refetched } from "./heldRefetch.js";
import { Readers, type Source } from "./Readers.js";
import { isSending, send } from "./requests.js";

/** An unsure variant that is still shown, and that could not be fetched. */
interface Waiting {
  variant: Variant;
  settings: Settings;
  state: StoreState;
}

const without = (variants: Variant[], sources: Source[]): Variant[] => {
  const taken = new Set(sources.flatMap((source) => source.variants));
  return variants.filter((variant) => !taken.has(variant));
};

/** The three ends of an unsure variant: refetched if anything shows it, dropped if nothing does, or kept. */
export class UnsureVariants {
  readonly readers: Readers;
  private readonly refetches = new Map<SentOperation, { state: StoreState; isHeld: boolean }>();
  private readonly waiting = new Map<string, Waiting>();
  private readonly ownWatches = new WeakSet<object>();

  constructor(
    private readonly tracked: TrackedCache,
    private readonly writeHeld: (refetch: SentOperation, refetched: Refetched) => void,
  ) {
    this.readers = new Readers(tracked);
  }

  /**
   * Deals with the unsure among `outcomes`, and notes on each what was done. While Apollo is writing
   * a query's result it would not notice a drop, so there the drop comes `"after-write"`.
   */
  settle(outcomes: Outcome[], settings: Settings, drop: "now" | "after-write" = "now"): void {
    const unsure = outcomes.filter(({ verdict }) => verdict.kind === "unsure");
    if (!unsure.length) return;
    const { state } = this.tracked;
    const variants = [...new Map(unsure.map(({ variant }) => [nameOf(variant), variant])).values()];
    for (const variant of variants) state.timeline.variants.markUnsure(variant);
    if (settings.whenUnsure === "refetch") {
      const inactive = this.refetchShown(variants, settings);
      if (drop === "now") this.drop(inactive);
      else void Promise.resolve().then(() => this.dropIfUnsure(inactive, state));
    }
    for (const outcome of unsure) outcome.action = this.endOf(outcome.variant, settings);
  }

  /** Tries again for the variants that could not be fetched. Those that nothing shows any longer are dropped. */
  retry(): void {
    const waiting = [...this.waiting.values()];
    this.waiting.clear();
    for (const settings of new Set(waiting.map((each) => each.settings))) {
      const { state } = this.tracked;
      const variants = waiting
        .filter((each) => each.settings === settings && each.state === state)
        .map(({ variant }) => variant)
        .filter((variant) => state.timeline.variants.isBehind(variant));
      const inactive = this.refetchShown(variants, settings);
      void Promise.resolve().then(() => this.dropIfUnsure(inactive, state));
    }
  }

  retrySoon(): void {
    if (this.waiting.size) void Promise.resolve().then(() => this.retry());
  }

  /** A reader that comes or goes is a reason to try again. */
  noteWatch(watch: object): void {
    if (isSending()) this.ownWatches.add(watch);
    if (!this.ownWatches.has(watch)) this.retrySoon();
  }

  /** The refetch that a query's result answers, if any. It must not be older than that refetch. */
  refetchFor(
    name: string | undefined,
    variables: Fields,
    sentAt: Moment = Infinity,
  ): SentOperation | undefined {
    for (const [refetch, { state, isHeld }] of this.refetches) {
      const matches =
        refetch.name === name && refetch.sentAt <= sentAt && same(refetch.variables, variables);
      if (matches && !isHeld && state === this.tracked.state) return refetch;
    }
    return undefined;
  }

  endRefetch(refetch: SentOperation): void {
    this.refetches.get(refetch)?.state.timeline.variants.endRefetch(refetch);
    this.refetches.delete(refetch);
  }

  private endOf(variant: Variant, { whenUnsure }: Settings): UnsureEnd {
    if (this.tracked.state.timeline.variants.refetchOf(variant)) return "refetched";
    return whenUnsure === "keep" || this.waiting.has(nameOf(variant)) ? "kept" : "dropped";
  }

  /** Refetches the variants that a query or a fragment shows. Returns the others. */
  private refetchShown(variants: Variant[], settings: Settings): Variant[] {
    const { readers } = this;
    const { state } = this.tracked;
    const due = variants.filter((variant) => !state.timeline.variants.refetchOf(variant));
    const active = readers.amongActive(due);
    const inFragments = readers.shownByFragments(without(due, active));
    const sources = [...active, ...readers.amongRecent(inFragments)];
    for (const variant of without(inFragments, sources)) this.wait(variant, settings, state);

    for (let source = sources.shift(); source; source = sources.shift()) {
      const own = source.variants;
      const sharing = sources.filter((other) => other.variants.some((each) => own.includes(each)));
      for (const other of sharing) sources.splice(sources.indexOf(other), 1);
      const all = [...new Set([source, ...sharing].flatMap((each) => each.variants))];
      void this.refetch(
        { ...source, variants: all },
        sharing.map(({ options }) => options),
        settings,
      );
    }
    return without(due, active).filter((variant) => !inFragments.includes(variant));
  }

  private wait(variant: Variant, settings: Settings, state: StoreState): void {
    remember(this.waiting, nameOf(variant), { variant, settings, state });
  }

  private async refetch(source: Source, others: QueryOptions[], settings: Settings): Promise<void> {
    const { cache, clock, state } = this.tracked;
    const { options, variants } = source;
    const { name } = outlineOf(options.query);
    const refetch = { settings, name, sentAt: clock.now, variables: variablesOf(cache, options) };
    const isHeld = others.length > 0 || variants.some(mayHaveGrown);
    this.refetches.set(refetch, { state, isHeld });
    state.timeline.variants.startRefetch(variants, refetch);
    const missed = (): Variant[] =>
      variants.filter((variant) => state.timeline.variants.refetchOf(variant) === refetch);
    try {
      await Promise.resolve();
      await (isHeld ? this.sendHeld(source, others, refetch) : this.send(options, refetch));
      const unreached = missed();
      this.endRefetch(refetch);
      this.dropIfUnsure(unreached, state);
    } catch (error) {
      for (const variant of missed()) this.wait(variant, settings, state);
      this.endRefetch(refetch);
      if (this.tracked.state === state)
        reportError(settings, new CacheUpdateError("REFETCH_FAILED", name ?? "a query", error));
    }
  }

  private async send(options: QueryOptions, { name, sentAt }: SentOperation): Promise<void> {
    const { client, clock } = this.tracked;
    // Apollo would answer from an identical request in flight, which is no use if that one is older.
    const more = clock.hasOlderQuery(name, sentAt) ? { queryDeduplication: false } : undefined;
    if (client) await send(client, options, more);
  }

  private async sendHeld(
    source: Source,
    others: QueryOptions[],
    refetch: SentOperation,
  ): Promise<void> {
    const { client, state } = this.tracked;
    const refetched = client && (await fetchHeld(source, others, client, this.tracked));
    if (refetched && this.tracked.state === state) this.writeHeld(refetch, refetched);
  }

  private drop(variants: Variant[]): void {
    dropVariants(variants, this.tracked.draftOfRoot());
    for (const variant of variants) this.tracked.state.timeline.variants.noteDropped(variant);
  }

  /** Drops the variants that nothing has fetched afresh by now, and tells their readers. */
  private dropIfUnsure(variants: Variant[], state: StoreState): void {
    const unsure = variants.filter((variant) => state.timeline.variants.isBehind(variant));
    if (!unsure.length || this.tracked.state !== state) return;
    this.drop(unsure);
    this.tracked.afterRootChange();
    this.tracked.cache.broadcastWatches();
  }
}
