// Writes inferred directives as source that runs as JavaScript and compiles as strict TypeScript.
import type { Position } from "../../../core/model/step.js";
import { same } from "../../../core/model/values.js";
import type { Expression, InferredStep, Parent, Search, Value } from "./model.js";

const WIDTH = 100;
const INDENT = "  ";

const quoted = (text: string): string => JSON.stringify(text);
const isIdentifier = (name: string): boolean => /^[A-Za-z_$][\w$]*$/.test(name);
const printKey = (name: string): string =>
  isIdentifier(name) && name !== "__proto__" ? name : `[${quoted(name)}]`;

const printObject = (entries: [string, string | undefined][]): string =>
  `{ ${printEntries(entries).join(", ")} }`;

const printEntries = (entries: [string, string | undefined][]): string[] =>
  entries.flatMap(([key, value]) => (value ? `${printKey(key)}: ${value}` : []));

function printExpression({ path: [root = "", ...keys], certain }: Expression): string {
  const steps = keys.map((key, index) => {
    const isOptional = index >= certain;
    return isIdentifier(key)
      ? `${isOptional ? "?" : ""}.${key}`
      : `${isOptional ? "?." : ""}[${quoted(key)}]`;
  });
  return root + steps.join("");
}

const printValue = (value: Value): string =>
  "constant" in value ? JSON.stringify(value.constant) : printExpression(value);

const printParent = ({ type, keyField, expression }: Parent): string =>
  keyField
    ? printObject([
        ["__typename", quoted(type)],
        [keyField, printExpression(expression)],
      ])
    : printExpression(expression);

/** A list that was asked for with no value matches `undefined`, and not `null`. */
function printSearch({ pairs }: Search): string {
  if (pairs.every(({ expression }) => !expression))
    return `[${pairs.map(({ name }) => quoted(name)).join(", ")}]`;
  return printObject(
    pairs.map(({ name, expression }) => [
      name,
      expression && printExpression(expression) + (expression.mayBeMissing ? " ?? undefined" : ""),
    ]),
  );
}

function printPosition(position: Position): string {
  if (position.type !== "SORT") return quoted(position.type);
  const { field, ordering } = position;
  return printObject([
    ["type", '"SORT"'],
    ["field", quoted(field)],
    ["ordering", ordering === "DESC" ? '"DESC"' : undefined],
  ]);
}

function printOperation({ operation, position }: InferredStep): string | undefined {
  const type = operation === "ADD" ? undefined : quoted(operation);
  return position
    ? printObject([
        ["type", type],
        ["row", printPosition(position)],
      ])
    : type;
}

function operationOf(step: InferredStep): string | undefined {
  if (!step.condition) return printOperation(step);
  const sides = [printOperation(step) ?? '"ADD"', '"REMOVE"'];
  return `${printExpression(step.condition.flag)} ? ${(step.condition.value ? sides : sides.reverse()).join(" : ")}`;
}

function entriesOf(step: InferredStep): string[] {
  const { operation, row, targets, form, parent, search, needsWhen } = step;
  const isSet = operation === "SET";
  const names = [...new Set(targets.map(({ name }) => quoted(name)))];
  return printEntries([
    ["operation", operationOf(step)],
    ["typename", row && (!row.isResult || isSet || form) ? quoted(row.type) : undefined],
    ["mutationResult", row?.expression && printExpression(row.expression)],
    [
      "fields",
      isSet && !form
        ? printObject(targets.map(({ name, value }) => [name, value && printValue(value)]))
        : undefined,
    ],
    ["evict", form === "evict" ? "true" : undefined],
    ["queriesToUpdate", isSet || form ? undefined : `[${names.join(", ")}]`],
    ["parent", parent && printParent(parent)],
    ["searchVariables", search && printSearch(search)],
    ["searchOperator", search?.operator && quoted(search.operator)],
    ["when", needsWhen ? "() => true" : undefined],
  ]);
}

/** A long array of names gets a line for each. */
function wrapped(entry: string, indent: string): string {
  const [, names] = /^queriesToUpdate: \[(.*)\]$/.exec(entry) ?? [];
  if (!names || indent.length + entry.length < WIDTH) return indent + entry;
  const lines = (JSON.parse(`[${names}]`) as string[]).map(
    (name) => `${indent}${INDENT}${quoted(name)},\n`,
  );
  return `${indent}queriesToUpdate: [\n${lines.join("")}${indent}]`;
}

function printStep(step: InferredStep, indent: string, room: number): string {
  const { parent, row } = step;
  const optional = [parent?.expression, row?.expression].filter(
    (each) => each?.mayBeMissing,
  ) as Expression[];
  const guard = optional.map((each) => `${printExpression(each)} != null && `).join("");
  const entries = entriesOf(step);
  const short = `${guard}{ ${entries.join(", ")} }`;
  return short.length <= room
    ? short
    : `${guard}{\n${entries.map((entry) => `${wrapped(entry, indent + INDENT)},\n`).join("")}${indent}}`;
}

/** Steps that differ only in their fields are one. A count has no position, so it joins a list that has one. */
function merged(steps: InferredStep[]): InferredStep[] {
  const all: InferredStep[] = [];
  for (const step of steps) {
    const settingsOf = (each: InferredStep): unknown[] => [
      each.operation,
      each.form,
      each.row,
      each.condition,
      each.parent,
      each.search,
    ];
    const isCount = step.targets.every(({ kind }) => kind === "count");
    const known = all.find(
      (other) =>
        same(settingsOf(other), settingsOf(step)) &&
        (isCount || same(other.position, step.position)),
    );
    if (known) known.targets = [...known.targets, ...step.targets];
    else all.push({ ...step });
  }
  return all;
}

function parametersOf(steps: InferredStep[]): string[] {
  const read = steps.flatMap(({ row, parent, search, condition, targets, form }) => [
    row?.expression,
    parent?.expression,
    condition?.flag,
    ...(search?.pairs ?? []).map(({ expression }) => expression),
    ...(form ? [] : targets.map(({ value }) => (value && "path" in value ? value : undefined))),
  ]);
  return ["data", "variables"].filter((name) =>
    read.some((expression) => expression?.path[0] === name),
  );
}

/** One entry of a registry, indented by one level. */
export function printEntry(name: string, steps: InferredStep[]): string {
  const lines = merged(steps);
  const parameters = parametersOf(steps);
  const head = `${INDENT}${printKey(name)}: ${parameters.length ? `({ ${parameters.join(", ")} }) => ` : ""}`;
  const [only] = lines;
  if (only && lines.length === 1) {
    const text = printStep(only, INDENT, WIDTH - head.length - 3);
    return `${head}${parameters.length ? `(${text})` : text},`;
  }
  const indent = INDENT.repeat(2);
  const items = lines.map(
    (line) => `${indent}${printStep(line, indent, WIDTH - indent.length - 1)},\n`,
  );
  return `${head}[\n${items.join("")}${INDENT}],`;
}

export function printRegistry(entries: [name: string, steps: InferredStep[]][]): string {
  const printed = entries.flatMap(([name, steps]) =>
    steps.length ? `${printEntry(name, steps)}\n` : [],
  );
  return printed.length ? `{\n${printed.join("")}}` : "{}";
}
