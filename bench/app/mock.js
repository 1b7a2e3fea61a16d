// A server for any schema. Each list has three rows, and each value follows from its row and its field.
import * as graphql from "graphql";

const { getNullableType, isAbstractType, isEnumType, isInputObjectType, isLeafType, isListType } =
  graphql;
const IDS = ["1", "2", "3"];

function leafOf(type, name, id) {
  if (isEnumType(type)) return type.getValues()[0].value;
  if (type.name === "Boolean") return true;
  if (/^(Int|Float)$/.test(type.name)) return Number(id);
  return /ID$/.test(type.name) || /^id$|Ids?$|IDs?$|_ids?$/.test(name) ? id : `${name} ${id}`;
}

function outputOf(wrapped, name, id, schema, listed) {
  const type = getNullableType(wrapped);
  if (isListType(type))
    return /errors$/i.test(name)
      ? []
      : listed.map((each) => outputOf(type.ofType, name, each, schema, listed));
  if (isLeafType(type)) return leafOf(type, name, id);
  return { id, __typename: (isAbstractType(type) ? schema.getPossibleTypes(type)[0] : type).name };
}

/**
 * Gives a function that runs an operation. A create returns a new row, and every other root field is about row 1.
 * After a delete no list has that row, since the link would take a list that kept it for a replica that is behind.
 */
export function createServer(schema) {
  let listed = IDS;
  function fieldResolver(source, _, __, { fieldName, returnType, operation }) {
    if (!source && operation.operation === "mutation" && /delete|remove|destroy/i.test(fieldName))
      listed = IDS.slice(1);
    return outputOf(
      returnType,
      fieldName,
      source?.id ?? (/create/i.test(fieldName) ? "9" : "1"),
      schema,
      listed,
    );
  }
  return (document, variableValues) =>
    JSON.parse(
      JSON.stringify(graphql.executeSync({ schema, document, variableValues, fieldResolver })),
    );
}

/** Required inputs and ids are given, and the rest is left out. */
const isGiven = (name, type) => graphql.isNonNullType(type) || /^(id|input)$/.test(name);

function inputOf(wrapped, name) {
  const type = getNullableType(wrapped);
  if (isListType(type)) return [inputOf(type.ofType, name)];
  return isInputObjectType(type)
    ? inputsOf(Object.values(type.getFields()))
    : leafOf(type, name, "1");
}

const inputsOf = (inputs) =>
  Object.fromEntries(
    inputs
      .filter(({ name, type }) => isGiven(name, type))
      .map(({ name, type }) => [name, inputOf(type, name)]),
  );

export const variablesFor = (schema, { definitions }) =>
  inputsOf(
    definitions
      .flatMap(({ variableDefinitions = [] }) => variableDefinitions)
      .map(({ variable, type }) => ({
        name: variable.name.value,
        type: graphql.typeFromAST(schema, type),
      })),
  );
