// Reads a schema into all that its module will say.
import {
  isLeafType,
  isObjectType,
  isRequiredArgument,
  valueFromASTUntyped,
  type GraphQLArgument,
  type GraphQLNamedType,
  type GraphQLSchema,
  type ValueNode,
} from "graphql";
import type { DirectiveOptions } from "../../core/model/directive.js";
import type { Fields } from "../../core/model/values.js";
import { COUNTER, DEFAULT_KEYS } from "../../core/conventions/conventions.js";
import { directiveOf, type Known } from "./directives.js";
import type { Family, Meaning } from "./families/family.js";
import { DIALECT_NAMES, FAMILIES } from "./families/index.js";
import { findLists, type KeyFieldOf, type List } from "./findLists.js";
import { GenerateError } from "./GenerateError.js";
import { GET_SUPERGRAPH, isSubgraph } from "./sources.js";
import { tablesOf, type Tables } from "./tables.js";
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
  /** It is a field of a table's row that no input sets. */
  isComputed?: boolean;
}

export interface Description {
  schema: GraphQLSchema;
  family: Family | undefined;
  keyFieldOf: KeyFieldOf;
  /** The types whose fields the module lists. */
  types: GraphQLNamedType[];
  lists: DescribedList[];
  tables: Tables | undefined;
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

/** graphql 17 keeps a default as it was written, and earlier versions as a value. */
export function defaultOf(argument: Pick<GraphQLArgument, "defaultValue">): unknown {
  const { default: given } = argument as { default?: { value?: unknown; literal?: ValueNode } };
  return (
    argument.defaultValue ?? (given?.literal ? valueFromASTUntyped(given.literal) : given?.value)
  );
}

function defaultsOf({ args }: Field): Fields | undefined {
  const isTelling = (value: unknown): boolean =>
    value != null && !/^(\{\}|\[\])$/.test(JSON.stringify(value));
  const given = args
    .map((argument) => [argument.name, defaultOf(argument)] as const)
    .filter(([, value]) => isTelling(value));
  return given.length ? Object.fromEntries(given) : undefined;
}

function keyFinder(schema: GraphQLSchema, family: Family | undefined): KeyFieldOf {
  const names = [...DEFAULT_KEYS, ...(family?.keyFields ?? [])];
  const isKey = (field: Field | undefined): boolean =>
    !!field && isLeafType(typeOf(field)) && !field.args.some(isRequiredArgument);
  const queryable = queryableTypesOf(schema);
  const keys = new Map<GraphQLNamedType, string>();
  // A payload that repeats a deleted row's key is no row, and one column of a key is no key.
  for (const type of queryable) {
    const columns = (fieldOf(type, "id") && family?.keyColumnsOf?.(type, schema)) || [];
    const key = names.find(
      (name) => isKey(fieldOf(type, name)) && !(columns.length > 1 && columns.includes(name)),
    );
    if (key && type !== schema.getQueryType()) keys.set(type, key);
  }
  return (type) => keys.get(type);
}

function describeList(
  list: List,
  { schema, family, keyFieldOf }: Known,
  tables: Tables | undefined,
): DescribedList[] {
  const { row } = list;
  const meaning = row && family?.meaningOf({ ...list, row }, schema);
  // On a family's row, a number that counts no known rows is a column, unless it is computed.
  const isColumn =
    family &&
    !list.isOnQuery &&
    isLeafType(typeOf(list.field)) &&
    !(row && COUNTER.test(list.field.name)) &&
    !list.field.args.length;
  if (meaning === "embedded" || isColumn) return [];
  const isTable = row && keyFieldOf(row) && !tables?.isView(row);
  return [{ ...list, meaning: isTable ? meaning : undefined, defaults: defaultsOf(list.field) }];
}

/** A computed field is refetched as a list with no rule is, wherever it is shown. */
function withComputed(
  lists: DescribedList[],
  { entities }: Known,
  tables: Tables | undefined,
): DescribedList[] {
  const byKey = new Map(lists.map((list) => [list.key, list]));
  for (const owner of entities.filter(isObjectType)) {
    for (const field of tables?.computedOf(owner) ?? []) {
      const key = `${owner.name}.${field.name}`;
      const list = byKey.get(key) ?? { key, owner, holder: owner, field, isOnQuery: false };
      if (!byKey.get(key)?.meaning) byKey.set(key, { ...list, isComputed: true });
    }
  }
  return [...byKey.values()];
}

export function describe(schema: GraphQLSchema, dialect?: string): Description {
  const family = familyOf(schema, dialect);
  const keyFieldOf = keyFinder(schema, family);
  const types = compositeTypesOf(schema);
  const all = findLists(schema, keyFieldOf);
  // The app's cache may know a listed type by a key of its own.
  const listed = new Set(
    all.flatMap(({ row, field }) => (!family && row && !isLeafType(typeOf(field)) ? row : [])),
  );
  const entities = types.filter(
    (type) => isObjectType(type) && (keyFieldOf(type) ?? listed.has(type)),
  );
  const found: Known = {
    schema,
    family,
    keyFieldOf,
    entities,
    lists: all,
  };
  const tables = family && tablesOf(found, family);
  const lists = withComputed(
    found.lists.flatMap((list) => describeList(list, found, tables)),
    found,
    tables,
  );
  if (!lists.some(({ row }) => row) && isSubgraph(schema))
    throw new GenerateError("This subgraph has no lists that a query can reach.", GET_SUPERGRAPH);
  if (!lists.some(({ row }) => row))
    throw new GenerateError(
      "The schema has no lists of objects.",
      "Check that it is the whole schema, with its Query type.",
    );

  const known: Known = { ...found, lists };
  const directivesOf = (root: GraphQLNamedType | null | undefined): Description["mutations"] =>
    Object.fromEntries(fieldsOf(root).map((field) => [field.name, directiveOf(field, known)]));
  return {
    schema,
    family,
    keyFieldOf,
    types,
    lists,
    tables,
    mutations: directivesOf(schema.getMutationType()),
    subscriptions: directivesOf(schema.getSubscriptionType()),
  };
}
