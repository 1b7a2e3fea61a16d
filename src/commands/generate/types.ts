// Questions about a GraphQL schema's types.
import {
  getNamedType,
  getNullableType,
  isCompositeType,
  isInputObjectType,
  isLeafType,
  isListType,
  isObjectType,
  isUnionType,
  type DirectiveNode,
  type GraphQLCompositeType,
  type GraphQLField,
  type GraphQLInputField,
  type GraphQLNamedType,
  type GraphQLSchema,
  type GraphQLType,
} from "graphql";

export type Field = GraphQLField<unknown, unknown>;

/** Anything that has a name and a type: a field, an argument or an input field. */
export interface Typed {
  name: string;
  type: GraphQLType;
}

export const typeOf = ({ type }: Typed): GraphQLNamedType => getNamedType(type);

export const isMany = ({ type }: Typed): boolean => isListType(getNullableType(type));

/** Federation's router does not serve what a subgraph marks with this. */
export const isInaccessible = ({ name }: DirectiveNode): boolean =>
  /(^|__)inaccessible$/.test(name.value);

const isServed = ({ astNode }: Field | GraphQLNamedType): boolean =>
  !astNode?.directives?.some(isInaccessible);

export const fieldsOf = (type: GraphQLNamedType | null | undefined): Field[] =>
  isCompositeType(type) && !isUnionType(type)
    ? Object.values(type.getFields()).filter((field) => isServed(field) && isServed(typeOf(field)))
    : [];

export const fieldOf = (
  type: GraphQLNamedType | null | undefined,
  name: string,
): Field | undefined => fieldsOf(type).find((field) => field.name === name);

export const columnsOf = (type: GraphQLNamedType): Field[] =>
  fieldsOf(type).filter((field) => isLeafType(typeOf(field)));

export const argumentOf = (field: Field, name: string): Typed | undefined =>
  field.args.find((argument) => argument.name === name);

export const inputsOf = (holder: Typed): GraphQLInputField[] => {
  const type = typeOf(holder);
  return isInputObjectType(type) ? Object.values(type.getFields()) : [];
};

/** A field's arguments, with the input fields inside them down to `depth`. */
export const inputsUnder = (inputs: readonly Typed[], depth: number): Typed[] =>
  inputs.flatMap((input) => [input, ...(depth ? inputsUnder(inputsOf(input), depth - 1) : [])]);

export const compositeTypesOf = (schema: GraphQLSchema): GraphQLCompositeType[] =>
  Object.values(schema.getTypeMap())
    .filter(isCompositeType)
    .filter(({ name }) => !name.startsWith("__"))
    .sort((a, b) => (a.name < b.name ? -1 : 1));

/** The types that a query can reach. Payloads of mutations are not among them. */
export function queryableTypesOf(schema: GraphQLSchema): Set<GraphQLNamedType> {
  const root = schema.getQueryType();
  const found = new Set<GraphQLNamedType>(root ? [root] : []);
  for (const type of found) {
    const members =
      isCompositeType(type) && !isObjectType(type) ? schema.getPossibleTypes(type) : [];
    for (const next of [...members, ...fieldsOf(type).map(typeOf)])
      if (isCompositeType(next)) found.add(next);
  }
  return found;
}

/** The fields of `row` that hold one or more rows of the type `other`. */
export const referencesTo = (row: GraphQLNamedType, other: GraphQLNamedType): Field[] =>
  fieldsOf(row).filter((field) => typeOf(field) === other);

export const only = <T>(items: T[]): T | undefined => (items.length === 1 ? items[0] : undefined);
