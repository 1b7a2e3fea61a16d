// Finds what a null, or what an empty form sends, means to each input. Servers differ on both.
import { sameItems, type Fields } from "../../core/model/values.js";
import { explains, isFitFor } from "./comparisons.js";
import { Experiment, isBaseline, type InputMeaning } from "./filters.js";
import { blankOf, valuesOfType, type Input } from "./inputs.js";
import type { Answer } from "./Prober.js";
import { askWith, type Sample } from "./sample.js";
import { cellOf } from "./Table.js";

/** Only so many inputs, the shallowest, have their nulls tried alone. */
const MAX_NULLS = 24;

export interface LearnedInput {
  input: Input;
  meaning: InputMeaning;
  usualValue: unknown;
  /** Whether null is the same as no value. Otherwise it is unsure. */
  ignoresNull: boolean;
  /** Null asks for the rows that have none, as `parentId: null` does for a tree's roots. */
  testsNull: boolean;
  /** What `""`, `0` or `[]` is: the same as no value, a value like any other, or neither. */
  blank: "ignored" | "tested" | "unsure";
}

/** The answers to a null for each input. They are the baseline if null is the same as no value. */
async function askWithNulls(sample: Sample, inputs: Input[]): Promise<Map<Input, Answer[]>> {
  if (!inputs.length) return new Map();
  const [together = []] = await askWith(sample, [inputs.map((input) => [input, null])]);
  if (isBaseline(together, sample)) return new Map(inputs.map((input) => [input, together]));
  const apart = await askWith(
    sample,
    inputs.slice(0, MAX_NULLS).map((input) => [[input, null]]),
  );
  return new Map(inputs.map((input, index) => [input, apart[index] ?? []]));
}

function isNullTest(answers: Answer[], meaning: InputMeaning, { baselines }: Sample): boolean {
  if (meaning.kind !== "comparison" || meaning.operator !== "===") return false;
  const withNull = (scope: string): Fields[] =>
    baselines.get(scope)?.rows.filter((row) => cellOf(row, meaning.column) === null) ?? [];
  return (
    answers.some(({ rows }) => rows.length) &&
    answers.every(({ scope, rows }) => sameItems(rows, withNull(scope)))
  );
}

export async function learnBlanks(
  experiments: Experiment[],
  sample: Sample,
): Promise<LearnedInput[]> {
  const optional = experiments
    .map(({ input }) => input)
    .filter(({ isRequired, path }) => !isRequired && !path.includes(0));
  const withNulls = await askWithNulls(sample, optional);
  const meanings = new Map(experiments.map((experiment) => [experiment, experiment.meaning()]));
  for (const [experiment, meaning] of meanings) experiment.forgetUnfit(meaning);
  // Only two inputs of an order are tried together, so one that has done nothing gives way to two that have.
  const ofOrder = experiments.filter((experiment) => meanings.get(experiment)?.kind === "order");
  const idle = ofOrder.filter((experiment) => !experiment.hasEffect());
  if (ofOrder.length - idle.length === 2)
    for (const experiment of idle) meanings.set(experiment, { kind: "unknown" });
  const withBlanks = experiments.filter((experiment) => {
    const { input } = experiment;
    const isTested = meanings.get(experiment)?.kind === "comparison";
    return (
      (input.isList && meanings.get(experiment)?.kind !== "order") ||
      (!valuesOfType(input.type) &&
        (input.type.name === "String" || (isTested && /^(Int|Float|ID)$/.test(input.type.name))))
    );
  });
  const answers = await askWith(
    sample,
    withBlanks.map(({ input }) => [[input, blankOf(input)]]),
  );
  return [...meanings].map(([experiment, meaning]): LearnedInput => {
    const { input } = experiment;
    const given = answers[withBlanks.indexOf(experiment)] ?? [];
    const isTested =
      meaning.kind === "comparison" &&
      isFitFor(meaning, blankOf(input)) &&
      given.every((answer) => explains(meaning, experiment.trialOf(blankOf(input), answer)));
    const blank =
      isTested || !given.length ? "tested" : isBaseline(given, sample) ? "ignored" : "unsure";
    return {
      input,
      meaning,
      blank,
      usualValue: experiment.usualValue(),
      ignoresNull: isBaseline(withNulls.get(input) ?? [], sample) || !optional.includes(input),
      testsNull: isNullTest(withNulls.get(input) ?? [], meaning, sample),
    };
  });
}
