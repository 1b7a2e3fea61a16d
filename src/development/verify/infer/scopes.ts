// Which of a field's cached values does a mutation change: which owner's, and under which arguments?
import { parseKey } from "../../../core/apollo/keys.js";
import {
  AFTER,
  BEFORE,
  CURSOR,
  OFFSETS,
  ORDER,
  PAGE_NUMBER,
} from "../../../core/conventions/conventions.js";
import { isPageSize } from "../../../core/conventions/paging.js";
import { isIdName } from "../../../core/conventions/spellings.js";
import { memo } from "../../../core/model/tables.js";
import { inputFieldsOf } from "../../../core/directive/searchNames.js";
import { sideOf } from "../../../core/engine/match.js";
import { isPlain, refOf, ROOT, type Fields } from "../../../core/model/values.js";
import type { Variant } from "../../../core/model/variant.js";
import type { Difference } from "../Burst.js";
import type { AnsweredField, ServerState } from "../ServerState.js";
import type { Case } from "./History.js";
import {
  byLikelihood,
  expressionsIn,
  keyFieldOf,
  mentionsType,
  nameOfInput,
  parentIn,
  valueIn,
} from "./inputs.js";
import type { Expression, Parent, Scope, Search } from "./model.js";

/** One cached value of a field, in one case. */
export interface Sample extends Difference {
  seen: Case;
}

/** How deep a path such as `Query.viewer.account` may be. */
const MAX_VIA = 2;

const isPagingOrOrder = (name: string): boolean =>
  isPageSize(name) ||
  [...OFFSETS, AFTER, BEFORE].includes(name) ||
  [CURSOR, PAGE_NUMBER, ORDER].some((each) => each.test(name));

/** The arguments that choose a list's rows, with those inside input objects. */
export function filtersOf(args: Fields): [name: string, value: unknown][] {
  return Object.entries(args).flatMap(([name, value]): [string, unknown][] => {
    if (value == null || isPagingOrOrder(name)) return [];
    return isPlain(value) ? filtersOf(value) : [[name, value]];
  });
}

export const hasFilter = ({ args }: AnsweredField): boolean => filtersOf(args).length > 0;

/** The entities that Query leads to with no argument, such as the viewer, with the paths to them. */
function viewersIn(
  state: ServerState,
  owner = ROOT,
  via: string[] = [],
): [id: string, via: string[]][] {
  return [...state.fields.values()].flatMap((field): [string, string[]][] => {
    const id = refOf(field.value);
    if (!id || field.owner !== owner || field.path.some(({ node }) => node.arguments?.length))
      return [];
    const path = [...via, ...field.path.map(({ node }) => node.name.value)];
    return [[id, path], ...(path.length < MAX_VIA ? viewersIn(state, id, path) : [])];
  });
}

const viewers = new WeakMap<ServerState, [string, string[]][]>();
const viewersOf = ({ before }: Case): [string, string[]][] =>
  memo(viewers, before, () => viewersIn(before));

function isOwnedBy({ seen, after: { owner } }: Sample, { via, parent }: Scope): boolean {
  if (via) return viewersOf(seen).some(([id, path]) => id === owner && path.join() === via.join());
  return !parent || parentIn(seen, parent) === owner;
}

/** The mutation's own value for a name in `searchVariables`, as the link finds it. */
function ownValueOf({ result }: Case, name: string): [name: string, value: unknown] | undefined {
  const variables = result.inputs.filter(
    ({ path }) => path[0] === "variables" && path.length === 2,
  );
  const all = [
    ...inputFieldsOf([result.args]),
    ...variables.map(({ path, value }): [string, unknown] => [path[1] ?? "", value]),
  ];
  return all.find(([each]) => each === name);
}

function isFoundBy({ seen, after }: Sample, search: Search | undefined): boolean {
  if (!search) return true;
  const { pairs, operator = "AND" } = search;
  const values = pairs.map(({ name, expression }) => [
    name,
    (expression ? valueIn(seen, expression) : ownValueOf(seen, name)?.[1]) ?? undefined,
  ]);
  const searchNames = pairs.some(({ expression }) => expression) ? undefined : [];
  const { bare } = parseKey(after.path[after.key.split(".").length - 2]?.storeKey ?? "");
  const variant = { args: after.args, bare, key: "complete" } as Variant;
  const step = {
    searchOperator: operator,
    searchNames,
    searchVariables: Object.fromEntries(values) as Fields,
  };
  return !!sideOf({ ...step, type: "ADD" }, variant, [undefined]);
}

export const isInScope = (sample: Sample, scope: Scope): boolean =>
  isOwnedBy(sample, scope) && isFoundBy(sample, scope.search);

const nameInDirective = (key: string): string =>
  /^Query\.\w+$/.test(key) ? key.slice("Query.".length) : key;

/** Every cached value of a field. */
export const wholeScopeOf = ({ key }: AnsweredField): Scope => ({ name: nameInDirective(key) });

/** The ways to name the owners of all the `changed` values. */
export function ownerScopesOf(changed: Sample[], cases: Case[]): Scope[] {
  const [first] = changed;
  if (!first) return [];
  const { owner, key, path } = first.after;
  if (owner === ROOT) return [wholeScopeOf(first.after)];
  const type = path[0]?.type ?? "";
  const byPath = viewersOf(first.seen).map(([, via]): Scope => ({
    name: ["Query", ...via, ...key.split(".").slice(1)].join("."),
    via,
  }));
  const byParent = byLikelihood(expressionsIn(cases), type).map(
    (expression): Scope & { parent: Parent } => {
      const keyField = refOf(valueIn(first.seen, expression))
        ? undefined
        : keyFieldOf(first.seen, owner);
      return { name: key, parent: { type, keyField, expression } };
    },
  );
  const isNamed = ({ parent }: { parent: Parent }): boolean =>
    parent.expression.path[0] === "variables" && mentionsType(parent.expression, type);
  return [...new Set([...byParent.filter(isNamed), ...byPath, ...byParent])].filter((scope) =>
    changed.every((sample) => isOwnedBy(sample, scope)),
  );
}

/** A few values may be equal by chance. Text seldom is, and nor are the values of two fields of one name. */
export function isTelling(expression: Expression, name: string, cases: Case[]): boolean {
  const values = cases.map((seen) => valueIn(seen, expression));
  const isRare = (value: unknown): boolean =>
    typeof value === "object" ? value !== null : typeof value === "string" && value.length > 2;
  return nameOfInput(expression) === name || values.some(isRare) || new Set(values).size > 1;
}

function pairFor(
  name: string,
  changed: Sample[],
  cases: Case[],
): Search["pairs"][number] | undefined {
  const own = cases.every((seen) => ownValueOf(seen, name)) ? [{ name }] : [];
  const given = expressionsIn(cases).filter(
    (expression) => isTelling(expression, name, cases) || isIdName(name),
  );
  const filtered = changed.filter(({ after }) => hasFilter(after));
  return [...own, ...given.map((expression) => ({ name, expression }))].find((pair) =>
    filtered.every((sample) => isFoundBy(sample, { pairs: [pair] })),
  );
}

/** An array of names cannot be mixed with values, so beside a value each name needs an expression too. */
function inOneForm(pairs: Search["pairs"], cases: Case[]): Search["pairs"] | undefined {
  if (pairs.every(({ expression }) => !expression)) return pairs;
  const written = pairs.map(({ name, expression }) => ({
    name,
    expression:
      expression ??
      expressionsIn(cases).find((each) =>
        cases.every((seen) => valueIn(seen, each) === ownValueOf(seen, name)?.[1]),
      ),
  }));
  return written.every(({ expression }) => expression) ? written : undefined;
}

/**
 * The searches that find all the `changed` values. Each of their filters must equal a value of the mutation's.
 * One that does not may leave the row out another time, so then there is no search.
 */
export function searchesOf(
  changed: Sample[],
  all: Sample[],
  cases: Case[],
): (Search | undefined)[] {
  const namesIn = (samples: Sample[]): string[] => [
    ...new Set(samples.flatMap(({ after }) => filtersOf(after.args).map(([name]) => name))),
  ];
  const needed = namesIn(changed);
  const found = namesIn(all).flatMap((name) => pairFor(name, changed, cases) ?? []);
  const usable = found.filter(
    ({ name, expression }) =>
      needed.includes(name) || !expression || nameOfInput(expression) === name,
  );
  const pairs = inOneForm(usable, cases);
  if (!pairs || needed.some((name) => !pairs.some((pair) => pair.name === name))) return [];
  return pairs.length ? [{ pairs }, { pairs, operator: "AND_EDGE" }] : [undefined];
}

/** The scopes that take in all the `changed` values, the likeliest first. */
export function scopesOf(changed: Sample[], all: Sample[], cases: Case[]): Scope[] {
  const searches = searchesOf(changed, all, cases);
  return ownerScopesOf(changed, cases)
    .flatMap((scope) => searches.map((search) => ({ ...scope, search })))
    .filter((scope) => changed.every((sample) => isInScope(sample, scope)));
}
