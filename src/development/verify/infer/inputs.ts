// The values and rows that a directive could read from a mutation's variables and result.
import { soleKeyOf } from "../../../core/apollo/keys.js";
import { identify } from "../../../core/apollo/policies.js";
import { DEFAULT_KEYS } from "../../../core/conventions/conventions.js";
import { plainOf } from "../../../core/conventions/names.js";
import { memo } from "../../../core/model/tables.js";
import {
  isString,
  lastOf,
  refOf,
  sameItems,
  toArray,
  type Fields,
} from "../../../core/model/values.js";
import type { Finder } from "../SeenChange.js";
import type { Case } from "./History.js";
import type { Expression, Parent, RowSource } from "./model.js";

export const valueIn = ({ result }: Case, { path }: Pick<Expression, "path">): unknown =>
  result.inputs.find((input) => sameItems(input.path, path))?.value;

export const nameOfInput = ({ path }: Expression): string => lastOf(path) ?? "";

/** The link calls no function when the root field is null. An object inside a payload is often null after an error of the user's. */
function expressionAt(path: string[], cases: Case[]): Expression {
  const isAlwaysThere = (length: number): boolean =>
    cases.every((seen) => valueIn(seen, { path: path.slice(0, length) }) != null);
  const lengths = path.map((_, index) => index + 1).slice(1);
  const certain = path[0] === "data" ? 2 : 1 + lengths.filter(isAlwaysThere).length;
  return { path, certain, mayBeMissing: path.length > certain + 1 || !isAlwaysThere(path.length) };
}

const known = new WeakMap<Case[], Expression[]>();

/** All that the cases offer. Variables come first, since an optimistic response has those right too. */
export function expressionsIn(cases: Case[]): Expression[] {
  return memo(known, cases, () => {
    const inputs = cases.flatMap(({ result }) => result.inputs);
    const paths = new Map(inputs.map(({ path }) => [JSON.stringify(path), path]));
    const rank = (path: string[]): number => path.length + (path[0] === "data" ? 100 : 0);
    return [...paths.values()]
      .sort((a, b) => rank(a) - rank(b))
      .map((path) => expressionAt(path, cases));
  });
}

export const entityIn = ({ before, after, result }: Case, id: string): Fields => ({
  ...before.entities.get(id),
  ...after.entities.get(id),
  ...result.entities.get(id),
});

export const typeOfRow = (seen: Case, id: string): string =>
  entityIn(seen, id).__typename as string;

export const keyFieldOf = (seen: Case, id: string): string =>
  soleKeyOf(id)?.field ?? DEFAULT_KEYS.find((key) => key in entityIn(seen, id)) ?? "id";

const isKey = (value: unknown): boolean => isString(value) || typeof value === "number";

/** The cache id of the entity that a step's `parent` would name. */
export function parentIn(seen: Case, { type, keyField, expression }: Parent): string | undefined {
  const value = valueIn(seen, expression);
  if (!keyField) return refOf(value);
  return isKey(value) ? identify(seen.cache, { __typename: type, [keyField]: value }) : undefined;
}

/** The cache ids of the rows that a step would find. */
export function rowsIn(seen: Case, { type, expression }: RowSource, finder: Finder): string[] {
  if (!expression) return seen.result.found.get(`${finder} ${type}`) ?? [];
  const cached = [...seen.before.entities].find(([, row]) => row.__typename === type)?.[0];
  const keyField = cached ? keyFieldOf(seen, cached) : "id";
  return toArray(valueIn(seen, expression)).flatMap((value) => {
    const id = isKey(value)
      ? identify(seen.cache, { __typename: type, [keyField]: value })
      : refOf(value);
    return id && typeOfRow(seen, id) === type ? id : [];
  });
}

export const mentionsType = ({ path }: Expression, type: string): boolean =>
  path.slice(path[0] === "data" ? 2 : 1).some((name) => plainOf(name).includes(plainOf(type)));

/** Two ids may be equal by chance, and then the one that is named after the type is the likelier. */
export function byLikelihood(expressions: Expression[], type: string): Expression[] {
  const named = expressions.filter((each) => mentionsType(each, type));
  return [...new Set([...named, ...expressions])];
}

/** The ways to find a row of a type in every case, the shortest to write first. */
export function rowSourcesOf(cases: Case[], type: string, finder: Finder): RowSource[] {
  const isResult = cases.every((seen) => {
    const id = refOf(valueIn(seen, { path: ["data", seen.result.root.key] }));
    return id && typeOfRow(seen, id) === type;
  });
  const given = byLikelihood(expressionsIn(cases), type).map((expression) => ({
    type,
    expression,
  }));
  return [{ type, isResult }, ...given].filter((source) =>
    cases.every((seen) => rowsIn(seen, source, finder).length),
  );
}
