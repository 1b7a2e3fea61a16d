import {
  getNullableType,
  isEnumType,
  isListType,
  isNonNullType,
  type GraphQLNamedType,
  type GraphQLSchema,
} from "graphql";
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

const primaryKeyOf = (row: GraphQLNamedType): string | undefined =>
  ["id", "nodeId", "rowId"].find((name) => fieldOf(row, name));

/** A new primary key makes another row of it, and may move the rows that refer to it. */
function reachOf({ field, operation, row }: RowMutation): Reach[] {
  const patch = inputsUnder(field.args, 1).find(({ name }) => /patch$/i.test(name));
  if (operation !== "MOVE" || !patch) return [];
  // Where the row is named by its id, the link sees for itself whether the result has another.
  if (inputsUnder(field.args, 1).some(({ name }) => name === primaryKeyOf(row))) return [];
  const columns = inputsOf(patch).map(({ name }) => name);
  const keys = columns.filter((name) => name === "id" || name === "rowId");
  const isJoinTable = !keys.length && !columnsOf(row).some(({ name }) => name === "rowId");
  return [{ ifGiven: (isJoinTable ? columns : keys).map((name) => `${patch.name}.${name}`) }];
}

const family = (name: string, version?: 4 | 5): Family => ({
  name,
  dialect: "postgraphile",
  recognises: (schema) => !version && hasRootField(schema, isTable),
  keyFields: ["nodeId", "rowId"],
  suffix: /By[A-Z]\w*$/,
  optionsFor(row, schema) {
    const key = primaryKeyOf(row);
    return {
      version: version ?? versionOf(schema),
      primaryKey: key === "id" ? undefined : [key],
      ...columnOptions(row, "as-declared"),
    };
  },
  meaningOf(list) {
    const isPlain = isTable(list.field) && primaryKeyOf(list.row) && list.holder === list.owner;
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
