// A lookup and a to-one field are lists of at most one row.
import type { Row } from "../../core/model/row.js";
import { all, own, refOf, type Maybe } from "../../core/model/values.js";
import type { KnownField, Variant } from "../../core/model/variant.js";
import { DELETED_ROW, EMPTIED, type Verdict } from "../../core/model/verdict.js";
import { equalValues } from "../../rules/reading/compare.js";
import { ID_ENDING, KEYS } from "../../core/conventions/conventions.js";
import type { Cached } from "../../core/sync/extension.js";
import type { TypeGraph } from "../TypeGraph.js";
import {
  oneToOnesTaken,
  relationsSetOn,
  setsAny,
  type MutationImpact,
  type WrittenRow,
} from "./impact.js";
import { keysAskedBy, type LookupKeys } from "./lookups.js";
import { RELATED, unproved } from "./related.js";

/** Whether a row has the key that a lookup asks for. */
const hasKey = (asked: LookupKeys, { fields }: Row): Maybe =>
  all(
    asked.map(([name, wanted]) => {
      const value = own(fields, name);
      if (value == null) return value === null ? false : undefined;
      return `${value as string}` === `${wanted as string}` || equalValues(value, wanted);
    }),
  );

/** The verdict for a lookup by a key whose row has been deleted. It is `undefined` for any other field. */
export function decideDeleted(
  variant: Variant<KnownField>,
  impact: MutationImpact,
  graph: TypeGraph,
  cached: Cached,
): Verdict | undefined {
  if (
    !impact.gone.includes(refOf(variant.value) ?? "") ||
    !keysAskedBy(variant, graph, cached).length
  )
    return undefined;
  const mayBeNull = graph.table.facts.nullable?.includes(variant.field.path.join("."));
  return impact.knowledge === "rows" && mayBeNull ? EMPTIED : DELETED_ROW;
}

/** Whether a lookup by a key may have another row now. */
function mayHaveOtherRow(
  { value, field }: Variant<KnownField>,
  asked: LookupKeys,
  impact: MutationImpact,
  graph: TypeGraph,
): boolean {
  const id = refOf(value);
  const types = graph.withMembers(field.of);
  // A REFETCH names a type and none of its rows, as when a delete takes other rows with it.
  const isOnlyNamed = (type: string): boolean =>
    impact.changed.has(type) && !impact.rows.some((row) => row.type === type);
  if (!impact.rows.some(({ type = "" }) => types.includes(type)) && types.some(isOnlyNamed))
    return true;

  const setsKey = asked.some(([name]) => !KEYS.includes(name) && setsAny(impact, name));
  // A hand-written server may work a slug out from a title.
  const mayGainKey = !graph.table.facts.isFamily && !asked.some(([name]) => ID_ENDING.test(name));
  const rows = impact.rows.filter(
    ({ type = "", verb }) => types.includes(type) && verb !== "REMOVE",
  );
  const mayEnterOrLeave = (row: WrittenRow): boolean => {
    const has = hasKey(asked, row);
    const isHeld = row.key === id;
    return has === undefined
      ? (isHeld || !id) && (setsKey || (!id && (row.verb !== "MOVE" || mayGainKey)))
      : has !== isHeld;
  };
  return rows.some(mayEnterOrLeave);
}

/** A field of Query that is no list, after a change whose rows or types are known. */
export function decideLookup(
  variant: Variant<KnownField>,
  impact: MutationImpact,
  graph: TypeGraph,
  cached: Cached,
): Verdict | undefined {
  const { field } = variant;
  const asked = graph.table.withMembers(field.of).some((type) => graph.table.keyFieldOf(type))
    ? keysAskedBy(variant, graph, cached)
    : [];
  if (asked.length) return mayHaveOtherRow(variant, asked, impact, graph) ? RELATED : undefined;
  // A known family's schema says nothing of such a field.
  if (impact.origin === "generated") return unproved(variant, impact, graph);
  const types = [...graph.withMembers(field.of), ...graph.namedBy(field.name)];
  return types.some((type) => impact.changed.has(type)) ? RELATED : undefined;
}

/** The to-one fields of rows that an operation may have changed, each with a test of its variants. */
export function findToOnes(
  impact: MutationImpact,
  graph: TypeGraph,
): Map<KnownField, (variant: Variant) => boolean> {
  const found = new Map<KnownField, (variant: Variant) => boolean>();
  const { rows, gone, knowledge } = impact;
  for (const type of impact.changed) {
    const own = rows.filter((row) => row.type === type);
    const set = relationsSetOn(type, impact, graph);

    for (const field of graph.toOnesTo(type)) {
      const backs = set.filter(
        (name) =>
          graph.targetOf(type, name) === field.type &&
          !(type === field.type && name === field.name),
      );
      const picks =
        impact.origin === "generated" && graph.table.mayPickItsRow(field.holder, field.name);
      // A row that a directive names fills no other row's field unless it refers to that row.
      const fillsNull = knowledge === "stated" && type !== field.type;
      const mayName = (owner: string): boolean =>
        backs.some(
          (name) =>
            !own.length ||
            own.some(
              ({ fields }) => fields[name] !== null && (refOf(fields[name]) ?? owner) === owner,
            ),
        );
      if (!picks && !fillsNull && !backs.length && !gone.length) continue;
      found.set(field, ({ owner, value }) => {
        const id = refOf(value) ?? "";
        if (Array.isArray(value) || gone.includes(owner)) return false;
        const isMoved = backs.length > 0 && own.some(({ key }) => key === id);
        return (
          picks || gone.includes(id) || isMoved || mayName(owner) || (fillsNull && value === null)
        );
      });
    }
  }
  for (const field of oneToOnesTaken(impact, graph))
    found.set(field, ({ value }) => value !== null);
  return found;
}
