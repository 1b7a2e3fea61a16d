// Is a list that cannot be proved related to a change, or distant from it?
import { isPlain, refOf } from "../../model/values.js";
import type { KnownField, Variant } from "../../model/variant.js";
import { unsure } from "../../model/verdict.js";
import type { Resolve } from "../../model/view.js";
import { COUNTER, SELF, SETTING } from "../../rules/conventions.js";
import { hasWord, wordsOf } from "../../rules/names.js";
import { holderOf, type TypeGraph } from "../TypeGraph.js";
import type { MutationImpact } from "./impact.js";

export type Relation = "related" | "distant";

export const RELATED = /* @__PURE__ */ unsure({ reason: "related" });
export const DISTANT = /* @__PURE__ */ unsure({ reason: "distant" });

/** How far a cached value is searched for the types that it shows: rows, their relations, and theirs. */
const MAX_HOPS = 3;
const MAX_SAMPLES = 50;

function showsAny(value: unknown, types: Set<string>, resolve: Resolve, depth = 0): boolean {
  if (Array.isArray(value))
    return value.slice(0, MAX_SAMPLES).some((item) => showsAny(item, types, resolve, depth));
  const fields = isPlain(value) && resolve(value);
  if (!fields) return false;
  if (types.has(fields.__typename as string)) return true;
  const next = refOf(value) ? depth + 1 : depth;
  return (
    next < MAX_HOPS && Object.values(fields).some((inner) => showsAny(inner, types, resolve, next))
  );
}

/** The type of a list's rows. The generator gives a value that has none the type of its owner. */
export function rowTypeOf(field: KnownField, graph: TypeGraph): string | undefined {
  const { table } = graph;
  const { of } = field;
  const isOwners = of === (field.type === "Query" ? table.definition.roots.query : field.type);
  const inner = table.typeOf(holderOf(field, table), field.name);
  return isOwners && (field.type === "Query" || !table.isComposite(inner)) ? undefined : of;
}

/** The words that make a root value a version, a clock or part of a settings object. */
function settingWordsOf(field: KnownField, graph: TypeGraph): string[] {
  const hasRows = graph.table.keyFieldOf(rowTypeOf(field, graph) ?? "");
  const isSetting = (word: string): boolean => SETTING.test(word);
  // A list or a number may be worked out from rows, as `timeSpent` is, unless its whole name says otherwise, or the object that holds it.
  const names = field.path
    .map(wordsOf)
    .filter(
      (words, index) =>
        field.kind === "value" || index < field.path.length - 1 || words.every(isSetting),
    );
  return field.type !== "Query" || hasRows || COUNTER.test(field.name)
    ? []
    : names.flat().filter(isSetting);
}

/** The types of the objects on the way to a list. */
const holdersOf = (field: KnownField, { table }: TypeGraph): string[] =>
  field.path.flatMap(
    (_, index) => holderOf({ ...field, path: field.path.slice(0, index + 1) }, table) ?? [],
  );

/** Whether the change is about some rows of the owner's type, and this owner is another. */
function isOtherOwner(
  { owner, field }: Variant<KnownField>,
  rowType: string | undefined,
  impact: MutationImpact,
  resolve: Resolve,
): boolean {
  const typeOf = (id: string): unknown => resolve({ __ref: id })?.__typename;
  const isKnown = impact.knowledge === "rows";
  const ids = isKnown ? impact.rows.map(({ key }) => key) : [...impact.mentioned];
  const hasOwners = isKnown
    ? impact.rows.some(({ type }) => type === field.type)
    : [...impact.mentioned].some((id) => typeOf(id) === field.type);
  return hasOwners && !ids.includes(owner) && !impact.changed.has(rowType ?? "");
}

/**
 * Whether the field counts rows of no known type: it is a value without rows, or a list of counts that have
 * no ids, such as `{ tagName count }`. It must be on Query or on the signed-in user.
 */
function isLooseCount(
  { type }: KnownField,
  rowType: string | undefined,
  { lookups, table }: TypeGraph,
): boolean {
  const isCount =
    !rowType ||
    (!table.keyFieldOf(rowType) && table.fieldsOf(rowType).some((name) => COUNTER.test(name)));
  return (
    isCount && (type === "Query" || lookups.some(({ of, name }) => of === type && isSelf(name)))
  );
}

export const isSelf = (name: string): boolean => wordsOf(name).some((word) => SELF.test(word));

const namesSetting = (
  settingWords: string[],
  types: string[],
  { words, named }: MutationImpact,
): boolean =>
  settingWords.some((word) => hasWord(words, word)) || types.some((type) => named.has(type));

/** A sign-out names no type, and may change anything. */
export const namesNoType = ({ named, source }: MutationImpact): boolean =>
  !named.size && source === "mutation";

/** Whether an operation may set a plain value of Query's, as `updateSettings` or `setTheme` sets `settings.theme`. */
export function maySetValue(field: KnownField, impact: MutationImpact, graph: TypeGraph): boolean {
  const holders = holdersOf(field, graph);
  const settingWords = settingWordsOf(field, graph);
  if (!settingWords.length)
    return (
      namesNoType(impact) ||
      [...holders, ...graph.namedBy(field.name)].some((type) => impact.changed.has(type))
    );
  return (
    namesSetting(settingWords, holders, impact) ||
    (namesNoType(impact) && wordsOf(field.name).every((word) => impact.words.includes(word)))
  );
}

export function relationOf(
  variant: Variant<KnownField>,
  impact: MutationImpact,
  graph: TypeGraph,
  resolve: Resolve,
): Relation {
  const { field, value } = variant;
  const { named, near, source } = impact;
  const rowType = rowTypeOf(field, graph);
  const types = [...holdersOf(field, graph), ...(rowType ? graph.withMembers(rowType) : [])];
  const settingWords = settingWordsOf(field, graph);
  const relatedIf = (condition: unknown): Relation => (condition ? "related" : "distant");

  if (settingWords.length) return relatedIf(namesSetting(settingWords, types, impact));
  if (!named.size) return relatedIf(namesNoType(impact));
  if (rowType && graph.table.facts.views?.includes(rowType)) return "related";
  if (isOtherOwner(variant, rowType, impact, resolve)) return "distant";
  if (
    isLooseCount(field, rowType, graph) &&
    (source === "mutation" || [...named].some((type) => graph.table.keyFieldOf(type)))
  )
    return "related";
  return relatedIf(types.some((type) => near.has(type)) || showsAny(value, near, resolve));
}
