// A directive with `list`: a row joins or leaves one relation of one owner, and exists before and after.
import { identify, isType } from "../../core/apollo/policies.js";
import type { Selection } from "../../core/apollo/selections.js";
import { entityIn } from "../../core/apollo/stores.js";
import { listsOf, ownerIdOf } from "../../core/directive/fields.js";
import { findIds, type Naming } from "../../core/directive/ids.js";
import { findEntities } from "../../core/directive/payload.js";
import { valueFor, type Received } from "../../core/directive/received.js";
import { toRows } from "../../core/directive/rows.js";
import { CacheUpdateError } from "../../core/errors/CacheUpdateError.js";
import { toUnsure, type Change, type DeclaredChange } from "../../core/model/change.js";
import type { Row } from "../../core/model/row.js";
import type { Step } from "../../core/model/step.js";
import { toArray, type Fields } from "../../core/model/values.js";
import type { KnownList } from "../../core/model/variant.js";
import { relationsOf } from "./lists.js";
import { withNewRowsOnly } from "./wholeList.js";

/** The entities of a type that the operation names. A plain `id` counts only if `naming` allows. */
function findNamed(
  typename: string,
  naming: Naming,
  step: Step,
  roots: Selection[],
  received: Received,
): Fields[] {
  return roots.flatMap(
    (root) =>
      findEntities(root, { ...step, typename }, received) ??
      findIds(typename, root, step, received, "all", naming) ??
      [],
  );
}

/** The cache id of the one owner that a step means. */
export function findOwner(
  { type }: KnownList,
  naming: Naming,
  step: Step,
  roots: Selection[],
  received: Received,
): string | undefined {
  const { cache, normalised } = received;
  if (step.parent !== undefined) return ownerIdOf(valueFor(step.parent, received), cache);
  const owners = findNamed(type, naming, step, roots, received).map(
    (owner) => (normalised.nodes.get(owner)?.__ref as string | undefined) ?? identify(cache, owner),
  );
  if (new Set(owners).size > 1) throw new CacheUpdateError("AMBIGUOUS_ID", owners.join(", "));
  return owners[0];
}

/** The owner and the rows. A plain `id` stands for whichever of them has no other name. */
function findEnds(
  relation: KnownList,
  given: unknown,
  step: Step,
  roots: Selection[],
  received: Received,
): [owner: string, rows: readonly unknown[]] {
  const { typename = relation.of } = step;
  const findRows = (naming: Naming): readonly unknown[] =>
    given === undefined ? findNamed(typename, naming, step, roots, received) : toArray(given);
  const named = findRows("by-type");
  const owner =
    findOwner(relation, "by-type", step, roots, received) ??
    (named.length ? findOwner(relation, "any", step, roots, received) : undefined);
  if (!owner) throw new CacheUpdateError("NO_OWNER", step.list?.[0] ?? "", relation.type);
  const rows = named.length ? named : findRows("any");
  if (!rows.length && given === undefined)
    throw new CacheUpdateError("NO_ROW", roots[0]?.name ?? "", typename);
  return [owner, rows];
}

/** The row's cached fields that cannot be the other side of the relation. */
const fieldsOutside = ({ rule }: KnownList, rows: Row[], { store }: Received): string[] =>
  rows.flatMap(({ key = "" }) =>
    Object.entries(entityIn(store, key) ?? {})
      .filter(([name, value]) => name !== rule?.parent && !Array.isArray(value))
      .map(([name]) => name),
  );

/** The lists that may be this same relation: its count beside it, or its other direction. */
function alike(
  relations: KnownList[],
  owner: string,
  rows: Row[],
  { cache, lists }: Received,
): KnownList[] {
  const isAlike = (field: KnownList, type: unknown, of: unknown): boolean =>
    !field.owner && isType(cache, type, field.type) && isType(cache, of, field.of);
  const ownerType = relations[0]?.type;
  return lists.flatMap((field) => [
    ...(!relations.includes(field) && isAlike(field, ownerType, rows[0]?.type)
      ? [{ ...field, owner }]
      : []),
    ...rows
      .filter(({ type }) => isAlike(field, type, ownerType))
      .map(({ key }) => ({ ...field, owner: key })),
  ]);
}

/** An owner's whole list does not say which row has joined it, unless the list is cached. */
function membershipOf(
  change: DeclaredChange<Row>,
  root: Selection | undefined,
  received: Received,
): Change<Row> {
  const isList = Array.isArray(received.data[root?.key ?? ""]);
  const narrowed = isList ? withNewRowsOnly(change, root, received) : change;
  return narrowed.step.type === "UPSERT" ? toUnsure(change, "unknown-row") : narrowed;
}

/** `given` is the value of `mutationResult`, if the step has one. */
export function membershipChanges(
  step: Step,
  given: unknown,
  roots: Selection[],
  received: Received,
): Change<Row>[] {
  const { cache, lists, source, store } = received;
  const relations = relationsOf(step, lists);
  const [relation] = relations;
  if (!relation) return [];
  const [owner, values] = findEnds(relation, given, step, roots, received);
  const found = toRows([...values], { ...step, typename: step.typename ?? relation.of }, received);
  const { rows } = found;
  if (given === undefined && step.parent === undefined && rows.some(({ key }) => key === owner))
    throw new CacheUpdateError("AMBIGUOUS_ID", `${owner} as both the owner and the row`);

  const common = { kind: "declared", source, result: given ?? values, ...found } as const;
  const parent = relation.rule?.parent;
  const namesOwners = !!parent && rows.every(({ fields }) => parent in fields);
  const hasOneOwner = ({ key = "" }: Row): boolean =>
    !Array.isArray(entityIn(store, key)?.[parent ?? ""] ?? []);
  const isLeftToMembership = (field: KnownList): boolean =>
    relations.includes(field) && !!parent && !namesOwners && !rows.some(hasOneOwner);
  // For every other list this is an edit, since the result may hold new values for the row.
  const edit: Change<Row> = {
    ...common,
    step: {
      ...step,
      type: "MOVE",
      list: undefined,
      changes: undefined,
      unchanged: fieldsOutside(relation, rows, received),
    },
    fields: listsOf(
      cache,
      lists,
      rows.map(({ type }) => type),
    ).filter((field) => !isLeftToMembership(field)),
  };
  const fields = relations.map((field) => ({ ...field, owner }));
  return [
    edit,
    ...(namesOwners
      ? []
      : [membershipOf({ ...common, step, fields, memberOf: owner }, roots[0], received)]),
    { kind: "unsure", reason: "related", fields: alike(relations, owner, rows, received) },
  ];
}
