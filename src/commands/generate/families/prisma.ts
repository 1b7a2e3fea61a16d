import { isInputObjectType } from "graphql";
import { capital } from "../../../core/conventions/names.js";
import { argumentOf, inputsOf, type Field } from "../types.js";
import {
  columnOptions,
  hasRootField,
  inverseOf,
  isNamedForRows,
  reachOfRelations,
  type Family,
} from "./family.js";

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
  isOwn: ({ field }) => /^(create|update|upsert|delete)[A-Z]/.test(field.name),
  arguments: /^(data|where|create|update)$/,
  optionsFor(row, schema) {
    // Of the SQL databases only PostgreSQL has `mode`. What holds for MySQL holds for SQLite too.
    const filter = schema.getType("StringFilter");
    const hasMode = isInputObjectType(filter) && "mode" in filter.getFields();
    return {
      database: hasMode ? "postgres" : "mysql",
      ...columnOptions(row, schema, "as-declared"),
    };
  },
  meaningOf(list, schema) {
    if (!takesWhere(list.field) || !isNamedForRows(list, /^(findMany|all)|Count$/g))
      return undefined;
    const inverse = inverseOf(list);
    if (list.isOnQuery || !inverse) return list.isOnQuery ? {} : undefined;
    // Prisma's own inputs name the other side. Keystone's do not, and its relations may have one side only.
    const isStated =
      !!schema.getType(`${list.row.name}CreateWithout${capital(inverse.name)}Input`) ||
      !!schema.getType(`${list.row.name}CreateNestedManyWithout${capital(inverse.name)}Input`);
    return { parent: inverse.name, isParentLikely: !isStated };
  },
  reachOf: (mutation, lists) => [
    ...(mutation.operation === "REMOVE" ? [] : [{ ifGiven: [...NESTED_WRITES, "data.id"] }]),
    ...reachOfRelations(mutation, lists, "Count"),
  ],
};
