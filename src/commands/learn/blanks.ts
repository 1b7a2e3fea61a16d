// Finds what a null, or what an empty form sends, means to each input. Servers differ on both.
import { explains, isFitFor } from "./comparisons.js";
import { Experiment, isBaseline, type InputMeaning } from "./filters.js";
import { blankOf, valuesOfType, type Input } from "./inputs.js";
import { askWith, type Sample } from "./sample.js";

/** Only so many inputs, the shallowest, have their nulls tried alone. */
const MAX_NULLS = 24;

export interface LearnedInput {
  input: Input;
  meaning: InputMeaning;
  usualValue: unknown;
  /** Whether null is the same as no value. Otherwise it is unsure. */
  ignoresNull: boolean;
  /** What `""`, `0` or `[]` is: the same as no value, a value like any other, or neither. */
  blank: "ignored" | "tested" | "unsure";
}

async function findIgnoredNulls(sample: Sample, inputs: Input[]): Promise<Input[]> {
  if (!inputs.length) return [];
  const [together = []] = await askWith(sample, [inputs.map((input) => [input, null])]);
  if (isBaseline(together, sample)) return inputs;
  const apart = await askWith(
    sample,
    inputs.slice(0, MAX_NULLS).map((input) => [[input, null]]),
  );
  return inputs.filter((_, index) => isBaseline(apart[index] ?? [], sample));
}

export async function learnBlanks(
  experiments: Experiment[],
  sample: Sample,
): Promise<LearnedInput[]> {
  const optional = experiments
    .map(({ input }) => input)
    .filter(({ isRequired, path }) => !isRequired && !path.includes(0));
  const ignored = await findIgnoredNulls(sample, optional);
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
      input.isList ||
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
      ignoresNull: ignored.includes(input) || !optional.includes(input),
    };
  });
}
