// Finds the SET that explains the fields of one row, or of Query.
import { fieldNameOf } from "../../../core/apollo/keys.js";
import { isInline, ROOT } from "../../../core/model/values.js";
import { isAlike, itemsOf } from "../compare.js";
import { isChanged, type Case } from "./History.js";
import { expressionsIn, nameOfInput, rowsIn, rowSourcesOf, valueIn } from "./inputs.js";
import type { InferredStep, RowSource, Value } from "./model.js";
import { isTelling, type Sample } from "./scopes.js";

const fieldNameIn = ({ after }: Sample): string => fieldNameOf(after.path[0]?.storeKey ?? "");

/** `row` is absent for Query. */
const isOnRow = ({ seen, after }: Sample, row: RowSource | undefined): boolean =>
  row ? rowsIn(seen, row, "SET").includes(after.owner) : after.owner === ROOT;

function gives(value: Value, samples: Sample[], row: RowSource | undefined): boolean {
  return samples.every((sample) => {
    const given = "constant" in value ? value.constant : valueIn(sample.seen, value);
    return given !== undefined && isOnRow(sample, row)
      ? isAlike(given, sample.after.value)
      : !isChanged(sample);
  });
}

/**
 * One case cannot tell a flag that is set from one that is toggled, nor a list that is cleared from one that
 * lost its last row. A value that was there already, and stayed, does tell them apart.
 */
function constantsFor(samples: Sample[], row: RowSource | undefined): Value[] {
  const own = samples.filter((sample) => isOnRow(sample, row));
  const hasStayed = own.some((sample) => !isChanged(sample));
  const hasFallenFar = own.some(
    ({ start }) => (typeof start === "number" ? start : itemsOf(start).length) > 1,
  );
  return [
    ...(hasStayed ? [{ constant: true }, { constant: false }, { constant: null }] : []),
    ...(hasFallenFar ? [{ constant: 0 as const }, { constant: [] as [] }] : []),
  ];
}

function valueFor(samples: Sample[], row: RowSource | undefined, cases: Case[]): Value | undefined {
  const name = fieldNameIn(samples[0] as Sample);
  const telling = expressionsIn(cases).filter((each) => isTelling(each, name, cases));
  // The server's own word comes before what it was sent.
  const inPayload = telling.filter((each) => each.path[0] === "data" && nameOfInput(each) === name);
  return [...inPayload, ...telling, ...constantsFor(samples, row)].find((value) =>
    gives(value, samples, row),
  );
}

/** Whether the payload's fields of the same names can be written as they are, all of them. */
function fitsPayload(
  targets: InferredStep["targets"],
  fields: Sample[][],
  row: RowSource,
  cases: Case[],
): boolean {
  const inPayload = expressionsIn(cases).filter(
    ({ path }) => path[0] === "data" && path.length === 3,
  );
  const valueOf = (name: string): Value | undefined =>
    inPayload.find((each) => nameOfInput(each) === name);
  return (
    targets.every(({ name, value }) => value === valueOf(name)) &&
    fields.every((samples) => {
      const value = valueOf(fieldNameIn(samples[0] as Sample));
      return (
        !value ||
        gives(
          value,
          samples.filter((sample) => isOnRow(sample, row)),
          row,
        )
      );
    })
  );
}

/** `fields` has the samples of each of the type's fields. The row that explains the most of them is taken. */
export function inferSet(
  type: string,
  fields: Sample[][],
  cases: Case[],
): InferredStep | undefined {
  const isSettable = (samples: Sample[]): boolean =>
    samples.some(isChanged) &&
    samples.every(({ after }) => after.path.length === 1 && !isInline(after.value));
  const steps = (type === "Query" ? [undefined] : rowSourcesOf(cases, type, "SET")).map(
    (row): InferredStep => {
      const targets = fields.filter(isSettable).flatMap((samples) => {
        const value = valueFor(samples, row, cases);
        const [first] = samples;
        return value && first ? { key: first.after.key, name: fieldNameIn(first), value } : [];
      });
      const form = row && fitsPayload(targets, fields, row, cases) ? "payload" : undefined;
      return { operation: "SET", row: row ?? { type }, targets, form };
    },
  );
  return steps
    .filter(({ targets }) => targets.length)
    .sort((a, b) => b.targets.length - a.targets.length)[0];
}
