import type { GraphQLNamedType, GraphQLSchema } from "graphql";
import { argumentOf, columnsOf, fieldOf, fieldsOf, isMany, typeOf, type Field } from "../types.js";
import { columnOptions, hasRootField, inverseOf, isNamedForRows, type Family } from "./family.js";

const takesWhere = (field: Field): boolean => {
  const where = argumentOf(field, "where");
  return !!where && /(_bool_exp|BoolExp)$/.test(typeOf(where).name);
};

const byKeyOf = (row: GraphQLNamedType, schema: GraphQLSchema): Field | undefined =>
  fieldsOf(schema.getQueryType()).find(
    (each) => typeOf(each) === row && /(_by_pk|ByPk)$/.test(each.name),
  );

const keyColumnsOf = (row: GraphQLNamedType, schema: GraphQLSchema): string[] =>
  byKeyOf(row, schema)?.args.map(({ name }) => name) ?? [];

/** An array relationship follows some foreign key of its rows, which need not be that of their object relationship. */
function hasUnusedForeignKey(row: GraphQLNamedType): boolean {
  const keys = columnsOf(row).filter(({ name }) => /.(_id|Id|_by|By)$/.test(name));
  return (
    keys.length >
    fieldsOf(row).filter((field) => !isMany(field) && fieldOf(typeOf(field), "id")).length
  );
}

export const hasura: Family = {
  name: "hasura",
  dialect: "hasura",
  recognises: (schema) => hasRootField(schema, takesWhere),
  suffix: /(_one|One|_by_pk|ByPk)$/,
  isOwn: ({ field }) =>
    /^(insert|update|delete)[_A-Z]/.test(field.name) && !argumentOf(field, "args"),
  arguments: /^(objects?|on_?conflict|where|pk_?columns|updates|_\w+)$/i,
  keyColumnsOf,
  // Hasura's enums are tables of text.
  optionsFor: (row, schema) => columnOptions(row, schema, "as-text"),
  meaningOf(list, schema) {
    const { field, row, isOnQuery } = list;
    // A view has no primary key, and changes with tables that the schema does not name.
    const isTable = byKeyOf(row, schema);
    if (!isTable || !takesWhere(field) || !isNamedForRows(list, /_?aggregate$/i)) return undefined;
    const inverse = inverseOf(list);
    return isOnQuery
      ? {}
      : inverse && !isMany(inverse)
        ? { parent: inverse.name, isParentLikely: hasUnusedForeignKey(row) }
        : undefined;
  },
  reachOf({ operation, row }, _, schema) {
    const relations = fieldsOf(row).filter(
      (field) => fieldsOf(typeOf(field)).length && !/aggregate$/i.test(field.name),
    );
    const ifGiven = ["on_conflict", "onConflict", ...relations.map(({ name }) => name)];
    const keys = [...new Set(["id", ...keyColumnsOf(row, schema)])].flatMap((name) => [
      `_set.${name}`,
      `_inc.${name}`,
    ]);
    return operation === "ADD" ? [{ ifGiven }] : [{ ifGiven: operation === "MOVE" ? keys : [] }];
  },
};
