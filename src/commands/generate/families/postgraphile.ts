import {
  getNullableType,
  isEnumType,
  isLeafType,
  isListType,
  isNonNullType,
  type GraphQLNamedType,
  type GraphQLSchema,
} from "graphql";
import { CLIENT_MUTATION_ID, KEYS } from "../../../core/conventions/conventions.js";
import { capital, plainOf } from "../../../core/conventions/names.js";
import type { List } from "../findLists.js";
import {
  argumentOf,
  columnsOf,
  fieldOf,
  fieldsOf,
  inputsOf,
  inputsUnder,
  isMany,
  only,
  referencesTo,
  typeOf,
  type Field,
  type Typed,
} from "../types.js";
import {
  columnOptions,
  hasRootField,
  isNamedForRows,
  type Family,
  type ListOfRows,
  type Reach,
  type RowMutation,
} from "./family.js";

/** A view or a function has no primary key to order by. */
function isTable(field: Field): boolean {
  const order = argumentOf(field, "orderBy");
  const type = order && typeOf(order);
  return isEnumType(type) && !!type.getValue("PRIMARY_KEY_ASC");
}

/** Version 5 lets an edge be null, even under its preset for version 4. */
function versionOf(schema: GraphQLSchema): 4 | 5 | undefined {
  const tables = fieldsOf(schema.getQueryType()).filter(isTable);
  const edges = tables.map((field) => fieldOf(typeOf(field), "edges")).find(Boolean);
  const array = edges && getNullableType(edges.type);
  if (!isListType(array)) return undefined;
  return isNonNullType(array.ofType) ? 4 : 5;
}

/** `todosByOwnerId` is the other side of `userByOwnerId`. Simplified names have no such ending. */
function parentOf({ field, row, owner }: ListOfRows): string | undefined {
  const endingOf = (name: string): string | undefined =>
    /By[A-Z]\w*?(?=(List|Connection)?$)/.exec(name)?.[0];
  const references = referencesTo(row, owner).filter((each) => !isMany(each));
  const ending = endingOf(field.name);
  return only(references.filter(({ name }) => endingOf(name) === ending))?.name;
}

/** The columns that each by-key mutation or lookup takes. A table may have either without the other. */
function uniqueKeysOf(row: GraphQLNamedType, schema: GraphQLSchema): string[][] {
  const mutations = fieldsOf(schema.getMutationType()).filter(({ name }) =>
    new RegExp(`^(update|delete)${row.name}(By[A-Z]|$)`).test(name),
  );
  const lookups = fieldsOf(schema.getQueryType()).filter(
    (field) =>
      typeOf(field) === row && new RegExp(`^${row.name}(By[A-Z]|$)`).test(capital(field.name)),
  );
  return [...mutations, ...lookups]
    .map(({ args }) =>
      inputsUnder(args, 1)
        .filter(
          (input) => isLeafType(typeOf(input)) && fieldOf(row, input.name) && !isNodeId(input),
        )
        .map(({ name }) => name),
    )
    .filter(({ length }) => length);
}

/** The columns that identify a row. `id` alone is enough, if it is unique. */
function keyColumnsOf(row: GraphQLNamedType, schema: GraphQLSchema): string[] {
  const keys = uniqueKeysOf(row, schema);
  return keys.find((key) => key.length === 1 && KEYS.includes(key[0] ?? "")) ?? keys[0] ?? [];
}

const isNodeId = (input: Typed): boolean =>
  typeOf(input).name === "ID" && /^(id|nodeId)$/.test(input.name);

function primaryKeyOf(row: GraphQLNamedType, schema: GraphQLSchema): string | undefined {
  const columns = keyColumnsOf(row, schema);
  const isPartOfKey = (name: string): boolean => columns.length > 1 && columns.includes(name);
  return ["id", "nodeId", "rowId"].find((name) => fieldOf(row, name) && !isPartOfKey(name));
}

/** A function has a payload of its own, whereas a table's mutations share one for each verb. */
function isOwn({ field, row }: RowMutation, schema: GraphQLSchema): boolean {
  const [, verb = "", by] = /^(create|update|delete)[A-Z]\w*?(By[A-Z]\w*)?$/.exec(field.name) ?? [];
  const inputs = inputsUnder(field.args, 1).filter(
    ({ name }) => name !== "input" && name !== CLIENT_MUTATION_ID,
  );
  if (
    verb &&
    verb !== "delete" &&
    inputs.length &&
    inputs.every((input) => isLeafType(typeOf(input)))
  )
    return false;
  if (!by) return !!verb && plainOf(field.name) === plainOf(verb + row.name);
  const isKey =
    /^By(Id|RowId|NodeId)$/.test(by) ||
    hasRootField(schema, (each) => typeOf(each) === row && each.name.endsWith(by));
  return isKey || typeOf(field).name === `${capital(verb)}${row.name}Payload`;
}

/** A new primary key makes another row of it, and may move the rows that refer to it. */
function reachOf(
  { field, operation, row }: RowMutation,
  _: List[],
  schema: GraphQLSchema,
): Reach[] {
  const inputs = inputsUnder(field.args, 1);
  const patch = inputs.find(({ name }) => /patch$/i.test(name));
  if (operation !== "MOVE" || !patch) return [];
  const columns = inputsOf(patch).map(({ name }) => name);
  const stated = keyColumnsOf(row, schema);
  // Where the row is named by its id, the link sees for itself whether the result has another.
  if (stated.length < 2 && inputs.some(({ name }) => name === primaryKeyOf(row, schema))) return [];
  const keys = columns.filter((name) => name === "id" || name === "rowId" || stated.includes(name));
  const isJoinTable = !keys.length && !columnsOf(row).some(({ name }) => name === "rowId");
  return [{ ifGiven: (isJoinTable ? columns : keys).map((name) => `${patch.name}.${name}`) }];
}

const family = (name: string, version?: 4 | 5): Family => ({
  name,
  dialect: "postgraphile",
  recognises: (schema) => !version && hasRootField(schema, isTable),
  keyFields: ["nodeId", "rowId"],
  suffix: /By[A-Z]\w*$/,
  isOwn,
  arguments: /^input$/,
  keyColumnsOf,
  optionsFor(row, schema) {
    // The schema does not say which unique key is the primary one, but a node id holds that.
    const withId = uniqueKeysOf(row, schema).filter((each) => each.includes("id"));
    const mayBePart =
      fieldOf(row, "nodeId") && (!withId.length || withId.some(({ length }) => length > 1));
    const key = mayBePart ? "nodeId" : primaryKeyOf(row, schema);
    return {
      version: version ?? versionOf(schema),
      primaryKey: key === "id" ? undefined : [key],
      ...columnOptions(row, schema, "as-declared"),
    };
  },
  meaningOf(list, schema) {
    const isPlain =
      isTable(list.field) && primaryKeyOf(list.row, schema) && list.holder === list.owner;
    if (!isPlain || !isNamedForRows(list, /^all|By[A-Z]\w*$|List$|Connection$/g)) return undefined;
    const edges = fieldOf(typeOf(list.field), "edges");
    const shape = edges && { edge: typeOf(edges).name };
    const parent = list.isOnQuery ? undefined : parentOf(list);
    return list.isOnQuery || parent ? { parent, shape } : undefined;
  },
  reachOf,
});

export const postgraphile = [
  family("postgraphile"),
  family("postgraphile4", 4),
  family("postgraphile5", 5),
];
