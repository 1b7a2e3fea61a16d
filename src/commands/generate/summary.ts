import { basename } from "node:path";
import type { DescribedList, Description } from "./describe.js";
import { GET_SUPERGRAPH, isSubgraph } from "./sources.js";

const WIDTH = 100;

/** How much of each group of names is printed. */
export type Detail = "brief" | "verbose";

function line(label: string, names: string[], detail: Detail): string[] {
  const start = `${label} (${names.length}): `;
  const room = WIDTH - start.length - `, and ${names.length} more`.length;
  const shown =
    detail === "verbose"
      ? names
      : names
          .slice(0, WIDTH)
          .filter((_, index) => !index || names.slice(0, index + 1).join(", ").length <= room);
  const more = shown.length < names.length ? `, and ${names.length - shown.length} more` : "";
  return names.length ? [start + shown.join(", ") + more] : [];
}

function setUpOf(out: string): string[] {
  const module = basename(out)
    .replace(/\.ts$/, "")
    .replace(/\.([cm])ts$/, ".$1js");
  return [
    "Put the link first in your link chain:",
    '  import { CacheUpdateLink } from "apollo-link-cache-updater";',
    `  import schema from ${JSON.stringify(`./${module}`)};`,
    "  const link = new CacheUpdateLink({ schema, mergeRefetches: true });",
  ];
}

/** What the link will patch and what it will refetch, and what to do next. The brief form fits one screen. */
export function summaryOf(description: Description, out: string, detail: Detail): string {
  const { family, lists, mutations, subscriptions } = description;
  const unknown = lists.filter(({ meaning }) => !meaning);
  const changes = Object.entries({ ...subscriptions, ...mutations });
  const changesWhere = (test: (operation: unknown) => unknown): string[] =>
    changes.filter(([, [step]]) => test(step?.operation)).map(([name]) => name);
  const sample = unknown.find(({ row }) => row);
  const keysOf = (all: DescribedList[]): string[] => all.map(({ key }) => key);
  return [
    `Server: ${family?.name ?? "hand-written, or not recognised"}`,
    ...(isSubgraph(description.schema)
      ? [
          "This is a subgraph. If the app talks to a router, the lists of other subgraphs are missing.",
          GET_SUPERGRAPH,
        ]
      : []),
    ...line("Lists that are patched", keysOf(lists.filter(({ meaning }) => meaning)), detail),
    ...line("Lists that every change refetches", keysOf(unknown), detail),
    ...(sample
      ? [
          `  To patch one, give it a rule: lists: { "${sample.key}": { of: "${sample.row?.name}" } }`,
          "  To have the rules written for you: npx apollo-link-cache-updater learn --help",
        ]
      : []),
    ...line(
      "Changes that name their rows",
      changesWhere((operation) => operation && operation !== "REFETCH"),
      detail,
    ),
    ...line(
      "Changes that refetch",
      changesWhere((operation) => operation === "REFETCH"),
      detail,
    ),
    ...line(
      "Turned off, since they change no row",
      changesWhere((operation) => !operation),
      detail,
    ),
    ...(detail === "brief" ? ["--verbose prints every name."] : []),
    "",
    ...setUpOf(out),
  ].join("\n");
}
