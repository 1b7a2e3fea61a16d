// Prints the statements of a rule's filter. Whatever comes from the server is printed as a literal.
import type { LearnedInput } from "./blanks.js";
import type { Comparison, Operator } from "./comparisons.js";
import type { Condition } from "./conditions.js";
import { blankOf, leavesIn, valuesOfType, type Input } from "./inputs.js";
import { pagingInputsOf } from "./paging.js";
import type { Findings } from "./study.js";
import type { TableColumn } from "./Table.js";

/** The operator that holds where a comparison does not. */
const OPPOSITE: Record<Operator, string> = {
  "===": "!==",
  "!==": "===",
  ">=": "<",
  ">": "<=",
  "<=": ">",
  "<": ">=",
};

/** A line of a filter: it returns `answer` if all of `tests` hold. A test that is an array holds if any of its items does. */
export interface Exit {
  tests: (string | string[])[];
  answer: "false" | "undefined";
}

export const literalOf = (value: unknown): string =>
  JSON.stringify(value).replace(
    /[\u2028\u2029]/g,
    (mark) => `\\u${mark.charCodeAt(0).toString(16)}`,
  );

export const argumentAt = ({ path }: Input): string =>
  `args.${path.map((key) => (key === 0 ? "[0]" : key)).join("?.")}`;

const fieldAt = ({ path, isNullable }: TableColumn): string =>
  `row.${path.join(isNullable ? "?." : ".")}`;

const isPlainNumber = (type: { name: string }): boolean =>
  type.name === "Int" || type.name === "Float";

/** The two sides of a comparison, in a form in which they compare as the server's do. */
function sidesOf(column: TableColumn, input: Input, value: string): [string, string] {
  const cell = fieldAt(column);
  const inside = (name: string, text: string, isNeeded: boolean): string =>
    isNeeded ? `${name}(${text})` : text;
  if (column.kind === "time") return [`time(${cell})`, `time(${value})`];
  if (column.kind === "number")
    return [
      inside("Number", cell, !isPlainNumber(column.type)),
      inside("Number", value, !isPlainNumber(input.type)),
    ];
  // An ID may be sent as a number.
  const isMixed =
    column.kind === "id" && !(isPlainNumber(column.type) && isPlainNumber(input.type));
  return [
    inside("String", cell, isMixed && !/^(ID|String)$/.test(column.type.name)),
    inside("String", value, isMixed),
  ];
}

function failsTest({ column, operator }: Comparison, input: Input, value: string): string {
  if (!input.isList && !column.isList)
    return sidesOf(column, input, value).join(` ${OPPOSITE[operator]} `);
  const sides = input.isList ? [value, fieldAt(column)] : [fieldAt(column), value];
  return `${operator === "===" ? "!" : ""}has(${sides.join(", ")})`;
}

const isOneOf = (cell: string, values: unknown[]): string[] =>
  values.map((value) => (value === null ? `${cell} == null` : `${cell} === ${literalOf(value)}`));

function exitsOfCondition(condition: Condition, when: string[]): Exit[] {
  const { column } = condition;
  const cell = fieldAt(column);
  const exit = (answer: Exit["answer"], ...tests: Exit["tests"]): Exit => ({
    answer,
    tests: [...when, ...tests],
  });
  if (condition.kind === "null")
    return [exit("false", `${cell} ${condition.isInside ? "!=" : "=="} null`)];
  if (condition.kind === "values") {
    const { inside, outside } = condition;
    const possible = [...(valuesOfType(column.type) ?? []), ...(column.isNullable ? [null] : [])];
    const unseen = possible.filter((value) => ![...inside, ...outside].includes(value));
    return [exit("false", isOneOf(cell, outside)), exit("undefined", isOneOf(cell, unseen))];
  }
  const { inside, outside } = condition;
  const [number, side] = [
    isPlainNumber(column.type) && !column.isNullable ? cell : `Number(${cell})`,
    inside > outside ? "<" : ">",
  ];
  const isExact = column.type.name === "Int" && Math.abs(inside - outside) === 1;
  return [
    ...(column.isNullable ? [exit("undefined", `${cell} == null`)] : []),
    exit("false", `${number} ${side}= ${outside}`),
    ...(isExact ? [] : [exit("undefined", `${number} ${side} ${inside}`)]),
  ];
}

function exitsOfInput({ input, meaning, usualValue, blank, testsNull }: LearnedInput): Exit[] {
  const argument = argumentAt(input);
  const value = usualValue === undefined ? argument : `(${argument} ?? ${literalOf(usualValue)})`;
  if (meaning.kind === "conditions")
    return [...meaning.byValue].flatMap(([choice, condition]) =>
      condition === "all" ? [] : exitsOfCondition(condition, [`${value} === ${literalOf(choice)}`]),
    );
  if (meaning.kind !== "comparison") return [];
  const { column, operator, keepsNulls, isBoundarySeen } = meaning;
  if (usualValue === null || testsNull) {
    const differs = [fieldAt(column), argument]
      .map((side) => `String(${side} ?? null)`)
      .join(" !== ");
    return [
      {
        tests: usualValue === null ? [differs] : [`${argument} !== undefined`, differs],
        answer: "false",
      },
    ];
  }
  const given =
    blank === "ignored"
      ? [input.isList ? `${value}?.length` : value]
      : usualValue === undefined
        ? [`${argument} != null`]
        : [];
  const [cell, fails] = [fieldAt(column), failsTest(meaning, input, value)];
  const mayBeNull =
    column.isNullable && (operator !== "===" || column.kind === "time" || column.kind === "number");
  const nullTests = !mayBeNull
    ? [fails]
    : keepsNulls === false
      ? [[`${cell} == null`, fails]]
      : [`${cell} != null`, fails];
  const doubts = [
    ...(mayBeNull && keepsNulls === undefined ? [`${cell} == null`] : []),
    ...(isBoundarySeen ? [] : [sidesOf(column, input, value).join(" === ")]),
  ];
  return [
    ...(doubts.length ? [{ tests: [...given, doubts], answer: "undefined" as const }] : []),
    { tests: [...given, ...nullTests], answer: "false" },
  ];
}

/** The tests of whether an input has a value that is not understood. */
function doubtsOfInput({ input, meaning, ignoresNull, testsNull, blank }: LearnedInput): string[] {
  const argument = argumentAt(input);
  const nulls = ignoresNull || testsNull ? [] : [`${argument} === null`];
  if (meaning.kind === "unknown") {
    if (blank === "ignored") return [...nulls, input.isList ? `${argument}?.length` : argument];
    return [`${argument} ${ignoresNull ? "!= null" : "!== undefined"}`];
  }
  const unknown =
    meaning.kind === "conditions"
      ? valuesOfType(input.type)?.filter((value) => !meaning.byValue.has(value))
      : [];
  const isBlank = input.isList
    ? `${argument}?.length === 0`
    : `${argument} === ${literalOf(blankOf(input))}`;
  return [...nulls, ...isOneOf(argument, unknown ?? []), ...(blank === "unsure" ? [isBlank] : [])];
}

/** An input object of which nothing is understood is tested once, as a whole. */
function doubtsIn(inputs: Input[], learned: Map<Input, LearnedInput>, taken: Input[]): string[] {
  return inputs.flatMap((input) => {
    const [argument, known] = [argumentAt(input), learned.get(input)];
    if (known) return doubtsOfInput(known);
    if (taken.includes(input)) return [];
    const isUnderstood = (leaf: Input): boolean =>
      taken.includes(leaf) ||
      (learned.get(leaf)?.meaning.kind ?? "unknown") !== "unknown" ||
      learned.get(leaf)?.blank === "ignored";
    // An empty filter tests nothing, and is what a required one is given.
    if (input.form && input.isRequired) return [`Object.keys(${argument} ?? {}).length`];
    if (!leavesIn(input.inner).some(isUnderstood)) return [`${argument} != null`];
    const doubts = doubtsIn(input.inner, learned, taken);
    return input.isList ? [`(${argument} && ${argument}.length !== 1)`, ...doubts] : doubts;
  });
}

export function exitsOf({
  filters,
  orderInput,
  sample,
  inputs,
  paging,
  parent,
  condition,
  unseen,
}: Findings): Exit[] {
  const { route } = sample.prober;
  const idInput = route.owner ? undefined : route.idInput;
  const learned = new Map(inputs.map((each) => [each.input, each]));
  const doubts = doubtsIn(sample.prober.inputs, learned, [
    ...pagingInputsOf(paging),
    ...(idInput ? [idInput] : []),
    ...filters.keys(),
    ...(orderInput ? [orderInput.input] : []),
  ]);
  const novelties = unseen.flatMap(({ column, values }) => isOneOf(fieldAt(column), values));
  const exits: Exit[] = [
    { tests: [doubts], answer: "undefined" },
    ...(idInput && parent
      ? [
          {
            tests: [failsTest({ column: parent, operator: "===" }, idInput, argumentAt(idInput))],
            answer: "false" as const,
          },
        ]
      : []),
    ...inputs.flatMap(exitsOfInput),
    ...(condition ? exitsOfCondition(condition, []) : []),
    { tests: [novelties], answer: "undefined" },
  ];
  return exits.filter(({ tests }) => tests.every(({ length }) => length));
}
