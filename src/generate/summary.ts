import type { Description } from "./describe.js";

/** Enough names to recognise a schema by. The module has them all. */
const MAX_NAMES = 12;

function line(label: string, names: string[]): string[] {
  const more = names.length > MAX_NAMES ? `, and ${names.length - MAX_NAMES} more` : "";
  return names.length
    ? [`${label} (${names.length}): ${names.slice(0, MAX_NAMES).join(", ")}${more}`]
    : [];
}

/** What the link will patch and what it will refetch, and how to move a list from the one to the other. */
export function summaryOf({ family, lists, mutations, subscriptions }: Description): string {
  const unknown = lists.filter(({ meaning }) => !meaning);
  const changes = Object.entries({ ...subscriptions, ...mutations });
  const refetching = changes
    .filter(([, [step]]) => step?.operation === "REFETCH")
    .map(([name]) => name);
  const sample = unknown.find(({ row }) => row);
  return [
    `Server: ${family?.name ?? "not recognised"}`,
    ...line(
      "Lists that are patched",
      lists.filter(({ meaning }) => meaning).map(({ key }) => key),
    ),
    ...line(
      "Lists that every change refetches",
      unknown.map(({ key }) => key),
    ),
    ...(sample
      ? [
          `  To patch one, give the link its rule: lists: { "${sample.key}": { of: "${sample.row?.name}", sort: [...] } }`,
        ]
      : []),
    ...line(
      "Changes that name their rows",
      changes.map(([name]) => name).filter((name) => !refetching.includes(name)),
    ),
    ...line("Changes that refetch", refetching),
    ...(refetching.length
      ? [
          '  To patch after one, give the link its directive, such as "ADD", "MOVE" or "REMOVE". `false` says that it changes no list.',
        ]
      : []),
  ].join("\n");
}
