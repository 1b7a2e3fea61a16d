// Finds what each input of a list does, by trying it alone.
import { isSpecifiedScalarType } from "graphql";
import { only } from "../generate/types.js";
import { isString, sameItems, type Fields, type Maybe } from "../../core/model/values.js";
import { ORDER } from "../../core/conventions/conventions.js";
import {
  comparisonsFor,
  explains,
  asValueOf,
  isFitFor,
  isProposedBy,
  keepsNulls,
  splits,
  valuesToTry,
  type Comparison,
  type Trial,
} from "./comparisons.js";
import { fitCondition, type Condition } from "./conditions.js";
import { labelOf, mayBeId, requiredIn, valuesOfType, type Input } from "./inputs.js";
import type { Answer } from "./Prober.js";
import { askWith, filledIn, isWhole, sizeOf, type Sample } from "./sample.js";
import { cellOf, distinct, type Table, type TableColumn } from "./Table.js";
import { literalIn } from "./usage.js";

const MAX_ROUNDS = 4;
const MAX_COLUMNS_PER_ROUND = 3;
/** An enum with more values than this is not tried. */
const MAX_CHOICES = 30;

export type InputMeaning =
  | ({ kind: "comparison"; keepsNulls: Maybe; isBoundarySeen: boolean } & Comparison)
  /** Each value of a Boolean or an enum stands for a condition, or for none. One that is absent is unsure. */
  | { kind: "conditions"; byValue: Map<unknown, Condition | "all"> }
  | { kind: "order"; choices: unknown[] }
  | { kind: "unknown" };

/** The rows that an owner's list has before any input is applied. A count cannot show its own. */
export type RowsIn = (scope: string) => Fields[];

/** The study of one input. */
export class Experiment {
  /** The answers to each value that was tried, by its JSON. */
  readonly tried = new Map<string, { value: unknown; answers: Answer[] }>();
  private readonly choices: unknown[] | undefined;

  constructor(
    readonly input: Input,
    private readonly sample: Sample,
    private readonly table: Table,
    private readonly rowsIn: RowsIn,
  ) {
    const sortKeys = ORDER.test(input.name)
      ? valuesOfType(input.type)?.map((value) => [value])
      : undefined;
    this.choices = input.isList ? sortKeys : (valuesOfType(input.type) ?? this.sortWords());
  }

  get answers(): Answer[] {
    return [...this.tried.values()].flatMap(({ answers }) => answers);
  }

  nextValues(round: number): unknown[] {
    if (this.choices) return round || this.choices.length > MAX_CHOICES ? [] : this.choices;
    const fits = this.fits();
    if (fits.length === 1 && fits.every((fit) => this.proves(fit))) return [];
    const rows = filledIn(this.sample).flatMap(({ scope }) => this.rowsIn(scope));
    const all = valuesOfType(this.input.type);
    const values = all
      ? [...all.map((value) => [value]), all.slice(0, 2)].slice(-MAX_CHOICES)
      : distinct(fits.map(({ column }) => column))
          .slice(0, round ? MAX_COLUMNS_PER_ROUND : 1)
          .flatMap((column) => this.valuesFor(column, rows, round));
    return [...new Map(values.map((value) => [JSON.stringify(value), value]))]
      .filter(([key]) => !this.tried.has(key))
      .map(([, value]) => value);
  }

  /** A tree's list may start with its roots, which have no parent. Their own keys are the parents to ask for. */
  private valuesFor(column: TableColumn, rows: Fields[], round: number): unknown[] {
    const { input, table } = this;
    const values = valuesToTry(input, column, rows, round);
    if (values.length || column.kind !== "id" || input.isList) return values;
    return rows.slice(round * 2, round * 2 + 2).map((row) => asValueOf(input.type, row[table.key]));
  }

  /** The equality that an absent value turns into a test for null. */
  private nullByDefault(): Comparison | undefined {
    const rows = filledIn(this.sample).flatMap((answer) => answer.rows);
    const fit = this.fits().find(
      (each) => each.operator === "===" && isProposedBy(this.input, each),
    );
    return fit && this.widens() && rows.every((row) => cellOf(row, fit.column) === null)
      ? fit
      : undefined;
  }

  /** The value that the server takes when none is given, if there is one. */
  usualValue(): unknown {
    const { input, sample } = this;
    if (input.path.length === 1 && input.defaultValue != null) return input.defaultValue;
    if (!this.widens()) return undefined;
    if (this.nullByDefault()) return null;
    return only([...this.tried.values()].filter(({ answers }) => isBaseline(answers, sample)))
      ?.value;
  }

  /** Whether the answers show more than one filter at work, so that no reading of this input can be tested. */
  private isUntestable(): boolean {
    const { input, sample } = this;
    const isEntangled = this.answers.some(
      ({ values, scope }) => values.size > (sample.baselines.get(scope)?.values.size ?? 0) + 1,
    );
    const hasNoDefault =
      this.widens() &&
      this.usualValue() === undefined &&
      !requiredIn(sample.prober.inputs).includes(input);
    return (
      isEntangled ||
      hasNoDefault ||
      input.path.includes(0) ||
      !this.answers.every((answer) => keepsOrder(answer, sample))
    );
  }

  meaning(): InputMeaning {
    const { choices, input, sample } = this;
    if (choices && this.reorders()) return { kind: "order", choices };
    if (this.isUntestable()) return { kind: "unknown" };
    // A reading of dates is not refuted by values that are no dates, but the input that takes those is no date.
    const fits = this.fits();
    // What the input's name proposes needs no proof, only answers that do not contradict it.
    const proposed = this.answers.length
      ? fits.filter((fit) => isProposedBy(input, fit)).slice(0, 1)
      : [];
    const proved = proposed.length ? proposed : fits.filter((fit) => this.proves(fit));
    const [first, ...rivals] = proved.length ? proved : fits;
    // `>` and `>=` differ only on a boundary, which a whole number may never meet.
    const isAgreed = rivals.every(
      ({ column, operator }) => column === first?.column && operator[0] === first.operator[0],
    );
    if (first && isAgreed && proved.length)
      return {
        kind: "comparison",
        ...first,
        keepsNulls: keepsNulls(first, this.trials()),
        isBoundarySeen: !rivals.length,
      };
    // Deep in a filter, a Boolean or an enum is an operand, and a condition for each value would be chance.
    return valuesOfType(input.type) &&
      !input.isList &&
      choices &&
      sample.table &&
      !rivals.length &&
      input.path.length < 3
      ? this.conditions()
      : { kind: "unknown" };
  }

  /** Forgets the values that the input was not made for, so that no rule is tested against them. */
  forgetUnfit(meaning: InputMeaning): void {
    const isCustom = !isSpecifiedScalarType(this.input.type) && !this.choices;
    for (const [key, { value, answers }] of this.tried) {
      if (meaning.kind === "comparison" ? isFitFor(meaning, value) : !isCustom) continue;
      this.tried.delete(key);
      this.sample.prober.forget(answers);
    }
  }

  trialOf(value: unknown, answer: Answer): Trial {
    const { scope, rows, count } = answer;
    const known = this.rowsIn(scope);
    if (count !== undefined) return { value, rows: known, kept: count };
    const kept = new Set(rows);
    const seen = this.answers.flatMap((other) => (other.scope === scope ? other.rows : []));
    // Of an answer that is cut short, only the rows before its last are known to be left out.
    const end = known.map((row) => kept.has(row)).lastIndexOf(true);
    return {
      value,
      kept,
      rows: distinct(
        isWhole(answer, this.sample)
          ? [...known, ...seen, ...rows]
          : [...known.slice(0, end + 1), ...rows],
      ),
    };
  }

  private trials(): Trial[] {
    return [...this.tried.values()].flatMap(({ value, answers }) =>
      answers.map((answer) => this.trialOf(value, answer)),
    );
  }

  private fits(): Comparison[] {
    const trials = this.trials();
    return comparisonsFor(this.input, this.table.columns).filter((comparison) =>
      trials.every((trial) => !isFitFor(comparison, trial.value) || explains(comparison, trial)),
    );
  }

  private proves(comparison: Comparison): boolean {
    return (
      distinct(
        this.trials()
          .filter((trial) => splits(trial) && isFitFor(comparison, trial.value))
          .map(({ value }) => String(value)),
      ).length > 1
    );
  }

  /** Whether some value brings rows that the list lacks without it. */
  private widens(): boolean {
    return this.answers.some(({ scope, rows }) => {
      const baseline = this.sample.baselines.get(scope);
      return (
        baseline &&
        isWhole(baseline, this.sample) &&
        rows.some((row) => !baseline.rows.includes(row))
      );
    });
  }

  /** Whether any of its values changes the order. */
  hasEffect(): boolean {
    return this.answers.some((answer) => !keepsOrder(answer, this.sample));
  }

  /** A direction may do nothing until a field is given too, so its name also earns it a place among the orders tried. */
  private reorders(): boolean {
    const { answers, sample } = this;
    const keepsSize = answers.every(
      (answer) => sizeOf(answer) === sizeOf(sample.baselines.get(answer.scope) ?? answer),
    );
    const isNamed = ORDER.test(labelOf(this.input));
    if (!answers.length || !keepsSize || this.widens()) return false;
    return (
      isNamed || answers.some((answer) => isWhole(answer, sample) && !keepsOrder(answer, sample))
    );
  }

  private conditions(): InputMeaning {
    const byValue = new Map<unknown, Condition | "all">();
    for (const { value, answers } of this.tried.values()) {
      const trials = answers.map((answer) => this.trialOf(value, answer));
      const inside = answers.flatMap(({ rows }) => rows);
      const outside = trials.flatMap(({ rows }) => rows).filter((row) => !inside.includes(row));
      const condition = outside.length
        ? fitCondition(distinct(inside), distinct(outside), this.table.columns)
        : "all";
      if (answers.length && (condition === "all" || !("why" in condition)))
        byValue.set(value, condition);
    }
    return [...byValue.values()].some((each) => each !== "all")
      ? { kind: "conditions", byValue }
      : { kind: "unknown" };
  }

  /** An order may be given as text. */
  private sortWords(): unknown[] | undefined {
    const { input, table, sample } = this;
    if (input.type.name !== "String" || !ORDER.test(input.name) || mayBeId(input)) return undefined;
    const literals = sample.target.routes.map(
      (route) => route.slice(-1).map((step) => literalIn(input, step))[0],
    );
    const fields = table.columns
      .filter(({ related, kind }) => !related && kind !== "choice")
      .map(({ name }) => name);
    const words = /dir|order$/i.test(input.name) ? ["asc", "desc", "ASC", "DESC"] : fields;
    return distinct([input.defaultValue, ...literals, ...words].filter(isString)).slice(
      0,
      MAX_CHOICES,
    );
  }
}

export const isBaseline = (answers: Answer[], { baselines }: Sample): boolean =>
  answers.length > 0 &&
  answers.every(
    ({ scope, rows, count }) =>
      count === baselines.get(scope)?.count && sameItems(rows, baselines.get(scope)?.rows ?? []),
  );

function keepsOrder({ scope, rows }: Answer, { baselines }: Sample): boolean {
  const places = new Map(baselines.get(scope)?.rows.map((row, index) => [row, index]));
  return rows
    .flatMap((row) => places.get(row) ?? [])
    .every((place, index, all) => place > (all[index - 1] ?? -1));
}

/** Each round tries, for all the inputs at once, the values that tell their remaining readings apart. */
export async function runExperiments(experiments: Experiment[], sample: Sample): Promise<void> {
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const tries = experiments.flatMap((experiment) =>
      experiment.nextValues(round).map((value) => ({ experiment, value })),
    );
    const answers = await askWith(
      sample,
      tries.map(({ experiment, value }) => [[experiment.input, value]]),
    );
    tries.forEach(({ experiment, value }, index) =>
      experiment.tried.set(JSON.stringify(value), { value, answers: answers[index] ?? [] }),
    );
  }
}
