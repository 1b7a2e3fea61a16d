// The TypeScript types that make overrides checkable.
import {
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isScalarType,
  type GraphQLNamedType,
  type GraphQLType,
} from "graphql";
import { printItems, printKey } from "./code.js";
import type { Description } from "./describe.js";
import { fieldsOf, inputsOf, typeOf, type Typed } from "./types.js";

const SCALARS = new Map([
  ["Int", "number"],
  ["Float", "number"],
  ["Boolean", "boolean"],
  ["String", "string"],
  ["ID", "string"],
]);

const union = (names: string[]): string =>
  names.map((name) => JSON.stringify(name)).join(" | ") || "never";

export function printTypes({
  schema,
  lists,
  types,
  keyFieldOf,
  mutations,
  subscriptions,
}: Description): string {
  const rows = new Set<GraphQLNamedType>(
    types.filter((type) => keyFieldOf(type) || lists.some((list) => list.row === type)),
  );
  const isIncluded = new Set(types);
  for (const row of [...rows])
    for (const type of fieldsOf(row).map(typeOf)) if (isIncluded.has(type)) rows.add(type);
  const inputs = new Set<GraphQLNamedType>();

  function printNamed(type: GraphQLNamedType): string {
    if (isEnumType(type)) return union(type.getValues().map(({ name }) => name));
    if (isScalarType(type)) return SCALARS.get(type.name) ?? "unknown";
    if (isInputObjectType(type)) {
      inputs.add(type);
      return `Types["inputs"][${union([type.name])}]`;
    }
    return rows.has(type) ? `Types["rows"][${union([type.name])}]` : "unknown";
  }
  function printType(type: GraphQLType): string {
    const inner = isNonNullType(type) ? type.ofType : type;
    const text = isListType(inner) ? `Array<${printType(inner.ofType)}>` : printNamed(inner);
    return isNonNullType(type) || text === "unknown" ? text : `${text} | null`;
  }
  const printObject = (fields: readonly Typed[], mark: "" | "?", indent: string): string =>
    fields.length
      ? printItems(
          "{",
          fields.map(({ name, type }) => `${printKey(name)}${mark}: ${printType(type)}`),
          "}",
          indent,
          ";",
        )
      : "Record<string, never>";
  const printTable = (entries: string[]): string =>
    entries.length ? printItems("{", entries, "}", "  ", ";") : "Record<never, never>";

  const listTypes = lists.map(({ key, row, field }) => {
    const of = row ? union([row.name]) : 'keyof Types["rows"]';
    return `${printKey(key)}: ${printItems("{", [`of: ${of}`, `args: ${printObject(field.args, "?", "      ")}`], "}", "    ", ";")}`;
  });
  const rowTypes = [...rows].map(
    (row) => `${printKey(row.name)}: ${printObject(fieldsOf(row), "", "    ")}`,
  );
  // Printing one input type may find more.
  const inputTypes: string[] = [];
  for (const type of inputs) {
    const fields = inputsOf({ name: type.name, type });
    inputTypes.push(`${printKey(type.name)}: ${printObject(fields, "?", "    ")}`);
  }
  const members = [
    `rows: ${printTable(rowTypes)}`,
    `inputs: ${printTable(inputTypes)}`,
    `lists: ${printTable(listTypes)}`,
    `queries: ${union(fieldsOf(schema.getQueryType()).map(({ name }) => name))}`,
    `mutations: ${union(Object.keys(mutations))}`,
    `subscriptions: ${union(Object.keys(subscriptions))}`,
  ];
  return `type Types = ${printItems("{", members, "}", "", ";")};`;
}
