// Recognises the generated filter and order inputs by their shape. What the shape proposes is tested elsewhere.
import { isEnumType, isInputObjectType, isLeafType, type GraphQLNamedType } from "graphql";
import { ORDER } from "../../core/conventions/conventions.js";
import { plainOf } from "../../core/conventions/names.js";
import type { SortKey } from "../../core/model/rule.js";
import type { Fields } from "../../core/model/values.js";
import { directionOf } from "../../rules/dialects/order.js";
import { columnsOf, fieldOf, inputsOf, isMany, typeOf, type Typed } from "../generate/types.js";
import { proposalFor } from "./operatorNames.js";

/** `{ field: { operator: operand } }`, with whatever else the type has. */
export interface FilterForm {
  kind: "filter";
  /** The input fields that take operators, by the row's fields. */
  tests: Typed[];
  /** Those that take a plain value. */
  plain: Typed[];
  and?: Typed;
  or?: Typed;
  /** The input field that holds `tests`, if they are not at the top. */
  group?: string;
  /** The input is one field's operators, and not a whole filter. */
  column?: string;
}

export interface OrderForm {
  kind: "order";
  /** The ways to ask for an order, each giving `undefined` if it cannot ask for that one. */
  spellings: ((keys: SortKey[]) => unknown)[];
  hasPriorities?: boolean;
}

export type Form = FilterForm | OrderForm;

const mostOf = <T>(items: T[], test: (item: T) => unknown): boolean =>
  items.filter(test).length * 2 > items.length;

const takesOperators = (input: Typed): boolean => {
  const operators = inputsOf(input).filter(({ name }) => proposalFor(name));
  return (
    !isMany(input) &&
    (operators.length > 2 ||
      (operators.length > 0 && mostOf(inputsOf(input), ({ name }) => proposalFor(name))))
  );
};

const isColumn = ({ name }: Typed, row: GraphQLNamedType): boolean =>
  columnsOf(row).some((column) => column.name === name);

function filterFormOf(input: Typed, row: GraphQLNamedType): FilterForm | undefined {
  if (isColumn(input, row) && takesOperators(input))
    return { kind: "filter", tests: [input], plain: [], column: input.name };
  const fields = isMany(input) ? [] : inputsOf(input);
  const [and, or] = ["and", "or"].map((word) =>
    fields.find((field) => plainOf(field.name) === word && isMany(field)),
  );
  const testsIn = (holder: Typed): Typed[] =>
    inputsOf(holder).filter((field) => isColumn(field, row) && takesOperators(field));
  const others = fields.filter((field) => field !== and && field !== or);
  const group = others.find(
    (field) =>
      !fieldOf(row, field.name) &&
      !isMany(field) &&
      typeOf(field) !== typeOf(input) &&
      testsIn(field).length,
  );
  const plain = others.filter(
    (field) => isColumn(field, row) && isLeafType(typeOf(field)) && !isMany(field),
  );
  const tests = testsIn(group ?? input);
  const isGenerated =
    (and ?? or)
      ? tests.length || mostOf(others, (field) => isColumn(field, row))
      : tests.length && others.every(({ name }) => fieldOf(row, name));
  return isGenerated ? { kind: "filter", tests, plain, and, or, group: group?.name } : undefined;
}

const wordsOfEnum = (input: Typed | undefined): string[] => {
  const type = input && typeOf(input);
  return isEnumType(type) ? type.getValues().map(({ name }) => name) : [];
};

const isDirection = (input: Typed): boolean =>
  wordsOfEnum(input).length > 0 && wordsOfEnum(input).every(directionOf);

const directionIn = (input: Typed | undefined, { direction }: SortKey): string | undefined =>
  wordsOfEnum(input).find((word) => directionOf(word)?.direction === direction);

/** The ways to write one key, given its place among the keys. */
type Item = (key: SortKey, place: number) => unknown;

function itemsOfObject(input: Typed, row: GraphQLNamedType): Item[] {
  const fields = inputsOf(input);
  const direction = fields.find(isDirection);
  const named = fields.find((field) =>
    mostOf(wordsOfEnum(field), (word) =>
      columnsOf(row).some(({ name }) => plainOf(name) === plainOf(word)),
    ),
  );
  if (direction && named) {
    const isPure = fields.every(
      (field) => field === direction || field === named || /null/i.test(field.name),
    );
    const item: Item = (key) => {
      const word = wordsOfEnum(named).find((each) => plainOf(each) === plainOf(key.field));
      return word && { [named.name]: word, [direction.name]: directionIn(direction, key) };
    };
    return isPure ? [item] : [];
  }
  const keyed = fields.filter(
    (field) => isColumn(field, row) && [field, ...inputsOf(field)].some(isDirection),
  );
  const item: Item = (key, place) => {
    const field = keyed.find(({ name }) => name === key.field);
    if (!field || isDirection(field)) return field && { [field.name]: directionIn(field, key) };
    const parts = inputsOf(field).filter(
      (part) => isDirection(part) || typeOf(part).name === "Int",
    );
    return {
      [field.name]: Object.fromEntries(
        parts.map((part) => [part.name, directionIn(part, key) ?? place + 1]),
      ),
    };
  };
  return keyed.length ? [item] : [];
}

function itemsOf(input: Typed, siblings: readonly Typed[], row: GraphQLNamedType): Item[] {
  if (isInputObjectType(typeOf(input))) return itemsOfObject(input, row);
  const words = wordsOfEnum(input);
  if (mostOf(words, (word) => /._(asc|desc)$/i.test(word)))
    return [
      ({ field, direction = "" }) =>
        words.find((word) => plainOf(word) === plainOf(field + direction)),
    ];
  const isAlone = siblings.filter(({ name }) => ORDER.test(name)).length === 1;
  if (typeOf(input).name !== "String" || !ORDER.test(input.name) || !isAlone) return [];
  return [
    ({ field, direction }) => (direction === "DESC" ? `-${field}` : field),
    ...[":", " ", "_"].map(
      (mark): Item =>
        ({ field, direction = "" }) =>
          field + mark + (mark === "_" ? direction : direction.toLowerCase()),
    ),
  ];
}

function orderFormOf(
  input: Typed,
  siblings: readonly Typed[],
  row: GraphQLNamedType,
): OrderForm | undefined {
  const hasPriorities = inputsOf(input).some((field) =>
    inputsOf(field).some((part) => typeOf(part).name === "Int"),
  );
  const spellings = itemsOf(input, siblings, row).map((item) => (keys: SortKey[]): unknown => {
    const items = keys.map(item);
    if (items.includes(undefined)) return undefined;
    if (isMany(input)) return items;
    return items.length === 1
      ? items[0]
      : hasPriorities
        ? (Object.assign({}, ...items) as Fields)
        : undefined;
  });
  return spellings.length ? { kind: "order", spellings, hasPriorities } : undefined;
}

export const formOf = (
  input: Typed,
  siblings: readonly Typed[],
  row: GraphQLNamedType,
): Form | undefined => orderFormOf(input, siblings, row) ?? filterFormOf(input, row);
