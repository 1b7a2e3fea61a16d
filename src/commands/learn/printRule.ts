// Prints what was found about one list as a rule.
import { printKey } from "../generate/code.js";
import type { Language } from "../generate/printModule.js";
import { memo } from "../../core/model/tables.js";
import { isString, toArray } from "../../core/model/values.js";
import {
  AFTER,
  BEFORE,
  EDGES,
  LAST,
  LIMITS,
  OFFSETS,
  ROWS,
} from "../../core/conventions/conventions.js";
import { belowInfo, PARTS } from "../../core/conventions/parts.js";
import { labelOf, type Input } from "./inputs.js";
import type { LearnedKey } from "./orders.js";
import type { Paging } from "./paging.js";
import { argumentAt, exitsOf, literalOf, type Exit } from "./printFilter.js";
import type { Constants } from "./printTypes.js";
import { orderInputsOf, type Findings } from "./study.js";

const WIDTH = 100;
/** How many blocks a statement of a filter is in. */
const EXIT_DEPTH = 3;

const indented = (lines: string[]): string[] =>
  lines.flatMap((line) => line.split("\n")).map((line) => `  ${line}`);

const block = (open: string, lines: string[], close: string): string =>
  [open, ...indented(lines), close].join("\n");

function printExit({ tests, answer }: Exit): string {
  const isChoice = tests.length === 1;
  const items = isChoice
    ? toArray(tests[0] ?? [])
    : tests.map((test) =>
        isString(test) || test.length === 1 ? String(test) : `(${test.join(" || ")})`,
      );
  const operator = isChoice ? " ||" : " &&";
  const [head, tail] = [`if (${items.join(`${operator} `)})`, `return ${answer};`];
  const room = WIDTH - EXIT_DEPTH * 2;
  if (head.length + tail.length < room) return `${head} ${tail}`;
  return `${head.length <= room ? head : block("if (", [items.join(`${operator}\n`)], ")")}\n  ${tail}`;
}

function printKeys(keys: LearnedKey[], depth: number): string {
  const items = keys.map(({ field, direction, nulls, compare, or }) => {
    const entries = Object.entries({ field, direction, nulls, or }).filter(
      ([, value]) => value !== undefined,
    );
    return `{ ${[...entries.map(([name, value]) => `${name}: ${literalOf(value)}`), ...(compare ? [`compare: ${compare}`] : [])].join(", ")} }`;
  });
  const line = `[${items.join(", ")}]`;
  const isTable = items.length > 1 && items.every((item) => item.includes(","));
  return !isTable && line.length + depth * 2 + 8 < WIDTH
    ? line
    : block(
        "[",
        items.map((item) => `${item},`),
        "]",
      );
}

function printSort(findings: Findings, constants: Constants): string[] {
  const { orders, inputs, orderInput, table } = findings;
  if (orderInput) {
    const filters = findings.ordersOnlyUnfiltered
      ? [...findings.filters.keys()].map(argumentAt)
      : [];
    const unless = filters.length ? `${filters.join(" || ")} ? undefined : ` : "";
    const usual = orders[0]?.keys ? `, ${unless}${printKeys(orders[0].keys, 2)}` : "";
    const keysOf = constants.ofOrder(orderInput.reading, table.type.name);
    return [`sort: (args) => ${keysOf}(${argumentAt(orderInput.input)}${usual}),`];
  }
  const chosenBy = [...orderInputsOf(inputs).keys()].map(argumentAt);
  const known = orders.flatMap(({ values, keys }) => (keys ? { label: values.join(), keys } : []));
  if (!orders.length) return [];
  if (!known[0])
    return [
      "sort: () => undefined, // Too few rows show its order, or no field explains it. A new row is refetched.",
    ];
  if (!chosenBy.length) return [`sort: ${printKeys(known[0].keys, 2)},`];
  const byKeys = new Map<string, string[]>();
  for (const { label, keys } of known)
    memo(byKeys, printKeys(keys, 5), () => []).push(`case ${literalOf(label)}:`);
  const cases = [...byKeys].flatMap(([keys, labels]) => [
    labels.join(" "),
    ...indented([`return ${keys};`]),
  ]);
  return [
    block(
      "sort(args) {",
      [
        block(
          `switch ([${chosenBy.join(", ")}].join()) {`,
          [...cases, "default:", "  return undefined;"],
          "}",
        ),
      ],
      "},",
    ),
  ];
}

/** Whether the link reads the paging arguments rightly with no `page`. */
function isUsualPaging({ paging, inputs }: Findings): boolean {
  const { limit, start, after, usualLimit, maxLimit } = paging;
  const isCalled = (input: Input | undefined, names: string[]): boolean =>
    !input || names.includes(labelOf(input));
  const isMistaken = inputs.some(
    (each) =>
      each.meaning.kind !== "unknown" &&
      isCalled(each.input, [...LIMITS, ...OFFSETS, AFTER, BEFORE]),
  );
  return (
    isCalled(
      limit,
      LIMITS.filter((name) => name !== LAST),
    ) &&
    isCalled(start?.input, OFFSETS) &&
    isCalled(after, [AFTER]) &&
    (start?.counts ?? "rows") === "rows" &&
    !usualLimit &&
    !maxLimit &&
    !isMistaken
  );
}

function printOffset({ input, counts }: NonNullable<Paging["start"]>): string {
  const argument = argumentAt(input);
  if (counts === "rows") return argument;
  return counts === "pages-from-0"
    ? `(${argument} ?? 0) * limit`
    : `((${argument} ?? 1) - 1) * limit`;
}

function printPage(findings: Findings, language: Language): string[] {
  const { limit, start, after, usualLimit, maxLimit } = findings.paging;
  if (isUsualPaging(findings)) return [];
  const usual = typeof usualLimit === "number" ? usualLimit : undefined;
  if (!limit) return [`page: () => (${usual ? `{ limit: ${usual} }` : "{}"}),`];
  const needsLimit =
    !usual && (usualLimit === "unknown" || maxLimit || (start && start.counts !== "rows"));
  const doubts = [
    ...(needsLimit ? ["limit == null"] : []),
    ...(maxLimit ? [`limit > ${maxLimit}`] : []),
  ];
  const cast =
    language === "typescript" && !/^(ID|String)$/.test(after?.type.name ?? "") ? " as string" : "";
  const entries = [
    "limit",
    ...(start ? [`offset: ${printOffset(start)}`] : []),
    ...(after ? [`after: ${argumentAt(after)}${cast}`] : []),
  ];
  const lines = [
    `const limit = ${argumentAt(limit)}${usual ? ` ?? ${usual}` : ""};`,
    ...(doubts.length ? [printExit({ tests: [doubts], answer: "undefined" })] : []),
    `return { ${entries.join(", ")} };`,
  ];
  return [block("page(args) {", lines, "},")];
}

function printShape({ sample: { wrapper }, paging: { total, echoes } }: Findings): string[] {
  const [rows = ""] = wrapper?.rows ?? [];
  const totalName = total && belowInfo(total.split("."));
  const entries = [
    ...(rows && !ROWS.test(rows) && !EDGES.test(rows) ? [`rows: ${literalOf(rows)}`] : []),
    ...(totalName && !PARTS.count.names.some((name) => name.test(totalName))
      ? [`count: ${literalOf(total)}`]
      : []),
    ...(wrapper?.edge ? [`edge: ${literalOf(wrapper.edge.name)}`] : []),
    ...(echoes.length ? [`fixed: [${echoes.map(literalOf).join(", ")}]`] : []),
  ];
  return entries.length ? [`shape: { ${entries.join(", ")} },`] : [];
}

function printFilter(findings: Findings, constants: Constants): string[] {
  const { sample, filters } = findings;
  const statements = exitsOf(findings).map((exit) => printExit(exit));
  const tests = [...filters].map(([input, filter]) => {
    const column = input.form?.kind === "filter" && input.form.column;
    const given = column
      ? `{ ${printKey(column)}: ${argumentAt(input)} }`
      : `${argumentAt(input)} ?? {}`;
    return `${constants.ofFilter(filter, input.type.name)}(row, ${given})`;
  });
  const answer = tests.length > 1 ? `allOf(${tests.join(", ")})` : (tests[0] ?? "true");
  const reads = (name: string): boolean =>
    tests.length > 0 ||
    statements.some((line) => line.replace(/"(?:[^"\\]|\\.)*"/g, "").includes(`${name}.`));
  const parameters = reads("args") ? `${reads("row") ? "row" : "_"}, args` : "row";
  if (statements.length)
    return [block(`filter(${parameters}) {`, [...statements, `return ${answer};`], "},")];
  if (tests.length) return [`filter: (${parameters}) => ${answer},`];
  // With no filter, the link would take an argument that chooses nothing for a test.
  return sample.prober.inputs.length && !isUsualPaging(findings) ? ["filter: () => true,"] : [];
}

export function printRule(findings: Findings, language: Language, constants: Constants): string {
  const { sample, table, parent, paging } = findings;
  const lines = [
    `of: ${literalOf(table.type.name)},`,
    ...(parent && sample.prober.route.owner ? [`parent: ${literalOf(parent.path[0])},`] : []),
    ...printFilter(findings, constants),
    ...printSort(findings, constants),
    ...printPage(findings, language),
    ...(paging.hasPositionalCursors ? ['cursors: "positional",'] : []),
    ...printShape(findings),
    "revalidate: true,",
  ];
  return block("{", lines, "}");
}

export const indent = (text: string): string => indented([text]).join("\n");
