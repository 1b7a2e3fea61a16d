// Reads a schema into all that its module will say.
import {
  isLeafType,
  isObjectType,
  isRequiredArgument,
  type GraphQLNamedType,
  type GraphQLSchema,
} from "graphql";
import type { DirectiveOptions } from "../model/directive.js";
import type { Fields } from "../model/values.js";
import { DEFAULT_KEYS } from "../rules/conventions.js";
import { directiveOf, type Known } from "./directives.js";
import type { Family, Meaning } from "./families/family.js";
import { DIALECT_NAMES, FAMILIES } from "./families/index.js";
import { findLists, type KeyFieldOf, type List } from "./findLists.js";
import { GenerateError } from "./GenerateError.js";
import {
  compositeTypesOf,
  fieldOf,
  fieldsOf,
  queryableTypesOf,
  typeOf,
  type Field,
} from "./types.js";

export interface DescribedList extends List {
  /** Absent if the list is not understood, so that every change refetches it. */
  meaning?: Meaning;
  defaults?: Fields;
}

export interface Description {
  schema: GraphQLSchema;
  family: Family | undefined;
  keyFieldOf: KeyFieldOf;
  /** The types whose fields the module lists. */
  types: GraphQLNamedType[];
  lists: DescribedList[];
  mutations: Record<string, DirectiveOptions[]>;
  subscriptions: Record<string, DirectiveOptions[]>;
}

function familyOf(schema: GraphQLSchema, dialect: string | undefined): Family | undefined {
  if (dialect === undefined) return FAMILIES.find((family) => family.recognises(schema));
  if (!DIALECT_NAMES.includes(dialect))
    throw new GenerateError(
      `There is no dialect "${dialect}".`,
      `Use one of: ${DIALECT_NAMES.join(", ")}.`,
    );
  return FAMILIES.find(({ name }) => name === dialect);
}

function defaultsOf({ args }: Field): Fields | undefined {
  const isTelling = (value: unknown): boolean =>
    value != null && !/^(\{\}|\[\])$/.test(JSON.stringify(value));
  const given = args.filter(({ defaultValue }) => isTelling(defaultValue));
  return given.length
    ? Object.fromEntries(given.map(({ name, defaultValue }) => [name, defaultValue]))
    : undefined;
}

function keyFinder(schema: GraphQLSchema, family: Family | undefined): KeyFieldOf {
  const names = [...DEFAULT_KEYS, ...(family?.keyFields ?? [])];
  const isKey = (field: Field | undefined): boolean =>
    !!field && isLeafType(typeOf(field)) && !field.args.some(isRequiredArgument);
  const queryable = queryableTypesOf(schema);
  // A payload that repeats a deleted row's key is no row.
  return (type) =>
    queryable.has(type) && type !== schema.getQueryType()
      ? names.find((name) => isKey(fieldOf(type, name)))
      : undefined;
}

export function describe(schema: GraphQLSchema, dialect?: string): Description {
  const family = familyOf(schema, dialect);
  const keyFieldOf = keyFinder(schema, family);
  const lists = findLists(schema, keyFieldOf).flatMap((list): DescribedList[] => {
    const { row } = list;
    const meaning = row && family?.meaningOf({ ...list, row }, schema);
    // A family's rows have no counts of their own, so such a number is a column.
    const isColumn =
      family &&
      !list.isOnQuery &&
      isLeafType(typeOf(list.field)) &&
      !row &&
      !list.field.args.length;
    if (meaning === "embedded" || isColumn) return [];
    return [
      {
        ...list,
        meaning: row && keyFieldOf(row) ? meaning : undefined,
        defaults: defaultsOf(list.field),
      },
    ];
  });
  if (!lists.some(({ row }) => row))
    throw new GenerateError(
      "The schema has no lists of objects.",
      "Check that it is the whole schema, with its Query type.",
    );

  const types = compositeTypesOf(schema);
  const known: Known = {
    family,
    keyFieldOf,
    lists,
    entities: types.filter((type) => isObjectType(type) && keyFieldOf(type)),
  };
  const directivesOf = (root: GraphQLNamedType | null | undefined): Description["mutations"] =>
    Object.fromEntries(fieldsOf(root).map((field) => [field.name, directiveOf(field, known)]));
  return {
    schema,
    family,
    keyFieldOf,
    types,
    lists,
    mutations: directivesOf(schema.getMutationType()),
    subscriptions: directivesOf(schema.getSubscriptionType()),
  };
}
