// A field's arguments, down to the single values inside input objects.
import {
  isEnumType,
  isInputObjectType,
  isLeafType,
  isNonNullType,
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLNamedType,
} from "graphql";
import { defaultOf } from "../generate/describe.js";
import { inputsOf, isMany, typeOf } from "../generate/types.js";
import { isString, type Fields, type ValuePath } from "../../core/model/values.js";
import { ID_ENDING, ID_SCALAR, NUMBER_SCALAR } from "../../core/conventions/conventions.js";
import { stemOf, wordsOf } from "../../core/conventions/names.js";
import { formOf, type Form } from "./forms.js";
import { proposalFor } from "./operatorNames.js";

/** How many input objects are followed, as in `filter.owner.id.eq`. */
const MAX_DEPTH = 3;

export interface Input {
  /** Its own name, without those of the objects around it. */
  name: string;
  /** Of a list of input objects, only the first is tried. */
  path: ValuePath;
  type: GraphQLNamedType;
  isList: boolean;
  /** Whether it must be given, if the object around it is. */
  isRequired: boolean;
  defaultValue: unknown;
  inner: Input[];
  /** A generated filter or order is learned whole, so it has no `inner`. */
  form?: Form;
}

/** The values of one call's inputs. */
export type InputValues = Map<Input, unknown>;

/** `row` is the type of the rows that the field lists. */
export function readInputs(
  fields: readonly (GraphQLArgument | GraphQLInputField)[],
  row?: GraphQLNamedType,
  trail: ValuePath = [],
  around: GraphQLNamedType[] = [],
): Input[] {
  return fields.map((field) => {
    const [type, path, isList, defaultValue] = [
      typeOf(field),
      [...trail, field.name],
      isMany(field),
      defaultOf(field),
    ];
    const form = row && !trail.includes(0) ? formOf(field, fields, row) : undefined;
    const isFollowed =
      !form && isInputObjectType(type) && !around.includes(type) && around.length < MAX_DEPTH;
    const inner = isFollowed
      ? readInputs(inputsOf(field), row, isList ? [...path, 0] : path, [...around, type])
      : [];
    const isRequired = isNonNullType(field.type) && defaultValue === undefined;
    return { name: field.name, path, type, isList, isRequired, defaultValue, inner, form };
  });
}

const isLeaf = ({ type, form }: Input): boolean => isLeafType(type) || !!form;

export const leavesIn = (inputs: Input[]): Input[] =>
  inputs.flatMap((input) => (isLeaf(input) ? input : leavesIn(input.inner)));

/** The inputs that every call must give. */
export const requiredIn = (inputs: Input[]): Input[] =>
  inputs
    .filter(({ isRequired }) => isRequired)
    .flatMap((input) => (isLeaf(input) ? input : requiredIn(input.inner)));

export const labelOf = ({ path }: Input): string => path.filter(isString).join(".");

export const isInteger = ({ type, isList }: Input): boolean =>
  !isList && NUMBER_SCALAR.test(type.name);

/** What the input is about. In `id: { eq: 1 }` that is the name before the operator's. */
export const subjectOf = ({ name, path }: Input): string =>
  path.length > 1 && proposalFor(name) ? String(path[path.length - 2]) : name;

export const mayBeId = (input: Input): boolean =>
  ID_SCALAR.test(input.type.name) || ID_ENDING.test(subjectOf(input));

/** All the values of a Boolean or an enum. */
export const valuesOfType = (type: GraphQLNamedType): unknown[] | undefined =>
  isEnumType(type)
    ? type.getValues().map(({ name }) => name)
    : type.name === "Boolean"
      ? [true, false]
      : undefined;

/** What an empty form would send. */
export function blankOf(input: Input): unknown {
  if (input.isList) return [];
  if (isInputObjectType(input.type)) return {};
  return valuesOfType(input.type)?.[0] ?? (isInteger(input) ? 0 : "");
}

/** The values, with a blank for each input that they make required. */
export function completed(inputs: Input[], values: InputValues): InputValues {
  const whole = new Map(values);
  const fill = (input: Input): void => {
    if (!input.isRequired && !leavesIn([input]).some((leaf) => values.has(leaf))) return;
    if (isLeaf(input) && !whole.has(input)) whole.set(input, blankOf(input));
    input.inner.forEach(fill);
  };
  inputs.forEach(fill);
  return whole;
}

export function argumentsFrom(inputs: Input[], values: InputValues): Fields {
  const entries = inputs.flatMap((input): [string, unknown][] => {
    if (values.has(input)) return [[input.name, values.get(input)]];
    const isGiven = leavesIn(input.inner).some((leaf) => values.has(leaf));
    if (!isGiven)
      return input.isRequired && !isLeaf(input) ? [[input.name, input.isList ? [] : {}]] : [];
    const object = argumentsFrom(input.inner, values);
    return [[input.name, input.isList ? [object] : object]];
  });
  return Object.fromEntries(entries);
}

/** How many words two names share. It decides only what is tried first. */
export function likeness(a: string, b: string): number {
  const words = wordsOf(a.replace(/\./g, "_")).map(stemOf);
  return wordsOf(b.replace(/\./g, "_")).filter((word) => words.includes(stemOf(word))).length;
}
