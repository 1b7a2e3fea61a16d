// The one rule by which a field is related to a change. It decides what `reach: "related"` leaves for later.
import type { FieldSelection, Invalidation } from "../../core/model/change.js";
import {
  isUsersRule,
  type DeclaredField,
  type KnownField,
  type Variant,
} from "../../core/model/variant.js";
import { unsure, type Verdict } from "../../core/model/verdict.js";
import type { TypeTable } from "../definition.js";
import { holderOf, type TypeGraph } from "../TypeGraph.js";
import type { MutationImpact } from "./impact.js";

export const RELATED = /* @__PURE__ */ unsure({ reason: "related" });
export const DISTANT = /* @__PURE__ */ unsure({ reason: "distant" });

/** The row types that a field shows, or their neighbours, must meet those that the change names. Whatever has no row type is related to all. */
function isRelated(shown: string[], { near }: MutationImpact, { table }: TypeGraph): boolean {
  const rowTypes = shown
    .flatMap((type) => table.withMembers(type))
    .filter((type) => table.keyFieldOf(type));
  return (
    near === "all" ||
    !rowTypes.length ||
    rowTypes.some((type) => near.has(type) || table.facts.views?.includes(type))
  );
}

/** The type of a list's rows. The generator gives a value that has none the type of its owner. */
export function rowTypeOf(field: KnownField, { table }: TypeGraph): string | undefined {
  const { of } = field;
  const isOwners = of === (field.type === "Query" ? table.definition.roots.query : field.type);
  const inner = table.typeOf(holderOf(field, table), field.name);
  return isOwners && (field.type === "Query" || !table.isComposite(inner)) ? undefined : of;
}

/** The verdict for a variant that nothing proves fresh. */
export const unproved = (
  { field }: Variant<KnownField>,
  impact: MutationImpact,
  graph: TypeGraph,
): Verdict => (isRelated([field.type, field.of], impact, graph) ? RELATED : DISTANT);

function typesShownBy(
  { name, children }: FieldSelection,
  holder: string,
  table: TypeTable,
): string[] {
  const types = table.withMembers(holder).flatMap((each) => table.typeOf(each, name) ?? []);
  return [...new Set(types)].flatMap((type) => [
    type,
    ...children.flatMap((child) => typesShownBy(child, type, table)),
  ]);
}

/** The same rule for a root field of a query, or of a fragment on `holder`. */
export const relationTo =
  (impact: MutationImpact, graph: TypeGraph): Invalidation["isRelated"] =>
  (field, holder = graph.table.definition.roots.query) =>
    isRelated([holder, ...typesShownBy(field, holder, graph.table)], impact, graph);

/** A list whose rule is to be confirmed has been patched, so its refetch is a test of that rule. */
export const toConfirmation = (verdict: Verdict): Verdict =>
  verdict === RELATED ? unsure({ reason: "revalidate" }) : verdict;

/** A rule of the user's that is not to be confirmed. */
export const isTrusted = (list: KnownField): list is DeclaredField =>
  isUsersRule(list) && !list.rule.revalidate;
