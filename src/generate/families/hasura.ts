import { stemOf } from "../../rules/names.js";
import { argumentOf, fieldsOf, isMany, typeOf, type Field } from "../types.js";
import { columnOptions, hasRootField, inverseOf, isNamedForRows, type Family } from "./family.js";

const takesWhere = (field: Field): boolean => {
  const where = argumentOf(field, "where");
  return !!where && /(_bool_exp|BoolExp)$/.test(typeOf(where).name);
};

export const hasura: Family = {
  name: "hasura",
  dialect: "hasura",
  recognises: (schema) => hasRootField(schema, takesWhere),
  suffix: /(_one|One|_by_pk|ByPk)$/,
  // Hasura's enums are tables of text.
  optionsFor: (row) => columnOptions(row, "as-text"),
  meaningOf(list, schema) {
    const { field, row, isOnQuery } = list;
    // A view has no primary key, and changes with tables that the schema does not name.
    const isTable = hasRootField(
      schema,
      (each) => typeOf(each) === row && /(_by_pk|ByPk)$/.test(each.name),
    );
    if (!isTable || !takesWhere(field) || !isNamedForRows(list, /_?aggregate$/i)) return undefined;
    const inverse = inverseOf(list);
    return isOnQuery ? {} : inverse && !isMany(inverse) ? { parent: inverse.name } : undefined;
  },
  reachOf({ operation, row }) {
    const relations = fieldsOf(row).filter(
      (field) => fieldsOf(typeOf(field)).length && !stemOf(field.name).endsWith("aggregat"),
    );
    const ifGiven = ["on_conflict", "onConflict", ...relations.map(({ name }) => name)];
    return operation === "ADD"
      ? [{ ifGiven }]
      : [{ ifGiven: operation === "MOVE" ? ["_set.id"] : [] }];
  },
};
