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
}

/** The values of one call's inputs. */
export type InputValues = Map<Input, unknown>;

export function readInputs(
  fields: readonly (GraphQLArgument | GraphQLInputField)[],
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
    const isFollowed =
      isInputObjectType(type) && !around.includes(type) && around.length < MAX_DEPTH;
    const inner = isFollowed
      ? readInputs(inputsOf(field), isList ? [...path, 0] : path, [...around, type])
      : [];
    const isRequired = isNonNullType(field.type) && defaultValue === undefined;
    return { name: field.name, path, type, isList, isRequired, defaultValue, inner };
  });
}

export const leavesIn = (inputs: Input[]): Input[] =>
  inputs.flatMap((input) => (isLeafType(input.type) ? input : leavesIn(input.inner)));

/** The inputs that every call must give. */
export const requiredIn = (inputs: Input[]): Input[] =>
  inputs
    .filter(({ isRequired }) => isRequired)
    .flatMap((input) => (isLeafType(input.type) ? input : requiredIn(input.inner)));

export const labelOf = ({ path }: Input): string => path.filter(isString).join(".");

export const isInteger = ({ type, isList }: Input): boolean =>
  !isList && NUMBER_SCALAR.test(type.name);

export const mayBeId = ({ name, type }: Input): boolean =>
  ID_SCALAR.test(type.name) || ID_ENDING.test(name);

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
  return valuesOfType(input.type)?.[0] ?? (isInteger(input) ? 0 : "");
}

/** The values, with a blank for each input that they make required. */
export function completed(inputs: Input[], values: InputValues): InputValues {
  const whole = new Map(values);
  const fill = (input: Input): void => {
    if (!input.isRequired && !leavesIn([input]).some((leaf) => values.has(leaf))) return;
    if (isLeafType(input.type) && !whole.has(input)) whole.set(input, blankOf(input));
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
      return input.isRequired && !isLeafType(input.type)
        ? [[input.name, input.isList ? [] : {}]]
        : [];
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
