// The changes between two quiet moments, and what they did to each field.
import type { Snapshot } from "../../core/apollo/internals.js";
import { memo } from "../../core/model/tables.js";
import { isString, refOf, ROOT } from "../../core/model/values.js";
import type { StoreState } from "../../core/sync/TrackedCache.js";
import { cachedValueOf } from "./cached.js";
import { agrees, isAlike, itemsOf, type Versions } from "./compare.js";
import type { SeenChange } from "./SeenChange.js";
import type { AnsweredField, ServerState } from "./ServerState.js";

/** What a burst did to one field. */
export interface Difference extends Versions {
  /** The value that a directive starts from. For a feed that has all its loaded pages. */
  start: unknown;
  cached: unknown;
  server: "changed" | "unchanged";
  /** `"right"` covers a field that the cache lacks, or that the link will refetch before it is shown. */
  cache: "right" | "left-stale" | "made-wrong" | "wrong-already";
}

export class Burst {
  readonly changes = new Set<SeenChange>();
  /** The mutations that have been sent and have not ended. */
  readonly open = new Set<SeenChange>();
  /** Whether two mutations were in flight at once, so that their results may have come in either order. */
  hasOverlap = false;
  /** The store as it was when the first query that followed a change was sent. */
  beforeRefetch: Snapshot | undefined;
  private readonly cachedBefore = new Map<string, unknown>();

  /** Call it before the first change has reached the root store. */
  constructor(
    readonly before: ServerState,
    readonly state: StoreState,
  ) {
    const draft = state.tracked.draftOfRoot();
    for (const field of before.fields.values())
      this.cachedBefore.set(field.name, cachedValueOf(field, draft));
  }

  get name(): string {
    return [...new Set(this.causes.map(({ name }) => name))].join(", ");
  }

  get namedRows(): Set<string> {
    return new Set([...this.changes].flatMap(({ namedRows }) => [...namedRows]));
  }

  /** Its changes, less each event that is about the same rows as one of its mutations. */
  get causes(): SeenChange[] {
    const all = [...this.changes];
    const mutated = all.flatMap(({ source, namedRows }) =>
      source === "mutation" ? [...namedRows] : [],
    );
    return all.filter(
      ({ source, namedRows }) => source === "mutation" || !mutated.some((id) => namedRows.has(id)),
    );
  }

  /** One for each field that the server has answered on both sides. */
  differencesFrom(after: ServerState): Difference[] {
    const { namedRows } = this;
    const draft = this.state.tracked.draftOfRoot();
    const answers = new Map<string, unknown[]>();
    for (const { id, value } of after.fields.values())
      memo(answers, id, (): unknown[] => []).push(value);
    const all = new Map<string, Difference>();
    for (const field of after.fields.values()) {
      const before = this.before.fields.get(field.name);
      const difference =
        before && this.compare({ before, after: field, namedRows }, cachedValueOf(field, draft));
      const believed = difference && withOtherAnswers(difference, answers.get(field.id) ?? []);
      if (believed) all.set(field.name, believed);
    }
    return [...all.values()].filter(
      (each) => !followsOtherRows(each, all.get(each.after.rowsName ?? "")),
    );
  }

  /** The fields that are wrong now, and whose earlier answer is not known. */
  unexplainedIn(after: ServerState): AnsweredField[] {
    const draft = this.state.tracked.draftOfRoot();
    const namedRows = new Set<string>();
    const known = new Set([...this.before.fields.values()].map(({ id }) => id));
    return [...after.fields.values()].filter((field) => {
      if (known.has(field.id) || field.part === "other") return false;
      const isCompared = field.part === "rows" || (field.owner === ROOT && !refOf(field.value));
      return (
        isCompared &&
        !this.isRight(cachedValueOf(field, draft), { before: field, after: field, namedRows })
      );
    });
  }

  private isRight(cached: unknown, versions: Versions): boolean {
    const willBeRefetched = versions.after.places.some((name) => this.state.stale.of(name));
    return cached === undefined || willBeRefetched || agrees(cached, versions);
  }

  private compare(versions: Versions, cached: unknown): Difference {
    const { before, after } = versions;
    const cachedBefore = this.cachedBefore.get(before.name);
    // The app may have loaded more pages since the server gave its earlier answer.
    const paged = { ...before, paging: after.paging };
    const wasRight = agrees(cachedBefore, { before: paged, after: paged, namedRows: new Set() });
    const isJoined = after.paging.kind === "joined" && after.part === "rows";
    const start = wasRight && isJoined ? cachedBefore : before.value;
    const known = { ...versions, before: { ...before, value: start } };
    const isUnchanged = isJoined ? agrees(start, known) : isAlike(start, after.value);
    const wrong = !wasRight
      ? "wrong-already"
      : isAlike(cachedBefore, cached)
        ? "left-stale"
        : "made-wrong";
    return {
      ...known,
      start,
      cached,
      server: isUnchanged ? "unchanged" : "changed",
      cache: this.isRight(cached, known) ? "right" : wrong,
    };
  }
}

/**
 * Two resolvers may give different values for one field. The cache may then have either, and an empty value that
 * has stayed as it was is a placeholder, which says nothing.
 */
function withOtherAnswers(difference: Difference, answers: unknown[]): Difference | undefined {
  const { after, cached, cache, server } = difference;
  const others = answers.filter((value) => !isAlike(value, after.value));
  if (others.length && !after.value && server === "unchanged") return undefined;
  const hasOther = cache !== "left-stale" && others.some((value) => isAlike(cached, value));
  return hasOther ? { ...difference, cache: "right" } : difference;
}

/** A wrapper's cursors and flags are about its last row, so they are compared only where that is the same row. */
function followsOtherRows({ before, after }: Difference, rows: Difference | undefined): boolean {
  if (after.part !== "other" || !rows) return false;
  const hasSameLength = itemsOf(rows.cached).length === itemsOf(rows.after.value).length;
  const isCursor = isString(before.value) || isString(after.value);
  if (
    after.paging.kind === "joined" ||
    (after.paging.kind === "growing" && rows.server === "changed")
  )
    return true;
  return isCursor
    ? rows.server === "changed" || !hasSameLength
    : rows.cache === "right" && !hasSameLength;
}
