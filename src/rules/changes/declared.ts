// The changes that a step makes to declared lists.
import { CacheUpdateError } from "../../core/errors/CacheUpdateError.js";
import type { Selection } from "../../core/apollo/selections.js";
import { entityIn } from "../../core/apollo/stores.js";
import { listsOf } from "../../core/directive/fields.js";
import { givenBy, rowsAmong, unsureOf } from "../../core/directive/given.js";
import { rootArgumentsOf } from "../../core/directive/ids.js";
import { resultOf } from "../../core/directive/payload.js";
import type { Received } from "../../core/directive/received.js";
import { affectedRowsOf } from "../../core/directive/success.js";
import { rowsOf, toUnsure, type Change, type SetChange } from "../../core/model/change.js";
import { REQUEST, type Row } from "../../core/model/row.js";
import type { Step } from "../../core/model/step.js";
import { pick } from "../../core/model/values.js";
import { hasRule, type KnownList } from "../../core/model/variant.js";
import { withRuleWarnings } from "../warnings/index.js";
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

/** Whether the payloads count other rows than were found, as when a bulk delete skips some ids. */
function miscounts(rows: Row[], roots: Selection[], received: Received): boolean {
  const counts = roots.map((root) => affectedRowsOf(root, received) ?? NaN);
  const total = counts.reduce((sum, count) => sum + count, 0);
  return total > 0 && total !== rows.length;
}

function rowChanges(step: Step, roots: Selection[], received: Received): Change<Row>[] {
  const { cache, lists, source } = received;
  const found = rowsAmong(resultOf(step, roots, received), step, received);
  if (!found) return [unsureOf(step, lists, "too-many-rows")];
  if (
    miscounts(found.rows, roots, received) ||
    received.schema?.changesId(found.rows, step, roots, received)
  )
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
  // The error makes every declared list unsure, since one of them may have a misspelled `of`.
  const hasNoRule = types.length && !fields.length && !dependents.length && !received.schema;
  if (hasNoRule && !step.evict) {
    if (step.type !== "MOVE") throw new CacheUpdateError("NO_RULE", types.join(" or "));
    withRuleWarnings((warnings) => warnings.checkEditedTypes(types, received));
  }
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
