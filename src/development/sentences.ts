// Says what happened to a list, in words that need no glossary. Production builds leave this file out.
import { rowsOf, type Change, type DeclaredChange } from "../core/model/change.js";
import type { VariantReport } from "../core/model/report.js";
import { fieldsBefore, type RowChange } from "../core/model/row.js";
import { asFields, isString, refOf, ROOT, same, type Fields } from "../core/model/values.js";
import type { Parts, Variant } from "../core/model/variant.js";
import type { Edit, Reason } from "../core/model/verdict.js";
import { isIdName, looksLikeEnum, timeOf } from "../core/conventions/spellings.js";

/** One list, with what a change did to it. */
export interface Happening extends Omit<VariantReport, "detail"> {
  variant: Variant;
  edit: Edit;
  change: Change | undefined;
  /** All that is known of a row, by its cache id. */
  fieldsOf(this: void, id: string): Fields;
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
  "unknown-before": "the cache did not have the row's earlier `$`",
  "unknown-count": "it is not known whether its count had the row",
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

/** The fields that are likeliest to say which row it is, in order. */
const LABELS = [
  /^(title|name)$/,
  /title|name|label|subject/i,
  /text|body|content|caption|message/i,
];
const MAX_LABEL = 40;

/** A row's type and id, with one of its text fields. */
function nameOfRow(cacheId: string, { fieldsOf }: Happening): string {
  const texts = Object.entries(fieldsOf(cacheId)).filter(
    ([key, value]) =>
      isString(value) && /\p{L}/u.test(value) && key !== "__typename" && !isIdName(key),
  ) as [string, string][];
  const labels = [
    ...LABELS.flatMap((pattern) => texts.filter(([key]) => pattern.test(key))),
    ...texts.filter(([, value]) => !timeOf(value) && !looksLikeEnum(value)),
  ];
  const text = labels[0]?.[1];
  const label = text && (text.length > MAX_LABEL ? `${text.slice(0, MAX_LABEL)}…` : text);
  return cacheId.replace(":", " ") + (label ? ` ${JSON.stringify(label)}` : "");
}

const changedRowsOf = ({ change }: Happening): string[] =>
  (change ? rowsOf(change) : []).flatMap(({ key }) => key ?? []);

function nameOfList(happening: Happening): string {
  const { field, args, parent } = happening;
  const given = Object.entries(args).map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
  return `\`${field}${given.length ? `(${given.join(", ")})` : ""}\`${parent === ROOT ? "" : ` of ${nameOfRow(parent, happening)}`}`;
}

const idsIn = (parts: Parts | undefined): (string | undefined)[] | undefined =>
  (parts?.rows ?? parts?.edges)?.map((item) => refOf(item) ?? refOf(asFields(item)?.node));

/** The rows that are in only one of two lists. */
const differenceOf = (a: (string | undefined)[] = [], b = a): string[] =>
  [...a, ...b].flatMap((id) => (id && a.includes(id) !== b.includes(id) ? id : []));

/** What has become of the changed rows in one list. */
type Movement = "entered" | "left" | "moved" | "shifted";

function describeEdit(happening: Happening, list: string): [text: string, Movement] | undefined {
  const { variant, edit } = happening;
  const [before, after] = [idsIn(variant.list), idsIn(edit.parts)];
  const named = changedRowsOf(happening);
  const rows = named.length ? named : differenceOf(before, after);
  const subject =
    rows.length > 1 ? `${rows.length} rows` : rows[0] ? nameOfRow(rows[0], happening) : "a row";
  const [was, is] = [before, after].map(
    (ids) => ids?.findIndex((id) => id && rows.includes(id)) ?? -1,
  ) as [number, number];
  if (after && is >= 0 && is !== was)
    return was < 0
      ? [`Added ${subject} to ${list} at position ${is + 1}`, "entered"]
      : [`Moved ${subject} to position ${is + 1} in ${list}`, "moved"];
  if (after && was >= 0 && is < 0) return [`Removed ${subject} from ${list}`, "left"];
  const [from = 0, to] = [variant.list?.count, edit.parts?.count];
  if (to !== undefined && to !== from)
    return [
      `Changed the count of ${list} from ${from} to ${to} for ${subject}`,
      to > from ? "entered" : "left",
    ];
  return after && before?.join() !== after.join()
    ? [`Shifted the rows of ${list} for ${subject}`, "shifted"]
    : undefined;
}

/** Those of some fields to which the change has given other values. */
function changedAmong(fields: readonly string[] = [], { rows }: DeclaredChange): string[] {
  const differs = (row: RowChange, name: string): boolean =>
    row.after.fields?.[name] !== undefined &&
    !same(fieldsBefore(row)[name], row.after.fields[name]);
  const names = new Set(fields.map((path) => path.split(".")[0] as string));
  return [...names].filter((name) => rows.some((row) => differs(row, name)));
}

function whyByRule(movement: Movement, change: DeclaredChange, { basis }: Edit): string {
  if (movement === "shifted") return "a row before them has come or gone";
  if (change.memberOf) return `it has ${movement === "left" ? "left" : "joined"} that relation`;
  if (change.step.type === "REMOVE") return "it was deleted";
  if (change.step.type === "ADD") return "it is new, and belongs there";
  const tested = movement === "moved" ? [] : changedAmong(basis?.filter, change);
  const verb = tested.length > 1 ? "match" : "matches";
  if (tested.length)
    return `its ${tested.join(" and ")} ${movement === "left" ? "no longer" : "now"} ${verb}`;
  const sorted = changedAmong(
    basis?.order?.map(({ field }) => field),
    change,
  );
  if (sorted.length) return `its ${sorted.join(" and ")} changed`;
  return movement === "left" ? "it no longer belongs there" : "it belongs there now";
}

function whyPatched(movement: Movement | undefined, { change, edit, variant }: Happening): string {
  if (change?.kind === "declared" && movement) return whyByRule(movement, change, edit);
  if (change?.kind === "set") return "the directive sets it";
  if (change?.kind !== "named")
    return edit.isDeleted ? "its row was deleted" : "its rows have changed";
  const isFound = variant.field.kind === "named" && variant.field.scope === "found";
  return isFound ? "it was deleted" : `the directive's ${change.step.type} names that list`;
}

export function summariseOutcome(happening: Happening): string {
  const { action, reason, variant, about = "value" } = happening;
  const rows = changedRowsOf(happening);
  const list = nameOfList(happening);
  const hasNoRule =
    variant.field.kind === "no-rule" && (reason === "related" || reason === "refetch");
  const why = hasNoRule ? "it has no rule" : WHY[reason].replace("$", () => about);
  const [edit, movement] = describeEdit(happening, list) ?? [];
  if (action === "patched")
    return `${edit ?? `Updated ${list}`}, because ${whyPatched(movement, happening)}.`;
  if (action === "unchanged") return `Left ${list} as it is: ${why}.`;
  const name = edit
    ? "it"
    : list +
      (rows.length === 1 && !hasNoRule ? ` for ${nameOfRow(rows[0] as string, happening)}` : "");
  const next = {
    refetched: `Refetching ${name}`,
    dropped: `Evicted ${name}, with no client to refetch it`,
    kept: `Will refetch ${name} when it is next used`,
  };
  return `${edit ? `${edit}. ` : ""}${next[action]}: ${why}.`;
}
