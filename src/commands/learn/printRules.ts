// Prints the file of rules.
import { runInThisContext } from "node:vm";
import type { Language } from "../generate/printModule.js";
import type { Rule } from "../../core/model/rule.js";
import * as dialects from "../../rules/dialects/index.js";
import { labelOf, leavesIn } from "./inputs.js";
import { Constants } from "./printTypes.js";
import { isUsedIn } from "./usage.js";
import { literalOf } from "./printFilter.js";
import { indent, printRule } from "./printRule.js";
import type { Refusal } from "./sample.js";
import type { Findings } from "./study.js";

/** What became of one list. */
export type Lesson = { key: string } & ({ findings: Findings } | Refusal);

/** The functions that rules may call. `<…>` marks what only TypeScript has. */
const HELPERS = {
  time: "const time = (value<: unknown>) => new Date(value< as string>).getTime();",
  has: "const has = (list<: unknown>, value<: unknown>) => [list].flat().map(String).includes(String(value));",
  allOf:
    "const allOf = (...answers<: Array<boolean | undefined>>) =>\n  answers.includes(false) ? false : answers.includes(undefined) ? undefined : true;",
  byNumber: "const byNumber = (a<: unknown>, b<: unknown>) => Number(a) - Number(b);",
  byText: "const byText = (a<: unknown>, b<: unknown>) => (String(a) < String(b) ? -1 : 1);",
};

function helpersFor(code: string, language: Language): string[] {
  const withoutText = code.replace(/"(?:[^"\\]|\\.)*"|\/\/.*/g, "");
  return Object.entries(HELPERS)
    .filter(([name]) => new RegExp(`(?<![.\\w])${name}\\b`).test(withoutText))
    .map(([, text]) =>
      text.replace(/<(: \w+(?:<.*?>)?| as string)>/g, language === "typescript" ? "$1" : ""),
    );
}

/** The rule as the link will see it, so that what is tested is what is written. */
export function evaluateRule(findings: Findings): Rule {
  const constants = new Constants();
  const rule = printRule(findings, "javascript", constants);
  const declarations = [...helpersFor(rule, "javascript"), ...constants.declarations].join("\n");
  const make = runInThisContext(
    `({ where, order, operators: op }) => { ${declarations}\nreturn ${rule}; }`,
  ) as (library: typeof dialects) => Rule;
  return make(dialects);
}

export function unlearnedIn({ inputs, sample, filters, orderInput }: Findings): string[] {
  const forms = leavesIn(sample.prober.inputs).filter(
    (input) => input.form && isUsedIn(sample.target, input),
  );
  return [
    ...inputs.filter(({ meaning }) => meaning.kind === "unknown").map(({ input }) => input),
    ...forms.filter((input) => !filters.has(input) && input !== orderInput?.input),
  ].map(labelOf);
}

function importsFor(code: string): string[] {
  const names = [
    ["operators as op", " op."],
    ["order", "= order("],
    ["where", "= where("],
  ].flatMap(([name, use = ""]) => (code.includes(use) ? (name ?? []) : []));
  return names.length
    ? [`import { ${names.join(", ")} } from "apollo-link-cache-updater/dialects";`]
    : [];
}

export const listed = (names: string[], most: number): string =>
  names.slice(0, most).join(", ") +
  (names.length > most ? `, and ${names.length - most} more` : "");

function evidenceOf(findings: Findings): string {
  const { sample, members, orders } = findings;
  const unlearned = unlearnedIn(findings).map((name) => `\`${name}\``);
  const { length } = sample.prober.answers;
  return [
    `Tested by ${length} ${length === 1 ? "answer" : "answers"}, on ${members.length} ${members.length === 1 ? "row" : "rows"}.`,
    ...(unlearned.length ? [`Not learned, so unsure: ${listed(unlearned, 3)}.`] : []),
    ...(orders.some(({ keys }) => keys?.some(({ or }) => or))
      ? ["Keys with `or` rose together: keep the true one."]
      : []),
  ].join(" ");
}

/** `schemaModule` is the path of the generated module, from the folder of this file. */
export function printRules(lessons: Lesson[], language: Language, schemaModule: string): string {
  const constants = new Constants();
  const entries = lessons.map((lesson) =>
    "why" in lesson
      ? `// ${lesson.key}: ${lesson.why}.`
      : `// ${evidenceOf(lesson.findings)}\n${literalOf(lesson.key)}: ${printRule(lesson.findings, language, constants)},`,
  );
  const body = entries.map(indent).join("\n");
  const isTyped = language === "typescript";
  const head = [
    "// Rules that `apollo-link-cache-updater learn` found in a server's answers. They are yours to edit.",
    "// Delete a rule's `revalidate` once you have checked the rule against its resolver.",
    ...importsFor(constants.declarations.join()),
    ...(isTyped ? [`import type schema from ${literalOf(schemaModule)};`] : []),
  ];
  const parts = [
    head.join("\n"),
    helpersFor(body, language).join("\n"),
    ...constants.declarations,
    `export default {\n${body}\n}${isTyped ? " satisfies Partial<typeof schema.lists>" : ""};`,
  ];
  return `${parts.filter(Boolean).join("\n\n")}\n`;
}
