import { variablesOf } from "../../apollo/internals.js";
import { isSending } from "../../apollo/requests.js";
import { outlineOf } from "../../apollo/selections.js";
import { broadcast, writeAfresh } from "../../apollo/stores.js";
import { CacheUpdateError } from "../../errors/CacheUpdateError.js";
import { remember } from "../../model/tables.js";
import { nameOf, type Variant } from "../../model/variant.js";
import type { Outcome } from "../../patch/workspace.js";
import { dropVariants } from "../../patch/write.js";
import type { SentOperation } from "../operations.js";
import { writeFetched } from "../queries/fetched.js";
import { report } from "../report.js";
import { reportError, type Settings } from "../settings.js";
import type { StoreState, TrackedCache } from "../TrackedCache.js";
import { fetchSource } from "./fetchSource.js";
import { Readers, type Source } from "./Readers.js";

/** An unsure variant that something shows, and that the link means to fetch. */
interface Owed {
  variant: Variant;
  settings: Settings;
  state: StoreState;
}

/** Owns each unsure variant, until it is refetched or dropped. The timeline holds its state. */
export class UnsureVariants {
  readonly readers: Readers;
  private readonly failed = new Map<string, Owed>();
  private readonly ownWatches = new WeakSet<object>();

  constructor(private readonly tracked: TrackedCache) {
    this.readers = new Readers(tracked);
  }

  /**
   * Deals with the unsure among `outcomes`, and notes on each what was done. While Apollo is writing
   * a query's result it would not notice a drop, so there the drop comes `"after-write"`.
   */
  take(outcomes: Outcome[], settings: Settings, drop: "now" | "after-write" = "now"): void {
    const unsure = outcomes.filter(({ verdict }) => verdict.kind === "unsure");
    if (!unsure.length) return;
    const { state } = this.tracked;
    const variants = [...new Map(unsure.map(({ variant }) => [nameOf(variant), variant])).values()];
    for (const variant of variants) state.timeline.variants.markUnsure(variant);
    const hidden = settings.whenUnsure === "refetch" ? this.refetchShown(variants, settings) : [];
    for (const outcome of unsure)
      outcome.action = state.timeline.variants.isBehind(outcome.variant) ? "kept" : "refetched";
    const names = new Set(hidden.map(nameOf));
    for (const outcome of unsure)
      if (names.has(nameOf(outcome.variant))) outcome.action = "dropped";
    if (drop === "now") this.drop(hidden);
    else this.dropSoon(hidden, state);
  }

  /** Takes what became of the changes that a query had missed. */
  takeMended(outcomes: Outcome[], { settings, name }: SentOperation): void {
    this.take(outcomes, settings, "after-write");
    if (outcomes.length) report(settings, outcomes, { operationName: name, optimistic: false });
    this.tracked.afterRootChange();
  }

  /** Tries again for the variants that could not be fetched. Those that nothing shows any longer are dropped. */
  retry(): void {
    const { state } = this.tracked;
    const failed = [...this.failed.values()].filter((each) => each.state === state);
    this.failed.clear();
    for (const settings of new Set(failed.map((each) => each.settings))) {
      const variants = failed
        .filter((each) => each.settings === settings)
        .map(({ variant }) => variant);
      this.dropSoon(this.refetchShown(variants, settings), state);
    }
  }

  retrySoon(): void {
    if (this.failed.size) void Promise.resolve().then(() => this.retry());
  }

  /** A reader that comes or goes is a reason to try again. */
  noteWatch(watch: object): void {
    if (isSending()) this.ownWatches.add(watch);
    if (!this.ownWatches.has(watch)) this.retrySoon();
  }

  /** Refetches the variants that a query or a fragment shows. Returns the others. */
  private refetchShown(variants: Variant[], settings: Settings): Variant[] {
    const { state } = this.tracked;
    const due = variants.filter((variant) => state.timeline.variants.isBehind(variant));
    const { sources, stranded, hidden } = this.readers.sort(due);
    for (const variant of stranded) this.fail({ variant, settings, state });
    for (const source of sources) void this.refetch(source, settings);
    return hidden;
  }

  private fail(owed: Owed): void {
    owed.state.timeline.variants.markUnsure(owed.variant, "failed");
    remember(this.failed, nameOf(owed.variant), owed);
  }

  private async refetch(source: Source, settings: Settings): Promise<void> {
    const { tracked } = this;
    const { cache, state } = tracked;
    const log = state.timeline.variants;
    const { options, variants } = source;
    const { name } = outlineOf(options.query);
    for (const variant of variants) log.markUnsure(variant, "waiting");
    try {
      await Promise.resolve();
      for (const variant of variants) log.markUnsure(variant, "fetching");
      const { writes, sentAt, fetchedWith } = await fetchSource(source, tracked);
      if (tracked.state !== state) return;
      const query = { settings, name, sentAt, variables: variablesOf(cache, options) };
      const fetched = { query, pages: writes, refetch: { variants, fetchedWith } };
      const outcomes = writeFetched(fetched, tracked, () => writeAfresh(cache, writes));
      const unreached = variants.filter((variant) => log.isUnsure(variant));
      // With no write to hold, the query has gone round this link, and Apollo has stored it.
      if (writes.length) this.drop(unreached);
      else for (const variant of unreached) log.markFresh(variant);
      this.takeMended(outcomes, query);
      broadcast(cache);
    } catch (error) {
      for (const variant of variants) this.fail({ variant, settings, state });
      if (tracked.state === state)
        reportError(settings, new CacheUpdateError("REFETCH_FAILED", name ?? "a query", error));
    }
  }

  private drop(variants: Variant[]): void {
    dropVariants(variants, this.tracked.draftOfRoot());
    for (const variant of variants) this.tracked.state.timeline.variants.markFresh(variant);
  }

  /** Drops the variants that nothing has fetched afresh by then, and tells their readers. */
  private dropSoon(variants: Variant[], state: StoreState): void {
    void Promise.resolve().then(() => {
      const unsure = variants.filter((variant) => state.timeline.variants.isBehind(variant));
      if (!unsure.length || this.tracked.state !== state) return;
      this.drop(unsure);
      this.tracked.afterRootChange();
      broadcast(this.tracked.cache);
    });
  }
}
