import { variablesOf, type QueryOptions } from "../apollo/internals.js";
import { activeQueries, fieldsShownBy } from "../apollo/readers.js";
import { outlineOf } from "../apollo/selections.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import type { UnsureEnd } from "../model/report.js";
import { same, type Fields } from "../model/values.js";
import { nameOf, type Variant } from "../model/variant.js";
import type { Outcome } from "../patch/workspace.js";
import { dropVariants } from "../patch/write.js";
import type { Moment } from "../timeline/Clock.js";
import type { SentOperation } from "./operations.js";
import { reportError, type Settings } from "./settings.js";
import type { StoreState, TrackedCache } from "./TrackedCache.js";

/** The three ends of an unsure variant: refetched if a query shows it, dropped if none does, or kept. */
export class UnsureVariants {
  private readonly refetches = new Map<SentOperation, StoreState>();

  constructor(private readonly tracked: TrackedCache) {}

  /**
   * Deals with the unsure among `outcomes`, and notes on each what was done. While Apollo is writing
   * a query's result it would not notice a drop, so there the drop comes `"after-write"`.
   */
  settle(outcomes: Outcome[], settings: Settings, drop: "now" | "after-write" = "now"): void {
    const unsure = outcomes.filter(({ verdict }) => verdict.kind === "unsure");
    if (!unsure.length) return;
    const { state } = this.tracked;
    const variants = unsure.map(({ variant }) => variant);
    for (const variant of variants) state.timeline.variants.markUnsure(variant);
    if (settings.whenUnsure === "refetch") {
      const inactive = this.refetchShown(variants, settings);
      if (drop === "now") this.drop(inactive);
      else void Promise.resolve().then(() => this.dropIfUnsure(inactive, state));
    }
    for (const outcome of unsure) outcome.action = this.endOf(outcome.variant, settings);
  }

  /** The refetch that a query's result answers, if any. It must not be older than that refetch. */
  refetchFor(
    name: string | undefined,
    variables: Fields,
    sentAt: Moment = Infinity,
  ): SentOperation | undefined {
    for (const [refetch, state] of this.refetches) {
      const matches =
        refetch.name === name && refetch.sentAt <= sentAt && same(refetch.variables, variables);
      if (matches && state === this.tracked.state) return refetch;
    }
    return undefined;
  }

  endRefetch(refetch: SentOperation): void {
    this.refetches.get(refetch)?.timeline.variants.endRefetch(refetch);
    this.refetches.delete(refetch);
  }

  private endOf(variant: Variant, { whenUnsure }: Settings): UnsureEnd {
    if (whenUnsure === "keep") return "kept";
    return this.tracked.state.timeline.variants.refetchOf(variant) ? "refetched" : "dropped";
  }

  /** Gives each variant to one active query that shows it. Returns those that none shows. */
  private refetchShown(variants: Variant[], settings: Settings): Variant[] {
    const { cache, client, state } = this.tracked;
    const waiting = variants.filter((variant) => !state.timeline.variants.refetchOf(variant));
    const left = new Map(waiting.map((variant) => [nameOf(variant), variant]));
    const names = new Set(waiting.map(({ field }) => field.name));
    for (const { request, options } of client ? activeQueries(client) : []) {
      const shown = fieldsShownBy(cache, request, names).flatMap(
        ({ place }) => left.get(nameOf(place)) ?? [],
      );
      for (const variant of shown) left.delete(nameOf(variant));
      if (shown.length) void this.refetch(options, shown, settings);
    }
    return [...left.values()];
  }

  private async refetch(
    options: QueryOptions,
    variants: Variant[],
    settings: Settings,
  ): Promise<void> {
    const { cache, clock, state } = this.tracked;
    const { name } = outlineOf(options.query);
    const refetch = { settings, name, sentAt: clock.now, variables: variablesOf(cache, options) };
    this.refetches.set(refetch, state);
    state.timeline.variants.startRefetch(variants, refetch);
    try {
      await this.send({ ...options }, refetch);
    } catch (error) {
      if (this.tracked.state === state)
        reportError(settings, new CacheUpdateError("REFETCH_FAILED", name ?? "a query", error));
    }
    const missed = variants.filter(
      (variant) => state.timeline.variants.refetchOf(variant) === refetch,
    );
    this.endRefetch(refetch);
    this.dropIfUnsure(missed, state);
  }

  /** A query of its own, so that the reader stays out of its loading state and keeps its rows. */
  private async send(options: QueryOptions, { name, sentAt }: SentOperation): Promise<void> {
    const { query, variables, context, errorPolicy } = options;
    await Promise.resolve();
    // Apollo would answer from an identical request in flight, which is no use if that one is older.
    const hasOlder = this.tracked.clock.hasOlderQuery(name, sentAt);
    await this.tracked.client?.query({
      query,
      variables,
      errorPolicy,
      fetchPolicy: "network-only",
      context: { ...context, ...(hasOlder && { queryDeduplication: false }) },
    });
  }

  private drop(variants: Variant[]): void {
    dropVariants(variants, this.tracked.draftOfRoot());
    for (const variant of variants) this.tracked.state.timeline.variants.noteDropped(variant);
  }

  /** Drops the variants that nothing has fetched afresh by now, and tells their readers. */
  private dropIfUnsure(variants: Variant[], state: StoreState): void {
    const unsure = variants.filter((variant) => state.timeline.variants.isUnsure(variant));
    if (!unsure.length || this.tracked.state !== state) return;
    this.drop(unsure);
    this.tracked.afterRootChange();
    this.tracked.cache.broadcastWatches();
  }
}
