import { isInputObjectType } from "graphql";
import { argumentOf, fieldsOf, inputsOf, isMany, typeOf, type Field } from "../types.js";
import { columnOptions, hasRootField, inverseOf, isNamedForRows, type Family } from "./family.js";

const NESTED_WRITES = [
  "create",
  "createMany",
  "connectOrCreate",
  "update",
  "updateMany",
  "upsert",
  "delete",
  "deleteMany",
];

/** Prisma's own `where` has AND, OR and NOT, over filters with `equals`. */
function takesWhere(field: Field): boolean {
  const where = argumentOf(field, "where");
  const inputs = where ? inputsOf(where) : [];
  return (
    ["AND", "OR", "NOT"].every((name) => inputs.some((input) => input.name === name)) &&
    inputs.some((input) => inputsOf(input).some(({ name }) => name === "equals"))
  );
}

export const prisma: Family = {
  name: "prisma",
  dialect: "prisma",
  recognises: (schema) =>
    hasRootField(
      schema,
      (field) => takesWhere(field) && argumentOf(field, "take") && argumentOf(field, "skip"),
    ),
  optionsFor(row, schema) {
    // Of the SQL databases only PostgreSQL has `mode`. What holds for MySQL holds for SQLite too.
    const filter = schema.getType("StringFilter");
    const hasMode = isInputObjectType(filter) && "mode" in filter.getFields();
    return { database: hasMode ? "postgres" : "mysql", ...columnOptions(row, "as-declared") };
  },
  meaningOf(list) {
    if (!takesWhere(list.field) || !isNamedForRows(list, /^(findMany|all)|Count$/g))
      return undefined;
    const inverse = inverseOf(list);
    return list.isOnQuery ? {} : inverse && !isMany(inverse) ? { parent: inverse.name } : undefined;
  },
  reachOf({ operation, row }) {
    const toMany = fieldsOf(row).filter((field) => isMany(field) && fieldsOf(typeOf(field)).length);
    return operation === "REMOVE"
      ? []
      : [{ ifGiven: [...NESTED_WRITES, "data.id", ...toMany.map(({ name }) => name)] }];
  },
};
