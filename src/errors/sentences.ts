// Says what happened to a list, in words that need no glossary. Production builds leave this file out.
import type { VariantReport } from "../model/report.js";
import { asFields, refOf, ROOT } from "../model/values.js";
import type { Parts, Variant } from "../model/variant.js";
import type { Edit, Reason } from "../model/verdict.js";

/** One list, with what a change did to it. */
export interface Happening extends Omit<VariantReport, "detail"> {
  variant: Variant;
  edit: Edit;
  /** The cache ids of the rows that the change is about. */
  rows: string[];
  /** The field that the reason is about. */
  about: string | undefined;
}

const WHY: Record<Reason, string> = {
  matched: "the row belongs elsewhere now",
  "no-match": "its arguments are not those that the mutation names",
  unaffected: "the change makes no difference to it",
  current: "the mutation returned it",
  repeat: "it already has this change",
  "other-type": "it lists another type",
  "not-a-list": "it is no list or count",
  "missing-field": "the mutation did not return `$`",
  "incomplete-row": "the row lacks a field that the list shows",
  "unknown-before": "the cache did not have the old `$`",
  "unknown-filter": "its rule cannot tell whether the row belongs",
  "unknown-order": "its rule cannot tell where the row goes",
  "unknown-owner": "the row does not say whose list it is in",
  "order-contradicted": "the server's order is not that of its rule",
  "rule-contradicted": "the server has contradicted its rule",
  renumbered: "the server may have changed `$` in other rows too",
  "unknown-page": "its rule cannot tell which page it is",
  "page-gap": "the page needs a row that is not in the cache",
  "unknown-cursor": "only the server knows the row's cursor",
  "unknown-edge": "the type of its edges is not known",
  "unknown-args": "some of its arguments are not known",
  "unknown-shape": "only the server can work out `$`",
  "unknown-type": "it may or may not list this type",
  "unreadable-key": "its cache key cannot be read",
  "unknown-row": "it is not known which rows changed",
  unconfirmed: "the result does not say that the mutation succeeded",
  related: "it depends on the type that changed",
  distant: "nothing proves that the change has not reached it",
  unreturned: "the mutation did not return it",
  revalidate: "the server is to confirm what its rule did",
  invalidated: "`invalidate` was called",
  refetch: "it is not known what the mutation changed",
  behind: "it missed an earlier change",
  race: "it was fetched while the mutation was under way",
  conflict: "two changes to one row overlapped",
  "not-stored": "Apollo did not store the result",
  reset: "the cache was reset meanwhile",
  "too-many-rows": "too many rows changed at once",
  error: "the link had an error, which went to `onError`",
};

const nameOfId = (cacheId: string): string => cacheId.replace(":", " ");

function nameOfList({ field, args, parent }: Happening): string {
  const given = Object.entries(args).map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
  return `\`${field}${given.length ? `(${given.join(", ")})` : ""}\`${parent === ROOT ? "" : ` of ${nameOfId(parent)}`}`;
}

const idsIn = (parts: Parts | undefined): (string | undefined)[] | undefined =>
  (parts?.rows ?? parts?.edges)?.map((item) => refOf(item) ?? refOf(asFields(item)?.node));

/** The rows that are in only one of two lists. */
const differenceOf = (a: (string | undefined)[] = [], b = a): string[] =>
  [...a, ...b].flatMap((id) => (id && a.includes(id) !== b.includes(id) ? id : []));

function describeEdit({ variant, edit, rows: named }: Happening, list: string): string | undefined {
  const [before, after] = [idsIn(variant.list), idsIn(edit.parts)];
  const rows = named.length ? named : differenceOf(before, after);
  const subject = rows.length > 1 ? `${rows.length} rows` : rows[0] ? nameOfId(rows[0]) : "a row";
  const [was, is] = [before, after].map(
    (ids) => ids?.findIndex((id) => id && rows.includes(id)) ?? -1,
  ) as [number, number];
  if (after && is >= 0 && is !== was)
    return was < 0
      ? `Added ${subject} to ${list} at position ${is + 1}.`
      : `Moved ${subject} to position ${is + 1} in ${list}.`;
  if (after && was >= 0 && is < 0) return `Removed ${subject} from ${list}.`;
  const [from, to] = [variant.list?.count, edit.parts?.count];
  if (to !== undefined && to !== from)
    return `Changed the count of ${list} from ${from} to ${to} for ${subject}.`;
  return after && before?.join() !== after.join()
    ? `Shifted the rows of ${list} for ${subject}.`
    : undefined;
}

export function summariseOutcome(happening: Happening): string {
  const { action, reason, variant, about = "a value", rows } = happening;
  const list = nameOfList(happening);
  const hasNoRule =
    variant.field.kind === "no-rule" && (reason === "related" || reason === "refetch");
  const why = hasNoRule ? "it has no rule" : WHY[reason].replace("$", () => about);
  const edit = describeEdit(happening, list);
  if (action === "patched") return edit ?? `Updated ${list}.`;
  if (action === "unchanged") return `Left ${list} as it is: ${why}.`;
  const name = edit
    ? "it"
    : list + (rows.length === 1 && !hasNoRule ? ` for ${rows.map(nameOfId).join()}` : "");
  const next = {
    refetched: `Refetching ${name}`,
    dropped: `Evicted ${name}, with no client to refetch it`,
    kept: `Will refetch ${name} when it is next used`,
  };
  return `${edit ? `${edit} ` : ""}${next[action]}: ${why}.`;
}
