// Gives each mutation and subscription its directive. A verb is trusted only together with its row's type.
import {
  isLeafType,
  isObjectType,
  isUnionType,
  type GraphQLNamedType,
  type GraphQLSchema,
  type GraphQLUnionType,
} from "graphql";
import type { DirectiveOptions } from "../../core/model/directive.js";
import { memo } from "../../core/model/tables.js";
import {
  BARE_ID_NAMES,
  CLIENT_MUTATION_ID,
  ID_ENDING,
  ID_SCALAR,
  idNamesOf,
  INPUT,
  JOINING_VERB,
  TOKEN_RENEWAL,
} from "../../core/conventions/conventions.js";
import {
  isPayloadType,
  phrasesOf,
  plainOf,
  stemOf,
  verbsAndNounsOf,
  type Verb,
} from "../../core/conventions/names.js";
import type { Family, RowMutation } from "./families/family.js";
import type { KeyFieldOf, List } from "./findLists.js";
import {
  fieldOf,
  fieldsOf,
  inputsOf,
  isMany,
  only,
  referencesTo,
  typeOf,
  type Field,
  type Typed,
} from "./types.js";

export interface Known {
  schema: GraphQLSchema;
  family: Family | undefined;
  keyFieldOf: KeyFieldOf;
  lists: List[];
  /** The object types that have a key, or that a list has as its rows. */
  entities: GraphQLNamedType[];
}

/** The row types that a field returns, directly or in its payload. */
function rowTypesReturnedBy(field: Field, { entities }: Known): GraphQLNamedType[] {
  const members = isUnionType(typeOf(field))
    ? (typeOf(field) as GraphQLUnionType).getTypes()
    : [typeOf(field)];
  const types = members.flatMap((type) =>
    entities.includes(type) ? type : fieldsOf(type).map(typeOf),
  );
  return [...new Set(types)].filter((type) => entities.includes(type));
}

/** As in `delete_todos_item`. */
const ITEM_SUFFIX = /(?<=_\w+)_items?$/;

function readingsOf(field: Field, { family }: Known): [Verb, string][] {
  const name = field.name.replace(family?.suffix ?? /ById$|(?<=^[a-z]+)One(?=[A-Z])/, "");
  return [...new Set([name, name.replace(ITEM_SUFFIX, "")])].flatMap(verbsAndNounsOf);
}

const nounTypes = new WeakMap<GraphQLNamedType[], Map<string, Set<GraphQLNamedType>>>();

/** The types that mutations with a noun return, and whose names have that noun: `createPost` shows `PostType` to be the post. */
function typesReturnedFor(noun: string, known: Known): GraphQLNamedType[] {
  const table = memo(nounTypes, known.entities, () => {
    const found = new Map<string, Set<GraphQLNamedType>>();
    for (const field of fieldsOf(known.schema.getMutationType()))
      for (const stem of readingsOf(field, known).map(([, each]) => stemOf(each)))
        for (const type of rowTypesReturnedBy(field, known).filter(({ name }) =>
          phrasesOf(name).includes(stem),
        ))
          memo(found, stem, () => new Set<GraphQLNamedType>()).add(type);
    return found;
  });
  return [...(table.get(stemOf(noun)) ?? [])];
}

/** The verb and the type, if the name is those and no more, as in `createTodo`, `todoDelete` or `onUpdateTodo`. */
function readName(field: Field, known: Known): RowMutation | undefined {
  const { entities, family } = known;
  for (const [operation, noun] of readingsOf(field, known)) {
    const named =
      only(entities.filter((type) => plainOf(type.name) === plainOf(noun))) ??
      only(entities.filter((type) => stemOf(type.name) === stemOf(noun)));
    // What the schema says that such mutations return outranks a type that only has the name.
    const returned = family ? [] : typesReturnedFor(noun, known);
    const row = !returned.length || (named && returned.includes(named)) ? named : only(returned);
    if (row) return { field, operation, row };
  }
  return undefined;
}

function returnsRow({ field, row }: RowMutation, keyFieldOf: KeyFieldOf): boolean {
  const type = typeOf(field);
  const members = isUnionType(type) ? type.getTypes() : [type];
  const holdsRow = (payload: GraphQLNamedType): boolean =>
    !keyFieldOf(payload) && !!only(referencesTo(payload, row).filter(({ args }) => !args.length));
  return members.some((member) => member === row || holdsRow(member));
}

/** An argument of an id's type is the row's own, unless its name is that of another type or of one of the row's relations. */
function isOwnIdByType(
  input: Typed,
  row: GraphQLNamedType,
  { entities, keyFieldOf }: Known,
): boolean {
  const key = fieldOf(row, keyFieldOf(row) ?? "");
  const isNumberKey = key && typeOf(key).name === "Int" && typeOf(input) === typeOf(key);
  const noun = stemOf(input.name.replace(ID_ENDING, ""));
  const others = [
    ...entities.filter((type) => type !== row),
    ...fieldsOf(row).filter((field) => !isLeafType(typeOf(field))),
  ];
  return (
    (ID_SCALAR.test(typeOf(input).name) || (!!isNumberKey && noun === stemOf(row.name))) &&
    !(ID_ENDING.test(input.name) && others.some(({ name }) => phrasesOf(name).includes(noun)))
  );
}

const isIdOf =
  (row: GraphQLNamedType, keyFieldOf: KeyFieldOf) =>
  ({ name }: Typed): boolean =>
    name === keyFieldOf(row) ||
    [...idNamesOf(plainOf(row.name)), ...BARE_ID_NAMES].includes(plainOf(name).replace(/s$/, ""));

/** A field's arguments, with an `input` object opened. */
export const inputsOfField = ({ args }: Field): Typed[] =>
  args.flatMap((argument): Typed[] =>
    INPUT.test(argument.name) && inputsOf(argument).length ? inputsOf(argument) : [argument],
  );

/** Whether the row can be found, and nothing suggests that it only joins or leaves some other row. */
function isCertain(mutation: RowMutation, known: Known): boolean {
  const { family, keyFieldOf } = known;
  const { field, operation, row } = mutation;
  const inputs = inputsOfField(field).filter(({ name }) => name !== CLIENT_MUTATION_ID);
  const isOwnId = isIdOf(row, keyFieldOf);
  const returned = returnsRow(mutation, keyFieldOf);
  if (operation === "ADD")
    return returned && (!!family || !JOINING_VERB.test(field.name) || !inputs.some(isOwnId));
  if (operation !== "REMOVE") return returned;
  if (returned && (family || !inputs.length)) return true;
  const type = typeOf(field);
  // A null says that a delete failed, so the result must be one that is not null when it succeeds.
  const reportsSuccess =
    returned ||
    type.name === "Boolean" ||
    (!isLeafType(type) && !keyFieldOf(type)) ||
    type.name === "ID";
  const id = only(inputs);
  return (
    reportsSuccess &&
    !!id &&
    (isOwnId(id) || isOwnIdByType(id, row, known)) &&
    isLeafType(typeOf(id)) &&
    (returned || !isMany(id))
  );
}

/** The types whose rows a delete may remove or change: those that refer to its row, and so on. */
function reachedByDelete(row: GraphQLNamedType, { entities }: Known): string[] {
  const reached = new Set<GraphQLNamedType>();
  const refersTo = (type: GraphQLNamedType, other: GraphQLNamedType): boolean =>
    referencesTo(type, other).some((field) => !isMany(field));
  const targets = new Set([row]);
  for (const target of targets) {
    for (const type of entities.filter((each) => refersTo(each, target))) {
      reached.add(type);
      targets.add(type);
    }
  }
  return [...reached].map(({ name }) => name).sort();
}

/** The types that a field's name, result or payload names. */
function namedTypesOf(field: Field, { entities, keyFieldOf }: Known): string[] {
  const phrases = new Set(phrasesOf(field.name));
  const type = typeOf(field);
  const returned = [
    type,
    ...(isObjectType(type) && (!keyFieldOf(type) || isPayloadType(type.name))
      ? fieldsOf(type).map(typeOf)
      : []),
  ];
  return entities
    .filter((each) => phrases.has(stemOf(each.name)) || returned.includes(each))
    .map(({ name }) => name);
}

const refetch = (typename: string[]): DirectiveOptions => ({
  operation: "REFETCH",
  ...(typename.length && { typename }),
});

/** What a root field does to one row, if that is certain. On a known family, a function is not, whatever its verb. */
export function rowMutationOf(field: Field, known: Known): RowMutation | undefined {
  const { family, schema } = known;
  const mutation = readName(field, known);
  const isEvent = fieldsOf(schema.getSubscriptionType()).includes(field);
  return mutation &&
    isCertain(mutation, known) &&
    (!family || isEvent || family.isOwn(mutation, schema))
    ? mutation
    : undefined;
}

/** No steps mean that the field changes no row. */
export function directiveOf(field: Field, known: Known): DirectiveOptions[] {
  const { schema, family, keyFieldOf, lists, entities } = known;
  const mutation = rowMutationOf(field, known);
  if (!mutation) {
    const namesRow = entities.some(
      ({ name }) =>
        phrasesOf(field.name).includes(stemOf(name)) &&
        lists.some(({ row }) => row?.name === name) &&
        TOKEN_RENEWAL.test(`refresh${name}`),
    );
    const isAboutRow =
      lists.some(({ row }) => row === typeOf(field)) ||
      inputsOfField(field).some(
        (input) => ID_SCALAR.test(typeOf(input).name) || ID_ENDING.test(input.name),
      );
    if (TOKEN_RENEWAL.test(field.name) && !namesRow && !isAboutRow) return [];
    const named = namedTypesOf(field, known);
    const reached = family
      ? entities
          .filter(({ name }) => named.includes(name))
          .flatMap((row) => reachedByDelete(row, known))
      : [];
    return [refetch([...new Set([...named, ...reached])].sort())];
  }
  const { operation, row } = mutation;
  const key = keyFieldOf(row);
  const isListed = (name: string): boolean => lists.some((list) => list.row?.name === name);
  // Without a family every list depends on all types already, and an override says its own `dependsOn`.
  const reached =
    family && operation === "REMOVE" ? reachedByDelete(row, known).filter(isListed) : [];
  const reaches = (family?.reachOf?.(mutation, lists, schema) ?? []).filter(
    ({ ifGiven }) => ifGiven.length,
  );
  return [
    { operation, typename: row.name, ...(key && key !== "id" && { ID: key }) },
    ...(reached.length ? [refetch(reached)] : []),
    ...reaches.map((reach): DirectiveOptions => ({ operation: "REFETCH", ...reach })),
  ];
}
