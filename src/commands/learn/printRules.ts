// Prints the file of rules.
import { runInThisContext } from "node:vm";
import { onOneLine } from "../generate/GenerateError.js";
import type { Language } from "../generate/printModule.js";
import type { Rule } from "../../core/model/rule.js";
import { labelOf } from "./inputs.js";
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
  hasOnly: [
    "const hasOnly = (input<: unknown>, names<: string>) =>",
    "  Object.entries(input ?? {}).every(",
    '    ([name, value]) => value === undefined || (value !== null && names.split(" ").includes(name)),',
    "  );",
  ].join("\n"),
  byNumber: "const byNumber = (a<: unknown>, b<: unknown>) => Number(a) - Number(b);",
  byText: "const byText = (a<: unknown>, b<: unknown>) => (String(a) < String(b) ? -1 : 1);",
};

function helpersFor(code: string, language: Language): string[] {
  const withoutText = code.replace(/"(?:[^"\\]|\\.)*"|\/\/.*/g, "");
  return Object.entries(HELPERS)
    .filter(([name]) => new RegExp(`(?<![.\\w])${name}\\b`).test(withoutText))
    .map(([, text]) =>
      text.replace(/<(: \w+| as string)>/g, language === "typescript" ? "$1" : ""),
    );
}

/** The rule as the link will see it, so that what is tested is what is written. */
export function evaluateRule(findings: Findings): Rule {
  const rule = printRule(findings, "javascript");
  return runInThisContext(
    `(() => { ${helpersFor(rule, "javascript").join("\n")}\nreturn ${rule}; })()`,
  ) as Rule;
}

export function unlearnedIn({ inputs }: Findings): string[] {
  return inputs
    .filter(({ meaning }) => meaning.kind === "unknown")
    .map(({ input }) => labelOf(input));
}

export const listed = (names: string[], most: number): string =>
  names.slice(0, most).join(", ") +
  (names.length > most ? `, and ${names.length - most} more` : "");

function evidenceOf(findings: Findings): string {
  const { sample, members, orders } = findings;
  const unlearned = unlearnedIn(findings).map((name) => `\`${name}\``);
  const { length } = sample.prober.answers;
  return [
    `${length} ${length === 1 ? "answer" : "answers"}, ${members.length} rows.`,
    ...(unlearned.length ? [`Not learned, so unsure: ${listed(unlearned, 3)}.`] : []),
    ...(orders.some(({ keys }) => keys?.some(({ or }) => or))
      ? ["Keys with `or` rose together: keep the true one."]
      : []),
  ].join(" ");
}

/** `schemaModule` is the path of the generated module, from the folder of this file. */
export function printRules(lessons: Lesson[], language: Language, schemaModule: string): string {
  const entries = lessons.map((lesson) =>
    "why" in lesson
      ? `// ${lesson.key}: ${onOneLine(lesson.why)}.`
      : `// ${evidenceOf(lesson.findings)}\n${literalOf(lesson.key)}: ${printRule(lesson.findings, language)},`,
  );
  const body = entries.map(indent).join("\n");
  const isTyped = language === "typescript";
  const head = [
    "// Rules that `apollo-link-cache-updater learn` found in a server's answers. They are yours to edit.",
    "// Delete a rule's `revalidate` once you have checked the rule against its resolver.",
    ...(isTyped ? [`import type schema from ${literalOf(schemaModule)};`] : []),
  ];
  const parts = [
    head.join("\n"),
    helpersFor(body, language).join("\n"),
    `export default {\n${body}\n}${isTyped ? " satisfies Partial<typeof schema.lists>" : ""};`,
  ];
  return `${parts.filter(Boolean).join("\n\n")}\n`;
}
