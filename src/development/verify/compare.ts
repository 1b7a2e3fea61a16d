// Says whether two values of one field are the same, as far as both go.
import { EDGE_FIELDS } from "../../core/conventions/conventions.js";
import { asFields, isInline, refOf, same, scalarsIn } from "../../core/model/values.js";
import type { Resolve } from "../../core/model/view.js";
import type { AnsweredField } from "./ServerState.js";

/** Queries select different fields of an object without an id, so only those that both have are compared. */
export function isAlike(a: unknown, b: unknown): boolean {
  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((item, index) => isAlike(item, b[index]));
  // The link may have added an id to the app's own query.
  if (refOf(a) && isInline(b)) return true;
  if (!isInline(a) || !isInline(b)) return same(a, b);
  // An edge's cursor may name its place, which moves when another row comes or goes.
  const isCompared = (key: string): boolean => key in b && !(key === "cursor" && "node" in a);
  return Object.keys(a).every((key) => !isCompared(key) || isAlike(a[key], b[key]));
}

/** The cache id of a list's row, which may lie in an edge. */
export function rowIdOf(item: unknown, resolve: Resolve = asFields): string | undefined {
  const fields = resolve(item);
  const isEdge =
    fields?.node &&
    (isInline(item) || Object.keys(fields).every((key) => EDGE_FIELDS.includes(key)));
  return refOf(isEdge ? fields.node : item);
}

export const itemsOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

/** One field as the server had it on both sides of a change. */
export interface Versions {
  before: AnsweredField;
  after: AnsweredField;
  /** The cache ids of the rows that the change names. */
  namedRows: ReadonlySet<string>;
}

/** Whether the server has rows beyond those that it gave. */
export function isPage({ before, after }: Pick<Versions, "before" | "after">): boolean {
  const { length } = itemsOf(after.value);
  const isFull = length > 0 && scalarsIn(after.args).some(([, value]) => value === length);
  const keepsItsSize = length === itemsOf(before.value).length;
  const { kind } = after.paging;
  return kind === "joined" || isFull || (kind === "growing" && keepsItsSize);
}

/** Of a page, the cache may have more rows or fewer than the server gives now. Those that both reach must agree. */
function agreesOverSharedRows(shown: unknown[], { before, after, namedRows }: Versions): boolean {
  const inLoadingOrder = (items: unknown[]): unknown[] =>
    after.paging.direction === "backwards" ? [...items].reverse() : [...items];
  const [rows, old, served] = [
    inLoadingOrder(shown),
    inLoadingOrder(itemsOf(before.value)),
    inLoadingOrder(itemsOf(after.value)),
  ];
  const isIn = (items: unknown[], row: unknown): boolean =>
    items.some((item) => isAlike(item, row));
  const isNamed = (row: unknown): boolean => namedRows.has(rowIdOf(row) ?? "");
  // A row that was put at the bottom of a part-loaded list belongs to a later page.
  while (rows.length > old.length && !isIn([...old, ...served], rows[rows.length - 1])) rows.pop();

  const shared = Math.min(rows.length, served.length);
  if (!isAlike(rows.slice(0, shared), served.slice(0, shared))) return false;
  if (rows.length >= served.length)
    return !rows.slice(shared).some((row) => isNamed(row) && isIn(old, row));
  const hasGrown = after.paging.kind !== "joined" && served.length > old.length;
  return !hasGrown && !isNamed(served[shared]);
}

/** Whether a value is right for a field that the server has now answered with `versions.after`. */
export function agrees(value: unknown, versions: Versions): boolean {
  const { after } = versions;
  if (isAlike(value, after.value)) return true;
  if (!Array.isArray(value) || !Array.isArray(after.value) || !isPage(versions)) return false;
  // A page of the latest rows, such as a chat's, loses rows at its top.
  const endsAlike =
    after.paging.kind !== "joined" && isAlike(value.slice(-after.value.length), after.value);
  const keepsItsSize = after.value.length === itemsOf(versions.before.value).length;
  return (endsAlike && keepsItsSize) || agreesOverSharedRows(value, versions);
}
