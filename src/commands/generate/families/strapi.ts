import { argumentOf, fieldOf, referencesTo, typeOf, type Field } from "../types.js";
import {
  columnOptions,
  hasRootField,
  inverseOf,
  isNamedForRows,
  reachOfRelations,
  type Family,
} from "./family.js";

function isCollection(field: Field): boolean {
  const pagination = argumentOf(field, "pagination");
  return !!pagination && typeOf(pagination).name === "PaginationArg";
}

export const strapi: Family = {
  name: "strapi",
  dialect: "strapi",
  recognises: (schema) =>
    hasRootField(schema, (field) => isCollection(field) && fieldOf(typeOf(field), "documentId")),
  keyFields: ["documentId"],
  isOwn: ({ field }) => /^(create|update|delete)[A-Z]/.test(field.name),
  arguments: /^(documentId|data)$/,
  copies: { status: "PUBLISHED", locale: null },
  echoes: true,
  optionsFor: (row, schema) => columnOptions(row, schema, "as-text"),
  meaningOf(list) {
    const { field, row, owner, isOnQuery } = list;
    if (!fieldOf(row, "documentId")) return isOnQuery ? undefined : "embedded";
    // Every locale of a row has the same documentId.
    if (!isCollection(field) || fieldOf(row, "localizations")) return undefined;
    if (isOnQuery) return isNamedForRows(list, /_connection$/) ? {} : undefined;
    const inverse = referencesTo(owner, row).length === 1 ? inverseOf(list) : undefined;
    const isOneWay = row !== owner && !referencesTo(row, owner).length;
    return inverse || isOneWay
      ? { options: { relation: true }, parent: inverse?.name, isParentLikely: !!inverse }
      : undefined;
  },
  reachOf: (mutation, lists) => reachOfRelations(mutation, lists, "_connection"),
};
