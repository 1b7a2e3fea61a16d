// Keeps what the checks have shown, and prints each warning once.
import { snapshotOf } from "../../core/apollo/stores.js";
import type { Source } from "../../core/model/change.js";
import type {
  Findings,
  StaleFinding,
  Unchecked,
  UncheckedReason,
} from "../../core/model/findings.js";
import { memo } from "../../core/model/tables.js";
import { same } from "../../core/model/values.js";
import type { Settings } from "../../core/sync/settings.js";
import { warn } from "../warn.js";
import type { Burst, Difference } from "./Burst.js";
import type { Check } from "./Checker.js";
import { History } from "./infer/History.js";
import { printEntry, printRegistry } from "./infer/print.js";
import { inferSteps, stepsThatSpareRefetch } from "./infer/steps.js";
import type { SeenChange } from "./SeenChange.js";
import { detailOf, fieldText, uncheckedText } from "./sentences.js";
import { columnOf, type AnsweredField } from "./ServerState.js";
import { SteadyFields } from "./SteadyFields.js";

/** After this many refetches that changed nothing, and none that did, the link says how to save them. */
const IDLE_REFETCHES = 3;

interface Found {
  finding: StaleFinding;
  field: AnsweredField;
  cache: Difference["cache"];
  server: Difference["server"];
  hasDirective: boolean;
  history: History;
}

/** Wrong fields for which no one change can be blamed. They count only if one of them is not a clock's. */
interface Doubt {
  after: string;
  reason: UncheckedReason;
  columns: string[];
}

export class FindingsLog {
  readonly steady = new SteadyFields();
  private readonly found = new Map<string, Found>();
  private readonly unchecked = new Map<string, Unchecked>();
  private doubts: Doubt[] = [];
  private readonly histories = new Map<string, History>();
  private readonly printed = new WeakSet<Found | History>();

  constructor(private readonly settings: Settings) {}

  noteUnchecked(after: string, reason: UncheckedReason): void {
    memo(this.unchecked, `${reason} ${after}`, () => ({ after, reason, count: 0 })).count++;
    // Changes overlap in any app, and there is nothing to mend about that.
    if (reason !== "overlapped")
      warn(this.settings, `verify could not check everything, since ${uncheckedText(reason)}.`);
  }

  add(burst: Burst, check: Check): void {
    const { causes, name } = burst;
    const differences = burst.differencesFrom(check.answers);
    const wrong = differences.filter(
      ({ cache }) => cache === "left-stale" || cache === "made-wrong",
    );
    for (const reason of check.missed) this.noteUnchecked(name, reason);
    this.steady.noteChanged(differences, causes, check);
    this.noteDoubt(name, "unknown-before", this.wrongForUnknownCause(burst, check, differences));

    const [cause] = causes;
    const hasOneCause = cause && !burst.hasOverlap && !name.includes(",");
    if (!hasOneCause)
      return this.noteDoubt(
        name,
        "overlapped",
        wrong.map(({ after }) => after),
      );
    const history = this.historyOf(cause);
    const result = causes.length === 1 ? cause.result : undefined;
    history.add({
      result,
      differences,
      before: burst.before,
      after: check.answers,
      cache: burst.state.tracked.cache,
    });
    if (burst.beforeRefetch)
      history.noteRefetch(
        !check.missed.length && same(burst.beforeRefetch, snapshotOf(burst.state.root))
          ? "idle"
          : "useful",
      );
    // A wrapper is reported once, and its rows say more than its count.
    const rows = wrong.filter(({ after }) => after.part === "rows");
    for (const difference of new Set([...rows, ...wrong]))
      this.noteStale(difference, cause, history);
  }

  findings(): Findings {
    const found = [...this.found.values()].filter(({ field }) => this.isCompared(field));
    return {
      stale: found.map(({ finding }) => ({ ...finding })),
      unchecked: [...this.unchecked.values()].map((each) => ({ ...each })),
      ignored: this.steady.volatile,
      mutations: this.registryOf("mutation"),
      subscriptions: this.registryOf("subscription"),
    };
  }

  /** Says what is new, once it is known not to be a clock's doing. */
  printWarnings(): void {
    const isKnown = (column: string): boolean => this.steady.statusOf(column) !== "in-doubt";
    for (const doubt of this.doubts.filter(({ columns }) => columns.every(isKnown))) {
      this.doubts = this.doubts.filter((each) => each !== doubt);
      if (doubt.columns.some((column) => this.steady.statusOf(column) === "steady"))
        this.noteUnchecked(doubt.after, doubt.reason);
    }
    for (const found of this.found.values())
      if (!this.printed.has(found) && this.steady.statusOf(columnOf(found.field)) === "steady")
        this.warnOfStale(found);
    if (!this.steady.nextQuestion())
      for (const history of this.histories.values())
        if (!this.printed.has(history) && history.idleRefetches >= IDLE_REFETCHES)
          this.warnOfIdleRefetch(history);
  }

  private readonly isCompared = (field: AnsweredField): boolean =>
    this.steady.statusOf(columnOf(field)) !== "volatile";

  private historyOf({ source, name }: SeenChange): History {
    return memo(this.histories, `${source} ${name}`, () => new History(source, name));
  }

  private noteStale(
    difference: Difference,
    { name, hasDirective }: SeenChange,
    history: History,
  ): void {
    const { after: field, cache, server } = difference;
    const finding = {
      after: name,
      field: field.key,
      args: field.args,
      detail: detailOf(difference),
    };
    const key = JSON.stringify([name, field.key, field.args]);
    const known = this.found.get(key);
    if (!known || !this.isCompared(known.field))
      this.found.set(key, { finding, field, cache, server, hasDirective, history });
  }

  /** A field that has been reported stays wrong until it is fetched, and that is no news. */
  private wrongForUnknownCause(
    burst: Burst,
    { answers }: Check,
    differences: Difference[],
  ): AnsweredField[] {
    const reported = new Set([...this.found.values()].map(({ field }) => field.key));
    const changed = differences.filter(
      ({ cache, server }) => cache === "wrong-already" && server === "changed",
    );
    return [...changed.map(({ after }) => after), ...burst.unexplainedIn(answers)].filter(
      ({ key }) => !reported.has(key),
    );
  }

  private noteDoubt(after: string, reason: UncheckedReason, fields: AnsweredField[]): void {
    if (fields.length)
      this.doubts.push({ after, reason, columns: [...new Set(fields.map(columnOf))] });
  }

  private stepsOf(history: History): ReturnType<typeof inferSteps> {
    return inferSteps(history, [...this.histories.values()], this.isCompared);
  }

  private registryOf(source: Source): string {
    const histories = [...this.histories.values()].filter((history) => history.source === source);
    histories.sort((a, b) => a.name.localeCompare(b.name, "en"));
    return printRegistry(histories.map((history) => [history.name, this.stepsOf(history)]));
  }

  /** The line mends all that the mutation has left stale so far, so it replaces the one before. */
  private warnOfStale(found: Found): void {
    const { finding, field, history, hasDirective, cache, server } = found;
    this.printed.add(found);
    const keys = [...this.found.values()]
      .filter((each) => each.history === history)
      .map((each) => each.field.key);
    const problem = `${finding.after} left ${fieldText(field)} stale: ${finding.detail}.`;
    if (server === "unchanged")
      return warn(
        this.settings,
        `${problem} The server did not change it, so take it out of the directive or the update function.`,
      );
    const steps = this.stepsOf(history).flatMap((step) => {
      const targets = step.targets.filter(({ key }) => keys.includes(key));
      return targets.length ? { ...step, targets } : [];
    });
    const advice =
      cache === "made-wrong"
        ? " In place of what changes it now:"
        : hasDirective
          ? " Add this to its directive:"
          : "";
    warn(
      this.settings,
      steps.length ? `${problem}${advice}\n${printEntry(history.name, steps)}` : problem,
    );
  }

  private warnOfIdleRefetch(history: History): void {
    this.printed.add(history);
    const steps = stepsThatSpareRefetch(history, this.stepsOf(history));
    if (steps.length)
      warn(
        this.settings,
        `${history.name} was followed by a refetch ${history.idleRefetches} times, and none changed anything. For the queries that have been opened so far, this does as well with no request:\n${printEntry(history.name, steps)}`,
      );
  }
}
