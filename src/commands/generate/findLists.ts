// Finds every field of a schema that holds a list or a count.
import {
  isAbstractType,
  isCompositeType,
  isObjectType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLSchema,
} from "graphql";
import { memo } from "../../core/model/tables.js";
import {
  AVERAGE,
  COUNTER,
  COUNTER_WORDS,
  COUNTS,
  EDGES,
  HAS_ROWS,
  JSON_SCALAR,
  LIKELY_ROWS,
  NUMBER_SCALAR,
  ROWS,
} from "../../core/conventions/conventions.js";
import { isErrorType, phrasesOf, stemOf } from "../../core/conventions/names.js";
import {
  fieldOf,
  fieldsOf,
  inputsUnder,
  isMany,
  only,
  queryableTypesOf,
  typeOf,
  type Field,
} from "./types.js";

export interface List {
  /** Its key in `lists`. */
  key: string;
  owner: GraphQLObjectType;
  isOnQuery: boolean;
  /** The type that has the field: the owner, or an object inside it that has no id. */
  holder: GraphQLNamedType;
  field: Field;
  /** Absent for a number that does not say what it counts. */
  row?: GraphQLNamedType;
}

export type KeyFieldOf = (type: GraphQLNamedType) => string | undefined;

/** How many objects without ids are followed on the way to a list. */
const MAX_NESTING = 2;

/** The type of the rows in a connection or another wrapper. */
function rowsIn(wrapper: GraphQLNamedType, keyFieldOf: KeyFieldOf): GraphQLNamedType | undefined {
  const arrays = fieldsOf(wrapper).filter(
    (field) => isMany(field) && isCompositeType(typeOf(field)) && !field.args.length,
  );
  const edges = arrays.find(({ name }) => EDGES.test(name));
  if (keyFieldOf(wrapper) && !(edges && fieldOf(wrapper, "pageInfo"))) return undefined;
  const rows =
    (edges && fieldOf(typeOf(edges), "node")) ??
    arrays.find(({ name }) => ROWS.test(name) || LIKELY_ROWS.test(name)) ??
    only(arrays);
  return rows && typeOf(rows);
}

const isNumber = (field: Field): boolean => NUMBER_SCALAR.test(typeOf(field).name);

const isFlagOfRows = (field: Field): boolean =>
  typeOf(field).name === "Boolean" && HAS_ROWS.test(field.name);

/** Any value on Query may be worked out from rows. On a row, only a name can say so. */
function isCount(
  { field, isOnQuery }: List,
  trail: string,
  counted: GraphQLNamedType | undefined,
): boolean {
  if (isOnQuery) return isNumber(field) || isMany(field) || JSON_SCALAR.test(typeOf(field).name);
  return (
    isNumber(field) &&
    (COUNTER.test(field.name) ||
      AVERAGE.test(field.name) ||
      (!!counted && field.name.endsWith("s")) ||
      COUNTS.test(trail))
  );
}

/** Whether an array or a number is anywhere inside a type. */
function mayHoldRows(type: GraphQLNamedType, seen = new Set<GraphQLNamedType>()): boolean {
  if (seen.has(type)) return false;
  seen.add(type);
  return fieldsOf(type).some(
    (field) => isMany(field) || isNumber(field) || mayHoldRows(typeOf(field), seen),
  );
}

/** The names of the inputs of the mutations that return each type, directly or in a payload. */
function inputsByResult(schema: GraphQLSchema): Map<GraphQLNamedType, Set<string>> {
  const inputs = new Map<GraphQLNamedType, Set<string>>();
  const queryable = queryableTypesOf(schema);
  for (const field of fieldsOf(schema.getMutationType())) {
    const returned = queryable.has(typeOf(field))
      ? [typeOf(field)]
      : fieldsOf(typeOf(field)).map(typeOf);
    for (const { name } of inputsUnder(field.args, 1))
      for (const type of returned) memo(inputs, type, () => new Set<string>()).add(name);
  }
  return inputs;
}

export function findLists(schema: GraphQLSchema, keyFieldOf: KeyFieldOf): List[] {
  const root = schema.getQueryType();
  const types = [...queryableTypesOf(schema)].filter(isObjectType);
  const entities = types.filter(
    (type) => type !== root && keyFieldOf(type) && !rowsIn(type, keyFieldOf),
  );
  const byStem = new Map(entities.map((type) => [stemOf(type.name), type]));

  const inputs = inputsByResult(schema);

  /** Whether a union such as `Found | NotFoundError` may be a wrapper. */
  const mayWrapRows = (type: GraphQLNamedType): boolean =>
    isAbstractType(type) &&
    schema
      .getPossibleTypes(type)
      .some((each) => !keyFieldOf(each) && !isErrorType(each.name) && mayHoldRows(each));

  /** A scalar that is worked out from rows. */
  function countAt(list: List, trail: string, counted: GraphQLNamedType | undefined): List[] {
    const { field, holder } = list;
    const about = phrasesOf(field.name)
      .map((stem) => byStem.get(stem))
      .find(Boolean);
    if (about && holder !== root && isFlagOfRows(field)) return [{ ...list, row: about }];
    // A number that some mutation sets is a column, whatever it is called.
    if (!list.isOnQuery && !counted && inputs.get(holder)?.has(field.name)) return [];
    return isCount(list, trail, counted) ? [{ ...list, row: counted }] : [];
  }

  function listsIn(owner: GraphQLObjectType, holders: GraphQLNamedType[], trail: string): List[] {
    const [holder = owner] = holders;
    return fieldsOf(holder).flatMap((field): List[] => {
      const type = typeOf(field);
      const list = {
        key: `${trail}.${field.name}`,
        owner,
        isOnQuery: owner === root,
        holder,
        field,
      };
      const counted = byStem.get(stemOf(field.name.replace(COUNTER_WORDS, "")));
      if (!isCompositeType(type)) return countAt(list, trail, counted);
      if (type === root) return [];
      const row = isMany(field) ? type : rowsIn(type, keyFieldOf);
      if (row) return [{ ...list, row }];
      if (mayWrapRows(type)) return [list];
      if (keyFieldOf(type) || !isObjectType(type) || holders.includes(type)) return [];
      const isSummary = counted && fieldsOf(type).some((inner) => COUNTER.test(inner.name));
      if (isSummary) return [{ ...list, row: counted }];
      if (holders.length > MAX_NESTING) return mayHoldRows(type) ? [list] : [];
      return listsIn(owner, [type, ...holders], list.key);
    });
  }

  const owned = entities
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((type) => listsIn(type, [type], type.name));
  return root ? [...listsIn(root, [root], "Query"), ...owned] : owned;
}
