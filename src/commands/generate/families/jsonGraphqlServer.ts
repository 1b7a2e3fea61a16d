import { stemOf } from "../../../core/conventions/names.js";
import { columnsOf, typeOf } from "../types.js";
import { hasRootField, isNamedForRows, type Family } from "./family.js";

export const jsonGraphqlServer: Family = {
  name: "json-graphql-server",
  dialect: "jsonGraphqlServer",
  recognises: (schema) =>
    hasRootField(
      schema,
      (field) => /^_all\w+Meta$/.test(field.name) && typeOf(field).name === "ListMetadata",
    ),
  isOwn: ({ field }) => /^(create|update|remove|delete)[A-Z]/.test(field.name),
  optionsFor: (row) => ({ searchFields: columnsOf(row).map(({ name }) => name) }),
  meaningOf(list) {
    if (!isNamedForRows(list, /^_?all|Meta$/g)) return undefined;
    const key = columnsOf(list.row).find(
      ({ name }) => name.endsWith("_id") && stemOf(name.slice(0, -3)) === stemOf(list.owner.name),
    );
    return list.isOnQuery ? {} : key && { parent: key.name };
  },
};
