// Writes the link's own refetch. The app did not ask for it, so it must cost the app nothing that it had.
import type { Draft } from "../../apollo/Draft.js";
import { writesOf } from "../../apollo/hooks.js";
import { mergesField } from "../../apollo/policies.js";
import { withParents, type ShownField } from "../../apollo/shownFields.js";
import { entityIn } from "../../apollo/stores.js";
import { agree, isPlain, refOf, same, sameItems, type Fields } from "../../model/values.js";
import { nameOf, namesWithin, type Place } from "../../model/variant.js";
import type { Resolve } from "../../model/view.js";
import type { Writes } from "../../model/writes.js";
import type { Moment } from "../../timeline/Clock.js";
import type { Pages } from "../pages/PageLog.js";
import { keepCachedFields } from "../queries/writeAnswer.js";
import type { TrackedCache } from "../TrackedCache.js";
import type { Checked } from "./checkAnswers.js";
import type { Round } from "./fetchLoaded.js";
import { latestOf } from "./QueryState.js";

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

/** Some answers of one round, on their way to the store. */
export class RoundWriter {
  /** Why the answers may be older than the cache, if they may. */
  doubt: "race" | "lag" | undefined;
  /** The fields that kept a cached value which is as good as the fetched one. */
  readonly settled: string[] = [];
  /** The fields that the queries were sent for, and those on the way to them. */
  private readonly targets = new Map<string, ShownField>();
  private readonly setAside: Set<string>;
  /** Values that the app wrote by hand after this moment are newer than what the refetch is for. */
  private readonly changedAt: Moment;
  private readonly hasErrors: boolean;

  constructor(
    private readonly answers: Checked[],
    private readonly round: Round,
    private readonly tracked: TrackedCache,
  ) {
    for (const { query } of answers)
      for (const field of withParents(query.fields)) this.targets.set(keyOf(field), field);
    this.setAside = new Set(answers.flatMap(({ setAside }) => setAside.map(keyOf)));
    this.changedAt = Math.max(...answers.map(({ query }) => latestOf(query.fields).cause.sentAt));
    this.hasErrors = answers.some((each) => each.answers.some(({ errors }) => errors.length));
  }

  /** Each answer replaces what is stored, whatever the `merge` policies. Only the pages of one sliced list are merged. */
  write(): void {
    const { cache } = this.tracked;
    const sliced = new Set<string>();
    const written = new Map<string, unknown>();
    for (const { write, lists } of this.answers) {
      if (!write) continue;
      const names = [...lists.values()].filter(({ key }) => key === "sliced").map(nameOf);
      const overwrite = !names.some((name) => sliced.has(name));
      for (const name of names) sliced.add(name);
      const writes = writesOf(cache, this.round.state.root, () =>
        cache.write({ ...write, overwrite }),
      );
      for (const [id, { fields }] of writes)
        for (const key in fields)
          if (typeof fields[key] === "object") this.joinSelections(id, key, fields[key], written);
    }
  }

  /** Puts back each field whose cached value is better than the fetched one. */
  keepCached(writes: Writes, draft: Draft): void {
    const variables = this.answers.map(({ write }) => write?.variables ?? {});
    const isBeyondStart = ({ joined, start = {} }: Pages): boolean =>
      !!joined ||
      !variables.some(
        (each) => agree(start, each) && Object.keys(start).length <= Object.keys(each).length,
      );
    const paged = new Set(
      this.round.state.pages.reachedBy(writes).filter(isBeyondStart).map(keyOf),
    );
    const onlyFills = this.answers.every(({ query }) => query.onlyFills);

    keepCachedFields(writes, draft, (id, key, prior, served) => {
      const name = `${id} ${key}`;
      if (onlyFills) return prior?.[key] !== undefined;
      if (this.mayBeOlder(id, key, prior, served)) return true;
      if (prior?.[key] == null) return false;
      if ((this.hasErrors && served === null) || this.setAside.has(name)) return true;
      if (paged.has(name) && !this.targets.has(name)) return true;
      if (this.isBetter(id, key, prior, served, draft)) {
        this.settled.push(...namesWithin(name, prior[key]));
        return true;
      }
      const isWhole = this.round.state.stale.variantAt({ id, path: [key] });
      if (!isWhole && mergesField(draft.cache, draft.entity(id) ?? {}, key))
        draft.set(id, [key], withOtherFields(served, prior[key]));
      return false;
    });
  }

  /** Two queries of one round may select different parts of an object without an id. */
  private joinSelections(
    id: string,
    key: string,
    served: unknown,
    written: Map<string, unknown>,
  ): void {
    const value = withOtherFields(served, written.get(`${id} ${key}`), "same-answer");
    written.set(`${id} ${key}`, value);
    const stored = entityIn(this.round.state.root, id)?.[key];
    if (refOf(served) || (same(value, stored) && hasSameKeyOrder(value, stored))) return;
    // The store keeps an old value that equals the new one, though a `merge` may hold an order in its keys.
    for (const each of [undefined, value]) {
      const draft = this.tracked.draftOfRoot();
      draft.set(id, [key], each);
      draft.commit();
    }
  }

  private mayBeOlder(id: string, key: string, prior: Fields | undefined, served: unknown): boolean {
    const { state, sentAt } = this.round;
    const name = `${id} ${key}`;
    const age = state.readers.isArriving({ id, path: [key] })
      ? "unknown"
      : state.timeline.journal.compare(id, key, served, sentAt);
    if (age === "newer") {
      const mayLag = state.results.isSetBack(name, prior?.[key], served);
      if (mayLag) this.doubt = "lag";
      return mayLag;
    }
    // A list that was written meanwhile may still lack the change. A row that the cache has lost may have been deleted, or only collected.
    const mayLackChange =
      state.stale.variantAt({ id, path: [key] }) || this.targets.get(name)?.call.inner;
    if (age === "unknown" || !prior || mayLackChange) this.doubt ??= "race";
    else this.settled.push(name);
    return true;
  }

  /** Whether the cached value is one that the app wrote by hand, or has all that the fetched one has. */
  private isBetter(
    id: string,
    key: string,
    prior: Fields,
    served: unknown,
    { resolve }: Draft,
  ): boolean {
    const { stale, timeline } = this.round.state;
    const isNamed = !!stale.variantAt({ id, path: [key] });
    const since = isNamed ? Infinity : this.changedAt;
    return (
      timeline.journal.outlives(id, key, prior, served, since) ||
      isPartOf(served, prior[key], resolve)
    );
  }
}

const hasSameKeyOrder = (a: unknown, b: unknown): boolean =>
  !isPlain(a) ||
  !isPlain(b) ||
  a.__typename !== undefined ||
  sameItems(Object.keys(a), Object.keys(b));
