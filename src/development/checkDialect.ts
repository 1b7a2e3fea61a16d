import {
  check,
  functionOr,
  isBoolean,
  isNames,
  oneOf,
  shaped,
  tableOf,
  type Check,
} from "../core/errors/check.js";
import { isFunction, type Fields } from "../core/model/values.js";

const COMMON: Record<string, Check> = {
  defaultOrder: (keys) => Array.isArray(keys) && keys.every((key?: Fields) => key?.field),
  collation: functionOr(
    (value) => value === "codeUnit" || isFunction((value as Fields | null)?.compare),
  ),
  database: oneOf("postgres", "sqlite", "mysql"),
  enums: tableOf(isNames),
  scalars: tableOf(oneOf("text", "number", "date")),
};

/** The options that only one dialect takes. */
const OWN_OPTIONS = {
  jsonGraphqlServer: { searchFields: isNames },
  payload: { join: isBoolean },
  postgraphile: { primaryKey: isNames, version: oneOf(4, 5) },
  strapi: { pageSize: Number.isInteger, relation: isBoolean },
};

export function checkDialect(options: unknown, name?: keyof typeof OWN_OPTIONS): void {
  check(options, "dialect", shaped({ ...COMMON, ...(name && OWN_OPTIONS[name]) }));
}
