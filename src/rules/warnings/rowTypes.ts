// Finds a rule's `of` and a directive's rows that do not fit each other.
import { entityIn } from "../../core/apollo/stores.js";
import { stemOf } from "../../core/conventions/names.js";
import type { Received } from "../../core/directive/received.js";
import { CacheUpdateError } from "../../core/errors/CacheUpdateError.js";
import type { Change, UnsureChange } from "../../core/model/change.js";
import { usersRulesIn } from "../../core/model/listIndex.js";
import type { Row } from "../../core/model/row.js";
import { refOf, toArray } from "../../core/model/values.js";
import type { KnownList } from "../../core/model/variant.js";
import { unsure } from "../../core/model/verdict.js";

/** Whether a cached row of some declared list refers to a row of this type. */
function isRelatedType(type: unknown, { lists, store, idsOfType }: Received): boolean {
  const refersToIt = (value: unknown): boolean =>
    toArray(value).some((item) => entityIn(store, refOf(item) ?? "")?.__typename === type);
  return lists.some(({ of }) =>
    [...idsOfType(of)].some((id) => Object.values(entityIn(store, id) ?? {}).some(refersToIt)),
  );
}

/** An edit needs no rule of its own if the rows of some list refer to its row. */
export function checkEditedTypes(types: unknown[], received: Received): void {
  if (!types.some((type) => isRelatedType(type, received)))
    throw new CacheUpdateError("NO_RULE", types.join(" or "));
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
