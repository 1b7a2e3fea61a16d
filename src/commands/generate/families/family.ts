import {
  isEnumType,
  type GraphQLEnumType,
  type GraphQLNamedType,
  type GraphQLSchema,
} from "graphql";
import { stemOf } from "../../../core/conventions/names.js";
import { plainOrder } from "../../../core/engine/order.js";
import type { Shape } from "../../../core/model/rule.js";
import type { Fields } from "../../../core/model/values.js";
import type { List } from "../findLists.js";
import {
  columnsOf,
  compositeTypesOf,
  fieldsOf,
  isMany,
  only,
  referencesTo,
  typeOf,
  type Field,
} from "../types.js";

export type ListOfRows = List & { row: GraphQLNamedType };

/** What a family of servers says that a list means. */
export interface Meaning {
  /** Those of the dialect's options that are this list's own. */
  options?: Fields;
  /** The owner keeps the rows itself, as an array that takes no arguments and needs no dialect. */
  isStored?: boolean;
  parent?: string;
  /** The schema does not say that `parent` is the other side of this list. */
  isParentLikely?: boolean;
  shape?: Shape;
}

/** A mutation that is known to create, edit or delete rows of one type. */
export interface RowMutation {
  field: Field;
  operation: "ADD" | "MOVE" | "REMOVE" | "UPSERT";
  row: GraphQLNamedType;
}

/** Lists that a mutation makes unsure if it is given one of some inputs. With no `typename` or `list`, all. */
export interface Reach {
  ifGiven: string[];
  typename?: string[];
  list?: string[];
}

/** The conventions of one kind of server. */
export interface Family {
  /** As `--dialect` takes it. */
  name: string;
  /** The export of `/dialects`. */
  dialect: string;
  recognises(schema: GraphQLSchema): boolean;
  /** A field that identifies rows which have no `id`. */
  keyFields?: string[];
  /** What may follow the verb and the type in a mutation's name. */
  suffix?: RegExp;
  /** Whether a mutation is the family's own create, update or delete, rather than a function with such a name. */
  isOwn(mutation: RowMutation, schema: GraphQLSchema): boolean;
  /** The arguments of its own mutations. Any other is not understood. Absent where they are the row's columns. */
  arguments?: RegExp;
  /** The arguments that choose a copy of a row, each with the value that means the usual one. */
  copies?: Fields;
  /** Its deletes return any id that they are given. */
  echoes?: boolean;
  /** The columns of a row's key, where `id` may be only one of them. */
  keyColumnsOf?(row: GraphQLNamedType, schema: GraphQLSchema): string[];
  optionsFor(row: GraphQLNamedType, schema: GraphQLSchema): Fields;
  /** `undefined` if the list is not a plain reading of its table; `"embedded"` if its rows have no table. */
  meaningOf(list: ListOfRows, schema: GraphQLSchema): Meaning | "embedded" | undefined;
  reachOf?(mutation: RowMutation, lists: List[], schema: GraphQLSchema): Reach[];
}

/** Scalars that a server may send as text. */
const DIGITS_SCALAR = /^(BigInt|BigFloat|Decimal|Long|bigint|numeric|float8)$/;
const DATE_SCALAR = /^(Date|Datetime|DateTime|DateTimeISO|date|timestamp|timestamptz)$/;

const isSorted = (names: string[]): boolean =>
  [plainOrder, (a: string, b: string) => a.localeCompare(b, "en", { numeric: true })].some(
    (compare) => names.every((name, index) => !index || compare(names[index - 1] ?? "", name) <= 0),
  );

/** None, if the schema may have been sorted on its way here, as GraphQL Code Generator does by default. */
function declaredOrderOf(type: GraphQLEnumType, schema: GraphQLSchema): string[] {
  const values = type.getValues().map(({ name }) => name);
  const hasSortedFields = (each: GraphQLNamedType): boolean =>
    isSorted(fieldsOf(each).map(({ name }) => name));
  const isSortedSchema = (): boolean => compositeTypesOf(schema).every(hasSortedFields);
  return isSorted(values) && isSortedSchema() ? [] : values;
}

/** The dialect options that say what a row's text stands for. Some servers store an enum as text. */
export function columnOptions(
  row: GraphQLNamedType,
  schema: GraphQLSchema,
  enumsSort: "as-declared" | "as-text",
): Fields {
  const enums: Fields = {};
  const scalars: Fields = {};
  for (const field of columnsOf(row)) {
    const type = typeOf(field);
    if (isEnumType(type) && enumsSort === "as-declared")
      enums[field.name] = declaredOrderOf(type, schema);
    else if (isEnumType(type) || (type.name === "String" && field.name !== "id"))
      scalars[field.name] = "text";
    else if (DIGITS_SCALAR.test(type.name)) scalars[field.name] = "number";
    else if (DATE_SCALAR.test(type.name)) scalars[field.name] = "date";
  }
  return {
    ...(Object.keys(enums).length && { enums }),
    ...(Object.keys(scalars).length && { scalars }),
  };
}

/** Whether the list's name, less the family's own words, is that of its rows. Others may hide a filter. */
export const isNamedForRows = ({ field, row }: ListOfRows, familyWords: RegExp): boolean =>
  stemOf(field.name.replace(familyWords, "")) === stemOf(row.name);

/** The row's field that is the other side of an owner's list, where only one can be. */
export function inverseOf({ owner, holder, row }: ListOfRows): Field | undefined {
  return holder === owner && row !== owner ? only(referencesTo(row, owner)) : undefined;
}

export const hasRootField = (schema: GraphQLSchema, test: (field: Field) => unknown): boolean =>
  fieldsOf(schema.getQueryType()).some(test);

/** The lists that rows of a type own. */
export const relationsTo = (owner: GraphQLNamedType, lists: List[]): List[] =>
  lists.filter((list) => list.owner === owner && list.row);

/** What setting each of a row's to-many relations reaches. */
export const reachOfRelations = (
  { operation, row }: RowMutation,
  lists: List[],
  suffix: string,
): Reach[] =>
  relationsTo(row, operation === "REMOVE" ? [] : lists)
    .filter(({ field, holder }) => isMany(field) && holder === row)
    .map(({ key, field }) => {
      const other = typeOf(field);
      // Where each of the other rows has one owner, naming it here takes it from the owner that it had.
      const takesRows = referencesTo(other, row).some((inverse) => !isMany(inverse));
      const list = [key, key + suffix].filter((each) => lists.some((known) => known.key === each));
      return { ifGiven: [field.name], ...(takesRows ? { typename: [other.name] } : { list }) };
    });
