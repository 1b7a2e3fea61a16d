// An ADD may answer with all the rows that an owner now has, as `addStep: [Step!]!` does.
import { argumentsOf, type Selection } from "../../core/apollo/selections.js";
import { entityIn } from "../../core/apollo/stores.js";
import type { DeclaredChange } from "../../core/model/change.js";
import { rowKeyOf, type Row } from "../../core/model/row.js";
import type { Position } from "../../core/model/step.js";
import { isPlain, refOf } from "../../core/model/values.js";
import { hasRule, type KnownList } from "../../core/model/variant.js";
import { cachedRowsNamedBy } from "../../core/directive/ids.js";
import type { Received } from "../../core/directive/received.js";

/** A cached list of all of one owner's rows. */
export interface CachedList<Field extends KnownList = KnownList> {
  owner: string;
  field: Field;
  keys: Set<unknown>;
  /** Arguments that name a question and one of its answers lead to the answer, which is the innermost owner. */
  isInnermost: boolean;
}

/** A call that creates many rows is given as many values, or their number. */
function createsAll(rows: Row[], args: unknown): boolean {
  if (Array.isArray(args)) return args.length >= rows.length;
  return isPlain(args)
    ? Object.values(args).some((each) => createsAll(rows, each))
    : args === rows.length;
}

/** The lists with no arguments on Query, and on the owners that the root field's arguments name. */
export function findWholeLists<Field extends KnownList>(
  fields: Field[],
  ID: string,
  root: Selection,
  received: Received,
): CachedList<Field>[] {
  const places = fields.flatMap((field) =>
    (field.owner ? [field.owner] : cachedRowsNamedBy(field.type, root, received)).map((owner) => ({
      owner,
      field,
    })),
  );
  return places.flatMap(({ owner, field }) => {
    const entity = entityIn(received.store, owner) ?? {};
    const stored = entity[field.name];
    if (!Array.isArray(stored)) return [];
    const held = Object.values(entity).flat().map(refOf);
    const isInnermost = !field.owner && !places.some((other) => held.includes(other.owner));
    return { owner, field, isInnermost, keys: new Set(stored.map((node) => rowKeyOf(node, ID))) };
  });
}

/** The list that a result with these rows stands for: the longest that has one of them, or else the only empty one. */
export function findListHolding<List extends CachedList>(
  rowKeys: unknown[],
  lists: List[],
): List | undefined {
  const [longest] = lists
    .filter(({ keys }) => rowKeys.some((key) => keys.has(key)))
    .sort((a, b) => b.keys.size - a.keys.size);
  if (longest || rowKeys.length !== 1) return longest;
  const [empty, other] = lists.filter(({ keys, isInnermost }) => isInnermost && !keys.size);
  return other ? undefined : empty;
}

/** The end of the result that the new rows are at, which is where the server puts them. */
function positionOf(rows: Row[], added: Row[]): Position | undefined {
  if (added.length === rows.length) return undefined;
  if (added.every((row, index) => row === rows[index])) return { type: "TOP" };
  return added.every((row, index) => row === rows[rows.length - added.length + index])
    ? { type: "BOTTOM" }
    : undefined;
}

/** Narrows an ADD whose result is an array to the rows that are new, and finds out whose they are. */
export function withNewRowsOnly(
  change: DeclaredChange<Row>,
  root: Selection | undefined,
  received: Received,
): DeclaredChange<Row> {
  const { step, rows, result, memberOf } = change;
  const isArray =
    root && step.type === "ADD" && step.mutationResult === undefined && Array.isArray(result);
  if (!isArray || received.source !== "mutation" || !rows.length) return change;
  if (rows.length > 1 && createsAll(rows, argumentsOf(root, received.variables))) return change;

  const cached = findWholeLists(change.fields.filter(hasRule), step.ID, root, received);
  const list = findListHolding(
    rows.map(({ key }) => key),
    cached,
  );
  if (!list) return rows.length > 1 ? { ...change, step: { ...step, type: "UPSERT" } } : change;
  const added = rows.filter(({ key }) => !list.keys.has(key));
  const position = step.position ?? positionOf(rows, added);
  const joins = memberOf || list.field.owner ? undefined : { owner: list.owner, field: list.field };
  return { ...change, rows: added, joins, step: { ...step, position } };
}
