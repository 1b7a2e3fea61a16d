import { argumentOf, fieldOf, isMany, referencesTo, typeOf, type Field } from "../types.js";
import {
  columnOptions,
  hasRootField,
  inverseOf,
  isNamedForRows,
  relationsTo,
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
  optionsFor: (row) => columnOptions(row, "as-text"),
  meaningOf(list) {
    const { field, row, owner, isOnQuery } = list;
    if (!fieldOf(row, "documentId")) return isOnQuery ? undefined : "embedded";
    // Every locale of a row has the same documentId.
    if (!isCollection(field) || fieldOf(row, "localizations")) return undefined;
    if (isOnQuery) return isNamedForRows(list, /_connection$/) ? {} : undefined;
    const inverse = referencesTo(owner, row).length === 1 ? inverseOf(list) : undefined;
    const isOneWay = row !== owner && !referencesTo(row, owner).length;
    return inverse || isOneWay ? { options: { relation: true }, parent: inverse?.name } : undefined;
  },
  reachOf: ({ operation, row }, lists) =>
    relationsTo(row, operation === "REMOVE" ? [] : lists)
      .filter(({ field, holder }) => isMany(field) && holder === row)
      .map(({ key, field }) => {
        const other = typeOf(field);
        // Where each of the other rows has one owner, naming it here takes it from the owner that it had.
        const takesRows = referencesTo(other, row).some((inverse) => !isMany(inverse));
        const list = [key, `${key}_connection`].filter((each) =>
          lists.some((known) => known.key === each),
        );
        return { ifGiven: [field.name], ...(takesRows ? { typename: [other.name] } : { list }) };
      }),
};
