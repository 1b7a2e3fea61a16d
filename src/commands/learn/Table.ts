// The rows of one type that any answer has shown, and the columns that are asked for.
import {
  isCompositeType,
  isLeafType,
  isNonNullType,
  isRequiredArgument,
  type GraphQLNamedType,
} from "graphql";
import type { Description } from "../generate/describe.js";
import { fieldsOf, isMany, typeOf, type Field } from "../generate/types.js";
import { memo } from "../../core/model/tables.js";
import { at, isString, lastOf, toArray, type Fields } from "../../core/model/values.js";
import {
  ID_ENDING,
  ID_SCALAR,
  JSON_SCALAR,
  NUMBER_SCALAR,
} from "../../core/conventions/conventions.js";
import { plainOf } from "../../core/conventions/names.js";
import { isNumeric, timeOf } from "../../core/conventions/spellings.js";
import { likeness, subjectOf, valuesOfType, type Input } from "./inputs.js";

const TIME_NAME = /(^|_)(at|on|date|time)$|[a-z](At|On|Date|Time)$|^(date|time)/;
const MEASURE_TYPE = /date|time|decimal|numeric|money/i;

/** What the app's documents say of the columns that are worth asking for. */
export interface Interest {
  /** Each `"Type.field"` that they select. */
  selected: ReadonlySet<string>;
  /** The inputs that they give on the way to a list, generated filters and orders aside. */
  inputs: Input[];
  /** The types that own lists. */
  owners: ReadonlySet<GraphQLNamedType>;
  skipped: ReadonlySet<string>;
}

/** Text is asked for only if the app shows it or an argument names it, since it may be a secret. */
function mayExplain(column: TableColumn, { inputs }: Interest): boolean {
  const { type, path, related } = column;
  const name = lastOf(path) ?? "";
  const isNamed = inputs.some((input) =>
    [name, path.join("")].some((each) => plainOf(each) === plainOf(subjectOf(input))),
  );
  if (ID_SCALAR.test(type.name) || ID_ENDING.test(name) || isNamed) return true;
  if (related)
    return (
      inputs.some((input) => likeness(input.name, path[0] ?? "") > 0) &&
      /^(slug|name|username|handle|code)$/.test(name)
    );
  return (
    !!valuesOfType(type) ||
    NUMBER_SCALAR.test(type.name) ||
    MEASURE_TYPE.test(type.name) ||
    TIME_NAME.test(name)
  );
}

/** The fields that can be selected with no arguments. */
export const plainFieldsOf = (type: GraphQLNamedType): Field[] =>
  fieldsOf(type).filter(({ args }) => !args.some(isRequiredArgument));

export type ValueKind = "id" | "choice" | "number" | "time" | "text";

export interface TableColumn {
  /** A field, or a path through one relation, such as `owner.id`. */
  name: string;
  path: string[];
  type: GraphQLNamedType;
  isList: boolean;
  isNullable: boolean;
  /** The type of the row that it is the key of, or a field of. */
  related?: GraphQLNamedType;
  kind: ValueKind;
  /** Whether the app's documents select it. */
  isSelected: boolean;
}

export function cellOf(row: Fields, { path }: TableColumn): unknown {
  const [field = "", ...rest] = path;
  const value = row[field];
  return Array.isArray(value) ? value.map((each) => at(each, rest)) : (at(row, path) ?? null);
}

export const distinct = <T>(values: readonly T[]): T[] => [...new Set(values)];

/** A value in the form in which its column compares it. */
export function comparable(value: unknown, { kind }: TableColumn): number | string {
  if (kind === "number") return Number(value);
  return kind === "time" ? Date.parse(value as string) : String(value);
}

function kindOf({ path, type }: TableColumn, cells: unknown[]): ValueKind {
  if (valuesOfType(type)) return "choice";
  if (ID_SCALAR.test(type.name) || ID_ENDING.test(lastOf(path) ?? "")) return "id";
  if (cells.length && cells.every(timeOf) && cells.every(isString)) return "time";
  return NUMBER_SCALAR.test(type.name) ||
    (type.name !== "String" && cells.length && cells.every(isNumeric))
    ? "number"
    : "text";
}

export class Table {
  private readonly byKey = new Map<string, Fields>();
  private asked: TableColumn[];
  private known: TableColumn[] | undefined;

  constructor(
    readonly type: GraphQLNamedType,
    readonly key: string,
    { keyFieldOf }: Description,
    interest: Interest,
  ) {
    const { skipped, selected, owners } = interest;
    const askedFieldsOf = (holder: GraphQLNamedType): Field[] =>
      plainFieldsOf(holder).filter(({ name }) => !skipped.has(`${holder.name}.${name}`));
    const columnAt = (fields: Field[], leaf: Field): TableColumn => ({
      name: fields.map(({ name }) => name).join("."),
      path: fields.map(({ name }) => name),
      type: typeOf(leaf),
      isList: fields.some(isMany),
      isSelected: fields.every(({ name }, index) =>
        selected.has(`${(index ? typeOf(fields[0] ?? leaf) : type).name}.${name}`),
      ),
      isNullable: fields.some((field) => !isNonNullType(field.type)),
      related: fields[0] && fields[0] !== leaf ? typeOf(fields[0]) : undefined,
      kind: "text",
    });
    const isLeaf = (field: Field): boolean =>
      isLeafType(typeOf(field)) && !JSON_SCALAR.test(typeOf(field).name);
    const columnsIn = (relation: Field): TableColumn[] => {
      const [inner, itsKey] = [askedFieldsOf(typeOf(relation)), keyFieldOf(typeOf(relation))];
      // An object with no key and with a list in it is a wrapper, which may be costly to ask for.
      const isWanted = ({ name }: Field): boolean =>
        isMany(relation) ? name === itsKey : !!itsKey || !inner.some(isMany);
      return inner
        .filter((leaf) => isLeaf(leaf) && isWanted(leaf))
        .map((leaf) => columnAt([relation, leaf], leaf));
    };
    const fields = askedFieldsOf(type);
    // An array of owners is the other side of a many-to-many relation.
    const isRelation = (field: Field): boolean =>
      isCompositeType(typeOf(field)) &&
      (!isMany(field) ||
        (owners.has(typeOf(field)) &&
          typeOf(field) !== type &&
          fieldsOf(typeOf(field)).some((back) => isMany(back) && typeOf(back) === type)));
    const all = [
      ...fields.filter(isLeaf).map((field) => columnAt([field], field)),
      ...fields.filter(isRelation).flatMap(columnsIn),
    ];
    this.asked = all.filter(
      (column) =>
        column.name === key ||
        (column.isSelected && !column.related) ||
        mayExplain(column, interest),
    );
  }

  get rows(): Fields[] {
    return [...this.byKey.values()];
  }

  /** A column that repeats another in every row, as `owner.id` does `ownerId`, is left out. */
  get columns(): TableColumn[] {
    if (this.known) return this.known;
    const { rows } = this;
    const typed = this.asked.map((column) => {
      const cells = rows
        .flatMap((row) => toArray(cellOf(row, column)))
        .filter((cell) => cell !== null);
      return { ...column, kind: kindOf(column, cells) };
    });
    const repeats = (column: TableColumn, other: TableColumn): boolean =>
      !!column.related &&
      !other.related &&
      other.name !== this.key &&
      likeness(column.path[0] ?? "", other.name) > 0 &&
      rows.every((row) => String(cellOf(row, column)) === String(cellOf(row, other)));
    return (this.known = typed.filter((column) => !typed.some((other) => repeats(column, other))));
  }

  keyOf(row: Fields): string {
    return String(row[this.key]);
  }

  /** Gives the one object that stands for the row in every answer. */
  add(row: Fields): Fields {
    if (!this.byKey.has(this.keyOf(row))) this.known = undefined;
    return memo(this.byKey, this.keyOf(row), () => row);
  }

  /** The row's fields that are asked for, and that can be done without. */
  get optionalFields(): string[] {
    return distinct(this.asked.map(({ path }) => path[0] ?? "")).filter(
      (name) => name !== this.key,
    );
  }

  /** The columns of these fields, and the key. */
  selectionOf(fields: string[]): string {
    const asked = this.asked.filter(({ path }) => [this.key, ...fields].includes(path[0] ?? ""));
    return `__typename ${asked.map(({ path }) => selectionAt(path, "")).join(" ")}`;
  }

  /** Stops asking for a field that the server has refused. Says whether there was one of that name. */
  drop(field: unknown): boolean {
    const { length } = this.asked;
    this.asked = this.asked.filter(({ path }) => path[0] !== field || field === this.key);
    this.known = undefined;
    return this.asked.length < length;
  }
}

export const selectionAt = ([name = "", ...rest]: readonly string[], inner: string): string =>
  rest.length ? `${name} { ${selectionAt(rest, inner)} }` : inner ? `${name} { ${inner} }` : name;
