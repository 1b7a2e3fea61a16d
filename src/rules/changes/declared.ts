// The changes that a step makes to declared lists.
import type { Selection } from "../../core/apollo/selections.js";
import { entityIn } from "../../core/apollo/stores.js";
import { stemOf } from "../../core/conventions/names.js";
import { listsOf } from "../../core/directive/fields.js";
import { givenBy, rowsAmong, unsureOf } from "../../core/directive/given.js";
import { rootArgumentsOf } from "../../core/directive/ids.js";
import { resultOf } from "../../core/directive/payload.js";
import type { Received } from "../../core/directive/received.js";
import { affectedRowsOf } from "../../core/directive/success.js";
import { CacheUpdateError } from "../../core/errors/CacheUpdateError.js";
import {
  rowsOf,
  toUnsure,
  type Change,
  type SetChange,
  type UnsureChange,
} from "../../core/model/change.js";
import { usersRulesIn } from "../../core/model/listIndex.js";
import { REQUEST, type Row } from "../../core/model/row.js";
import type { Step } from "../../core/model/step.js";
import { pick, refOf, toArray } from "../../core/model/values.js";
import { hasRule, type KnownList } from "../../core/model/variant.js";
import { unsure } from "../../core/model/verdict.js";
import { dependentsOf, relationsOf } from "./lists.js";
import { findOwner, membershipChanges } from "./membership.js";
import { isPlainSuccess } from "./plainSuccess.js";
import { withNewRowsOnly } from "./wholeList.js";

function fieldsToRefetch(step: Step, roots: Selection[], received: Received): KnownList[] {
  const { cache, lists } = received;
  const { typenames, list } = step;
  if (list)
    return relationsOf(step, lists).map((field) => ({
      ...field,
      owner: findOwner(field, "any", step, roots, received),
    }));
  if (!typenames) return lists;
  return [
    ...new Set([...listsOf(cache, lists, typenames), ...dependentsOf(cache, lists, typenames)]),
  ];
}

/** Whether a cached row of some declared list refers to a row of this type. */
function isRelatedType(type: unknown, { lists, store, idsOfType }: Received): boolean {
  const refersToIt = (value: unknown): boolean =>
    toArray(value).some((item) => entityIn(store, refOf(item) ?? "")?.__typename === type);
  return lists.some(({ of }) =>
    [...idsOfType(of)].some((id) => Object.values(entityIn(store, id) ?? {}).some(refersToIt)),
  );
}

/** Whether the payloads count other rows than were found, as when a bulk delete skips some ids. */
function miscounts(rows: Row[], roots: Selection[], received: Received): boolean {
  const counts = roots.map((root) => affectedRowsOf(root, received) ?? NaN);
  const total = counts.reduce((sum, count) => sum + count, 0);
  return total > 0 && total !== rows.length;
}

/** Whether a generated edit has returned its row under another id, so that the old one is in no list any more. */
function changesId(
  rows: Row[],
  { type, ID }: Step,
  [root]: Selection[],
  received: Received,
): boolean {
  const id =
    type === "MOVE" && received.schema && root ? rootArgumentsOf(root, received)[ID] : undefined;
  return id != null && typeof id !== "object" && rows.some((row) => row.id !== `${id as string}`);
}

function rowChanges(step: Step, roots: Selection[], received: Received): Change<Row>[] {
  const { cache, lists, source } = received;
  const found = rowsAmong(resultOf(step, roots, received), step, received);
  if (!found) return [unsureOf(step, lists, "too-many-rows")];
  if (miscounts(found.rows, roots, received) || changesId(found.rows, step, roots, received))
    return [unsureOf(step, lists, "unknown-row")];

  const [root] = roots;
  const request = {
    creates: step.type === "ADD",
    args: root ? rootArgumentsOf(root, received) : {},
  };
  for (const row of found.rows) row.fields = { ...row.fields, [REQUEST]: request };

  const types = [...new Set(found.rows.map(({ type }) => type))];
  const fields = listsOf(cache, lists, types);
  const dependents = types.length ? dependentsOf(cache, lists, types) : [];
  const isKnown = (type: unknown): boolean =>
    listsOf(cache, lists, [type]).length > 0 ||
    dependentsOf(cache, lists, [type]).length > 0 ||
    (step.type === "MOVE" && isRelatedType(type, received));
  if (types.length && !fields.length && !received.schema && !step.evict && !types.some(isKnown))
    throw new CacheUpdateError("NO_RULE", types.join(" or "));
  const all = { kind: "declared", step, source, fields, ...found } as const;
  const change = roots.length === 1 ? withNewRowsOnly(all, root, received) : all;
  return dependents.length ? [change, unsureOf(step, dependents, "related")] : [change];
}

export function declaredChanges(step: Step, roots: Selection[], received: Received): Change<Row>[] {
  if (step.type === "REFETCH")
    return [unsureOf(step, fieldsToRefetch(step, roots, received), "refetch")];
  const changes = step.list
    ? membershipChanges(step, givenBy(step, received), roots, received)
    : rowChanges(step, roots, received);
  const rows = changes[0] ? rowsOf(changes[0]) : [];
  return isPlainSuccess(roots, rows, step, received)
    ? changes
    : changes.map((change) => toUnsure(change, "unconfirmed"));
}

/** The rules that a cached row has shown to be of the right type. */
const verifiedRules = new WeakSet<KnownList>();

/** A rule with a wrong `of` takes no row. Its variants are unsure if they may hold rows of a changed type. */
export function misnamedLists(
  changes: Change<Row>[],
  { lists, idsOfType }: Received,
): Change<Row>[] {
  const declared = changes.filter((change) => change.kind === "declared");
  const types = [
    ...new Set(declared.flatMap(({ rows }) => rows.flatMap(({ type }) => type ?? []))),
  ];
  const isTaken = (field: KnownList): boolean =>
    declared.some(({ fields }) => fields.includes(field));
  const fields = usersRulesIn(lists).filter(
    (field) => !verifiedRules.has(field) && !isTaken(field),
  );
  const decide: UnsureChange["decide"] = ({ field, list }, view) => {
    const { of } = field as KnownList;
    const shown = view.resolve(list?.rows?.[0])?.__typename;
    if (shown && view.isType(shown, of)) return void verifiedRules.add(field as KnownList);
    const isMisspelled = (type: string): boolean =>
      type !== of && stemOf(type) === stemOf(of) && ![...idsOfType(of)].length;
    return types.some((type) => (shown ? type === shown : isMisspelled(type)))
      ? unsure({ reason: "rule-contradicted" })
      : undefined;
  };
  return types.length && fields.length
    ? [{ kind: "unsure", reason: "rule-contradicted", fields, decide }]
    : [];
}

/** The lists with rules take a SET for a MOVE of exactly its fields. */
export function changesAfterSet(set: SetChange<Row>, received: Received): Change<Row>[] {
  const { cache, lists, normalised, store } = received;
  const types = [...new Set(set.rows.map(({ type }) => type))];
  const fields = listsOf(cache, lists, types).filter(hasRule);
  const dependents = dependentsOf(cache, lists, types).filter(
    ({ rule }) => rule?.dependsOn !== "all",
  );
  if (!fields.length && !dependents.length) return [];
  const { ID } = set.step;
  const rows = set.rows.map(({ id, key = "", type, fields: values }): Row => {
    const identity = { __typename: type, [ID]: entityIn(store, key)?.[ID] ?? id };
    const known = { ...identity, ...normalised.entities.get(key), ...values };
    return {
      id,
      key,
      type,
      node: { __ref: key },
      fields: pick(known, (name) => known[name] !== undefined),
    };
  });
  const changes = [
    ...set.fields.map(({ name }) => name),
    ...rows.flatMap((row) => Object.keys(row.fields)),
  ];
  const step: Step = { ...set.step, type: "MOVE", changes, author: "set" };
  return [
    { ...set, kind: "declared", step, fields, rows, given: new Map() },
    unsureOf(step, dependents, "related"),
  ];
}
