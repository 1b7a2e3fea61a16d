// Where a list's value keeps its rows, and what else it has.
import { isCompositeType, isLeafType, isObjectType, type GraphQLNamedType } from "graphql";
import type { DescribedList } from "../generate/describe.js";
import { fieldOf, isMany, referencesTo, typeOf, type Field } from "../generate/types.js";
import { COUNT, NUMBER_SCALAR, TOTAL_COUNT } from "../../core/conventions/conventions.js";
import { at, isObject, isString, toArray, type Fields } from "../../core/model/values.js";
import { plainFieldsOf, selectionAt } from "./Table.js";

export interface Wrapper {
  /** The path to the array of rows or edges. It is empty for a plain array. */
  rows: string[];
  edge?: GraphQLNamedType;
  /** The paths to its scalars, such as a total. */
  parts: string[][];
}

function partsOf(type: GraphQLNamedType, depth: number): string[][] {
  return plainFieldsOf(type).flatMap((field) => {
    if (isMany(field)) return [];
    if (isLeafType(typeOf(field))) return [[field.name]];
    return depth && isObjectType(typeOf(field))
      ? partsOf(typeOf(field), depth - 1).map((path) => [field.name, ...path])
      : [];
  });
}

/** The path to the number, if the field is a count or an object such as `_allTodosMeta { count }`. */
export function countPathOf({ field }: DescribedList): string[] | undefined {
  const isNumber = (each: Field): boolean => NUMBER_SCALAR.test(typeOf(each).name) && !isMany(each);
  if (isNumber(field)) return [];
  const fields = isMany(field) ? [] : plainFieldsOf(typeOf(field));
  const count = fields.find(
    (each) => isNumber(each) && [TOTAL_COUNT, COUNT].some((name) => name.test(each.name)),
  );
  return count && !fields.some(isMany) ? [count.name] : undefined;
}

/** `undefined` if the field has no rows in it. */
export function wrapperOf({ field, row }: DescribedList): Wrapper | undefined {
  const type = typeOf(field);
  if (!row || !isCompositeType(type)) return undefined;
  if (isMany(field)) return { rows: [], parts: [] };
  const arrays = plainFieldsOf(type).filter(isMany);
  const edges = arrays.find((each) =>
    referencesTo(typeOf(each), row).some(({ name }) => name === "node"),
  );
  const array = edges ?? arrays.find((each) => typeOf(each) === row);
  return array && { rows: [array.name], edge: edges && typeOf(edges), parts: partsOf(type, 1) };
}

export function selectWrapper({ rows, edge, parts }: Wrapper, ofRow: string): string {
  const item = edge ? `${fieldOf(edge, "cursor") ? "cursor " : ""}node { ${ofRow} }` : ofRow;
  return [
    rows.length ? selectionAt(rows, item) : item,
    ...parts.map((path) => selectionAt(path, "")),
  ].join(" ");
}

export function readWrapped(
  value: unknown,
  { rows, edge, parts }: Wrapper,
): { rows: Fields[]; cursors: string[]; parts: Fields } {
  const items = toArray(at(value, rows) ?? []).filter(isObject);
  return {
    rows: edge ? items.map(({ node }) => node).filter(isObject) : items,
    cursors: edge ? items.map(({ cursor }) => cursor).filter(isString) : [],
    parts: Object.fromEntries(parts.map((path) => [path.join("."), at(value, path)])),
  };
}
