// A mutation that the generator could only guess at often returns its row. The user's rules show that at once.
import { argumentsOf, type Selection } from "../../core/apollo/selections.js";
import { entityIn } from "../../core/apollo/stores.js";
import { verbsAndNounsOf } from "../../core/conventions/names.js";
import { holdsIds, keysOfEntity } from "../../core/directive/authority.js";
import { parseStep } from "../../core/directive/parse.js";
import type { Received } from "../../core/directive/received.js";
import type { CheckedEntry } from "../../core/directive/registry.js";
import { succeededRoots } from "../../core/directive/success.js";
import { CacheUpdateError } from "../../core/errors/CacheUpdateError.js";
import type { DeclaredChange, Source } from "../../core/model/change.js";
import { listsOfType } from "../../core/model/listIndex.js";
import type { Row } from "../../core/model/row.js";
import type { Step } from "../../core/model/step.js";
import { lastOf, scalarsIn } from "../../core/model/values.js";
import { isUsersRule, type KnownList } from "../../core/model/variant.js";
import { declaredChanges } from "../../rules/changes/declared.js";
import { withNewRowsOnly } from "../../rules/changes/wholeList.js";
import { TypeTable } from "../definition.js";

/** The one type with a rule of the user's that a mutation or subscription returns, directly or in a payload. */
export function ruledTypeReturnedBy(
  field: string,
  source: Source,
  lists: KnownList[],
  table: TypeTable,
): string | undefined {
  const returned = table.withMembers(table.typeOf(table.definition.roots[source], field) ?? "");
  const inPayloads = returned.flatMap((type) =>
    table.keyFieldOf(type)
      ? []
      : table.fieldsOf(type).flatMap((name) => table.typeOf(type, name) ?? []),
  );
  const isRuled = (type: string): boolean => listsOfType(lists, type).some(isUsersRule);
  const [type, other] = new Set([...returned, ...inPayloads].filter(isRuled));
  return other ? undefined : type;
}

/** A row is taken for a new one unless it was cached, the arguments name it, or a cached row has a higher number. */
function looksNew({ id, key = "", type = "" }: Row, root: Selection, received: Received): boolean {
  const { priorOf, idsOfType, store } = received;
  const isNamed = scalarsIn(argumentsOf(root, received.variables)).some(
    ([path, value]) => String(value) === id && holdsIds(`${lastOf(path)}`, root, received),
  );
  const isHigher = (other: string): boolean =>
    Number(keysOfEntity(other, entityIn(store, other))[0]) > Number(id);
  return (
    !priorOf(key) && !isNamed && (received.isOptimistic || ![...idsOfType(type)].some(isHigher))
  );
}

/** The changes that put the returned rows in the lists. A refetch follows, so nothing here need be proved. */
export function showAtOnce(
  { roots }: CheckedEntry,
  table: TypeTable,
  received: Received,
): DeclaredChange<Row>[] {
  const [root] = roots;
  const typename = root && ruledTypeReturnedBy(root.name, received.source, received.lists, table);
  const mayDelete = verbsAndNounsOf(root?.name ?? "").some(([verb]) => verb === "REMOVE");
  if (!root || !typename || table.isOpaqueCall(root.name, argumentsOf(root, received.variables)))
    return [];
  const step: Step = {
    ...parseStep({ operation: "UPSERT", typename, ID: table.keyFieldOf(typename) }),
    author: "generator",
  };
  try {
    if (!succeededRoots(step, roots, received)) return [];
    const [change] = declaredChanges(step, roots, received);
    // What `removeTagFromPost` returns is still there, and what `removeDraft` returns may not be.
    const isGone = ({ key = "" }: Row): boolean => mayDelete && !received.priorOf(key);
    if (change?.kind !== "declared" || change.rows.some(isGone)) return [];
    const type = change.rows.every((row) => looksNew(row, root, received)) ? "ADD" : "UPSERT";
    const fields = change.fields.filter(isUsersRule);
    return [
      withNewRowsOnly(
        { ...change, fields, step: { ...step, type }, isGuess: true },
        root,
        received,
      ),
    ];
  } catch (error) {
    // The result does not show one row, so the refetch alone brings the change.
    if (error instanceof CacheUpdateError) return [];
    throw error;
  }
}
