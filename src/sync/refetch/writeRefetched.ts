// Writes the link's own refetch. The app did not ask for it, so it must cost the app nothing that it had.
import { withoutRootKeys } from "../../apollo/documents.js";
import { Draft } from "../../apollo/Draft.js";
import { errorsUnder } from "../../apollo/failures.js";
import { writesOf } from "../../apollo/hooks.js";
import { mergesField } from "../../apollo/policies.js";
import { outlineOf } from "../../apollo/selections.js";
import { entityIn, writeAfresh } from "../../apollo/stores.js";
import { CacheUpdateError } from "../../errors/CacheUpdateError.js";
import { agree, isPlain, refOf, same } from "../../model/values.js";
import { nameOf, type List, type Place, type Variant } from "../../model/variant.js";
import { valueAt } from "../../model/view.js";
import type { Resolve } from "../../model/view.js";
import { altered, reached, type Writes } from "../../model/writes.js";
import { readList } from "../../rules/shape.js";
import type { LoggedChange } from "../../timeline/ChangeLog.js";
import { developmentTools } from "../development/tools.js";
import type { FetchedPages } from "../pages/fetchPages.js";
import type { Pages } from "../pages/PageLog.js";
import { keepCachedFields, writeAnswer } from "../queries/writeAnswer.js";
import { reportError } from "../settings.js";
import { TrackedCache } from "../TrackedCache.js";
import { findContradiction } from "./confirmation.js";
import type { Fetched, Round } from "./fetchLoaded.js";
import type { Landing } from "./landing.js";
import type { StaleVariant } from "./StaleVariants.js";

/** A list that changes all the time must be written in the end, though its pages may not fit together. */
const MAX_TORN = 2;
/** An error that every retry brings is the server's answer. */
const MAX_ERRORS = 3;

const keyOf = ({ id, path }: Place): string => `${id} ${path[0]}`;

/** A `merge` policy would have kept the fields that other queries select of an object without an id. */
function withOtherFields(next: unknown, prior: unknown, from?: "same-answer"): unknown {
  if (from && Array.isArray(next) && Array.isArray(prior) && next.length === prior.length)
    return next.map((item, index) => withOtherFields(item, prior[index], from));
  if (!isPlain(next) || !isPlain(prior) || refOf(next)) return next;
  // One query selects a row's id and another does not. Both can read the row that is stored by its id.
  if (from && refOf(prior) && next.__typename) return prior;
  if (!next.__typename || next.__typename !== prior.__typename) return next;
  const merged = { ...prior };
  for (const key in next) merged[key] = withOtherFields(next[key], prior[key], from);
  return merged;
}

/** Whether a value says nothing new, and only lacks fields that other queries select, such as the id. */
function isPartOf(next: unknown, prior: unknown, resolve: Resolve): boolean {
  if (Array.isArray(next) && Array.isArray(prior))
    return (
      next.length === prior.length &&
      next.every((item, index) => isPartOf(item, prior[index], resolve))
    );
  const known = isPlain(prior) && resolve(prior);
  return isPlain(next) && known && next.__typename
    ? Object.keys(next).every((key) => isPartOf(next[key], known[key], resolve))
    : same(next, prior);
}

/** One round's answers, on their way to the store. */
class RoundWriter {
  /** The error behind each variant that has failed. */
  readonly failures = new Map<Variant, { error: unknown; name: string | undefined }>();
  /** The variants that are written, and stay stale all the same. */
  readonly doubted = new Set<Variant>();
  /** The fields whose fetched values are set aside. */
  private readonly setAside = new Set<string>();
  private readonly targets: Map<string, StaleVariant>;

  constructor(
    private readonly fetched: Fetched[],
    private readonly round: Round,
    private readonly tracked: TrackedCache,
  ) {
    const entries = round.entries.filter((entry) => round.state.stale.has(entry));
    this.targets = new Map(entries.map((entry) => [keyOf(entry.variant), entry]));
    for (const each of fetched) this.check(each);
  }

  write(): void {
    const { tracked } = this;
    const { root } = this.round.state;
    const written = new Map<string, unknown>();
    for (const { writes } of this.fetched)
      for (const [id, { fields }] of writesOf(tracked.cache, root, () =>
        writeAfresh(tracked.cache, writes),
      ))
        for (const key of Object.keys(fields).filter((each) => typeof fields[each] === "object")) {
          // Two queries of one round may select different parts of an object without an id.
          const value = withOtherFields(fields[key], written.get(`${id} ${key}`), "same-answer");
          written.set(`${id} ${key}`, value);
          const stored = entityIn(root, id)?.[key];
          if (refOf(fields[key]) || same(value, stored)) continue;
          // The store keeps an old value that equals the new one, though a `merge` may hold an order in its keys.
          for (const each of [undefined, value]) {
            const draft = tracked.draftOfRoot();
            draft.set(id, [key], each);
            draft.commit();
          }
        }
  }

  /** Puts back each field whose cached value is better than the fetched one. */
  keepCached(writes: Writes, draft: Draft): void {
    const { state, sentAt, entries } = this.round;
    const { journal } = state.timeline;
    const changedAt = entries.reduce((latest, { cause }) => Math.max(latest, cause.sentAt), 0);
    const hasErrors = this.fetched.some(({ answers }) =>
      answers.some(({ errors }) => errors.length),
    );
    const variables = this.fetched.map(({ writes: [first] }) => first?.variables ?? {});
    const isBeyondStart = ({ joined, start = {} }: Pages): boolean =>
      !!joined ||
      !variables.some(
        (each) => agree(start, each) && Object.keys(start).length <= Object.keys(each).length,
      );
    const paged = new Set(state.pages.reachedBy(writes).filter(isBeyondStart).map(keyOf));
    const stale = new Set(
      state.stale
        .where(({ variant }) => reached(writes, variant))
        .map(({ variant }) => keyOf(variant)),
    );

    keepCachedFields(writes, draft, (id, key, prior, served) => {
      const name = `${id} ${key}`;
      const age = journal.compare(id, key, served, sentAt);
      // A row that the cache has lost meanwhile may have been deleted, or only collected as garbage.
      if (age === "unknown" || (age === "older" && !prior))
        for (const { variant } of entries) this.doubted.add(variant);
      if (age !== "newer") return true;
      if (prior?.[key] == null) return false;
      if ((hasErrors && served === null) || this.setAside.has(name)) return true;
      const target = this.targets.get(name);
      const isAppsOwn =
        !target && (paged.has(name) || journal.outlives(id, key, prior, served, changedAt));
      if (isAppsOwn || (!stale.has(name) && isPartOf(served, prior[key], draft.resolve)))
        return true;
      if (
        target?.variant.path.length !== 1 &&
        mergesField(draft.cache, draft.entity(id) ?? {}, key)
      )
        draft.set(id, [key], withOtherFields(served, prior[key]));
      return false;
    });
  }

  /** Finds the variants whose own data did not come back, or came with an error. */
  private check(fetched: Fetched): void {
    const { fetcher, answers, lists } = fetched;
    const { name } = outlineOf(fetcher.options.query);
    const failure = answers.find((answer) => answer.failure)?.failure;
    const toleratesErrors = (fetcher.options.errorPolicy ?? "none") !== "none";
    const broken = new Set<string>();
    for (const variant of fetcher.variants) {
      const entry = this.targets.get(keyOf(variant));
      const roots = fetcher.fields
        .filter(({ place }) => nameOf(place) === nameOf(variant))
        .map(({ resultPath }) => resultPath[0]);
      const errors = answers.flatMap((answer) => errorsUnder(roots, answer));
      const isUsual = ({ error, nulls }: (typeof errors)[number]): boolean =>
        nulls !== "root" &&
        (this.tracked.isUsualError(error) ||
          (nulls === "field" && (entry?.failures?.count ?? 0) >= MAX_ERRORS));
      const unusual = errors.filter((each) => !toleratesErrors || !isUsual(each));
      if (unusual.some(({ nulls }) => !toleratesErrors || nulls !== "field"))
        for (const root of roots) broken.add(`${root}`);
      const pages = lists.get(variant);
      const error =
        failure?.error ??
        unusual[0]?.error ??
        (pages?.end === "short" && new Error("Its later pages cannot be asked for"));
      if (error || failure) this.failures.set(variant, { error, name });
      if (pages) this.checkPages(variant, pages, entry?.retries ?? 0);
    }
    if (fetcher.variants.every((variant) => !this.targets.has(keyOf(variant)))) fetched.writes = [];
    if (broken.size)
      fetched.writes = fetched.writes.flatMap((write) => withoutRootKeys(write, broken));
  }

  private checkPages(variant: Variant, pages: FetchedPages, retries: number): void {
    const isTorn = this.isTorn(variant, pages);
    if (isTorn) this.doubted.add(variant);
    if (pages.end === "short" || (isTorn && retries < MAX_TORN)) this.setAside.add(keyOf(variant));
  }

  /** Pages from either side of a change may leave a gap between them, or repeat a row. */
  private isTorn({ field }: Variant, { requests, totals }: FetchedPages): boolean {
    const { sentAt, state } = this.round;
    if (totals.size > 1) return true;
    const isAboutList = ({ change }: LoggedChange): boolean =>
      change.fields.some(({ name }) => name === field.name);
    const mayHaveChanged =
      this.tracked.clock.openChanges.size > 0 ||
      state.timeline.changes.since(sentAt).some(isAboutList);
    return requests.size > 1 && mayHaveChanged;
  }
}

export function writeRefetched(fetched: Fetched[], round: Round, tracked: TrackedCache): Landing {
  const { settings, sentAt, state } = round;
  const writer = new RoundWriter(fetched, round, tracked);
  const listOf = ({ variant: { id, path, field } }: StaleVariant): List | undefined => {
    const { resolve, entity } = tracked.draftOfRoot();
    return readList(valueAt(resolve, entity(id), path), resolve, field.rule?.shape);
  };
  // A race is no contradiction, so only the lone change behind a patch is tested.
  const isQuiet = !tracked.clock.openChanges.size && !state.timeline.changes.since(sentAt).length;
  const tested = round.entries.filter(({ isTest, retries }) => isQuiet && isTest && !retries);
  const patched = tested.map(listOf);
  const { writes, missed, covered } = writeAnswer(
    { settings, sentAt },
    "refetch",
    tracked,
    () => writer.write(),
    (all, draft) => {
      writer.keepCached(all, draft);
      for (const { writes: pages, lists } of fetched)
        for (const page of pages)
          state.pages.noteRefetched(page, lists, all, settings.lists, draft);
      return fetched.flatMap((each) => each.writes);
    },
  );

  const isAmong = (variants: Iterable<Variant>): Set<string> => new Set([...variants].map(nameOf));
  const failed = isAmong(writer.failures.keys());
  const unsettled = isAmong([...writer.failures.keys(), ...writer.doubted]);
  // With no write to hold, a query has gone round this link, and Apollo has stored it.
  const stored = fetched.flatMap(({ answers, fetcher }) =>
    answers.some(({ write }) => write) ? [] : fetcher.variants,
  );
  for (const place of [...covered.map((field) => field.place), ...stored])
    if (!unsettled.has(nameOf(place))) state.stale.noteFetched(place, sentAt);

  tested.forEach((entry, index) => {
    const isAnswered = reached(writes, entry.variant) && !state.stale.has(entry);
    const contradiction = isAnswered && findContradiction(entry, patched[index], listOf(entry));
    if (!contradiction) return;
    state.evidence.refute(contradiction);
    developmentTools()?.afterContradiction(settings, contradiction);
  });

  const errors = new Map(
    [...writer.failures]
      .filter(([variant]) => state.stale.get(variant))
      .map(([, { name, error }]) => [name, error]),
  );
  for (const [name, error] of errors)
    reportError(settings, new CacheUpdateError("REFETCH_FAILED", name ?? "a query", error));
  return {
    name: fetched[0] && outlineOf(fetched[0].fetcher.options.query).name,
    missed: missed(),
    endOf({ variant, reason }) {
      if (failed.has(nameOf(variant))) return "failed";
      // Each keystroke of an editor changes its row's fields, and that is still a burst.
      const isSame = reached(writes, variant) && !altered(writes, variant);
      return isSame || reason === "unreturned" ? "unchanged" : "changed";
    },
  };
}
