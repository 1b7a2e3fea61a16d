import { argumentOf, fieldOf, isMany, typeOf, type Field } from "../types.js";
import {
  columnOptions,
  hasRootField,
  inverseOf,
  isNamedForRows,
  relationsTo,
  type Family,
} from "./family.js";

function takesWhere(field: Field): boolean {
  const where = argumentOf(field, "where");
  return !!where && typeOf(where).name.endsWith("_where");
}

/** These say only which page was asked for. */
const FIXED = ["offset", "pagingCounter", "prevPage"];

export const payload: Family = {
  name: "payload",
  dialect: "payload",
  recognises: (schema) =>
    hasRootField(schema, (field) => takesWhere(field) && fieldOf(typeOf(field), "totalDocs")),
  isOwn: ({ field }) => /^(create|update|delete)[A-Z]/.test(field.name),
  arguments: /^(id|data)$/,
  copies: { draft: false, locale: null },
  optionsFor: (row, schema) => ({
    ...columnOptions(row, schema, "as-declared"),
    // That is the field of `orderable: true`.
    defaultOrder: fieldOf(row, "_order") && [{ field: "_order" }],
  }),
  meaningOf(list, schema) {
    const { field, row, isOnQuery } = list;
    const hasCollection = hasRootField(
      schema,
      (each) => typeOf(each) === row && argumentOf(each, "id"),
    );
    if (!hasCollection) return isOnQuery ? undefined : "embedded";
    // Drafts and the trash hide rows in ways that the arguments do not show.
    if (fieldOf(row, "_status") ?? fieldOf(row, "deletedAt")) return undefined;
    if (isOnQuery) {
      const shape = fieldOf(typeOf(field), "docs") && { rows: "docs", fixed: FIXED };
      return takesWhere(field) && isNamedForRows(list, /^(count|all)/) ? { shape } : undefined;
    }
    const inverse = inverseOf(list);
    if (takesWhere(field))
      return inverse && { options: { join: true }, parent: inverse.name, shape: { rows: "docs" } };
    return isMany(field) && !field.args.length ? { isStored: true } : undefined;
  },
  reachOf: ({ operation, row }, lists) =>
    relationsTo(row, operation === "MOVE" ? lists : [])
      .filter(({ field }) => isMany(field))
      .map(({ key, field }) => ({ ifGiven: [field.name], list: [key] })),
};
