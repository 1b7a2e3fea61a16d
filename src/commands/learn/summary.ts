// What `learn` says at the end. It fits one screen, and the file's comments have the rest.
import { onOneLine } from "../generate/GenerateError.js";
import { literalOf } from "./printFilter.js";
import { listed, unlearnedIn, type Lesson } from "./printRules.js";
import { textOf } from "./sample.js";
import type { Findings } from "./study.js";

const MAX_LINES = 5;
const WIDTH = 180;

function section(title: string, lines: string[]): string[] {
  const shown = lines
    .slice(0, MAX_LINES)
    .map((line) => `  ${onOneLine(line)}`)
    .map((line) => (line.length > WIDTH ? `${line.slice(0, WIDTH - 1)}…` : line));
  const more =
    lines.length > MAX_LINES
      ? [`  and ${lines.length - MAX_LINES} more, which the file lists`]
      : [];
  return lines.length ? [`${title} (${lines.length}):`, ...shown, ...more] : [];
}

function gapsOf(findings: Findings): string[] {
  const hasNoOrder =
    !findings.orderInput &&
    findings.orders.length > 0 &&
    findings.orders.every(({ keys }) => !keys);
  return [
    ...(hasNoOrder ? ["its order (add more rows, with fields that do not rise together)"] : []),
    ...unlearnedIn(findings),
  ];
}

/** `generate` is the command that writes the schema module, if there is none yet. */
export function summarise(
  lessons: Lesson[],
  specifiers: { schema: string; lists: string },
  generate: string | undefined,
  skipped: Set<string>,
): string {
  const learned = lessons.flatMap((lesson) =>
    "findings" in lesson ? { key: lesson.key, gaps: gapsOf(lesson.findings) } : [],
  );
  const never = [...skipped].map((key) => `${literalOf(key)}: "never"`);
  return [
    `Learned ${learned.length} of ${lessons.length} lists: ${
      listed(
        learned.map(({ key }) => key),
        4,
      ) || "none"
    }`,
    ...section(
      "Learned in part, and refetched where this matters",
      learned.flatMap(({ key, gaps }) => (gaps.length ? `${key}: ${listed(gaps, 4)}` : [])),
    ),
    ...section(
      "Not learned, so always refetched",
      lessons.flatMap((lesson) => ("why" in lesson ? `${lesson.key}: ${textOf(lesson)}.` : [])),
    ),
    ...(learned.length < lessons.length
      ? [
          "  A directive for each mutation saves those refetches, and `verify: true` prints it for you.",
        ]
      : []),
    ...(generate ? [`Write the schema module: ${generate}`] : []),
    "Put the link first in your link chain:",
    '  import { CacheUpdateLink } from "apollo-link-cache-updater";',
    `  import schema from ${literalOf(specifiers.schema)};`,
    `  import lists from ${literalOf(specifiers.lists)};`,
    "  const link = new CacheUpdateLink({ schema, lists, mergeRefetches: true });",
    ...(never.length
      ? [
          `If a skipped field has a side effect, keep the link from it too: lists: { ...lists, ${never.join(", ")} }`,
        ]
      : []),
  ].join("\n");
}
