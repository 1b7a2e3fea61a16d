// Joins a directive to a result: which rows, and which fields.
import { keyOf, type Aim, type Plan, type Row } from "../engine/change.js";
import type { Reason } from "../engine/verdict.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import { MAX_ROWS } from "../limits.js";
import { identify, isType, ROOT, type Cache, type Store } from "../store/apollo.js";
import { toStored, type Normalised } from "../store/results.js";
import type { Selection } from "../store/selections.js";
import { isFunction, isObject, memo, pick, refOf, toArray, type Fields } from "../values.js";
import { namedAims } from "./aims.js";
import { findRows, succeeded } from "./payload.js";
import type { Result } from "./types.js";

/** A directive's step, ready for the engine. */
export interface Step {
  plan: Plan;
  aims: Aim[];
  rows: Row[];
  result?: unknown;
  failure?: Reason;
  /** Entities that `mutationResult` gives and the result does not. */
  writes?: Map<string, Fields>;
}

export interface Source extends Result {
  cache: Cache;
  store: Store;
  /** The declared lists. */
  lists: Aim[];
  normalised: Normalised;
  /** Whether the result is in `store`. */
  stored: boolean;
  /** Whether the server reported errors, so that a null may stand for a value that failed. */
  errors?: boolean;
}

/** The declared lists that take any of these row types. */
export const listsOf = (cache: Cache, lists: Aim[], types: unknown[]): Aim[] =>
  lists.filter(({ rule }) => types.some((type) => isType(cache, type, rule!.of)));

function toRow(value: unknown, step: Step, source: Source): Row {
  const { cache, store, normalised } = source;
  const { ID, typename, type: operation, queriesToUpdate } = step.plan;
  let node = normalised.nodes.get(value);
  let fields = node && (normalised.entities.get(refOf(node)!) ?? node);

  if (fields) {
    // The store's values, since it may parse scalars.
    const stored = source.stored && store.lookup(refOf(node)!);
    const selected = fields;
    if (stored) fields = pick(stored, (key) => key in selected);
    if (source.errors) fields = pick(fields, (key) => fields![key] !== null);
  } else {
    const object = isObject(value) ? (store.lookup(refOf(value)!) ?? value) : { [ID]: value };
    const id = object[ID] as string;
    if (id == null && !object.__typename && !typename)
      throw new CacheUpdateError("NO_IDENTITY", ID);
    const type =
      object.__typename ??
      typename ??
      (queriesToUpdate && operation === "REMOVE" ? undefined : typeOfId(id, step, source));
    if (!type && operation === "REMOVE") return { id: `${id}`, fields: object };
    if (!type) throw new CacheUpdateError("NO_IDENTITY", "__typename");
    fields = { ...object, __typename: type };
    node = toStored(
      cache,
      fields,
      (each) => normalised.nodes.get(each),
      (entity, given) => {
        if (operation !== "REMOVE") (step.writes ??= new Map()).set(entity, given);
      },
    ) as Fields;
    fields = {
      ...(step.writes?.get(refOf(node)!) ?? fields),
      ...(source.stored && normalised.entities.get(refOf(node)!)),
    };
  }

  const key = keyOf(node, ID);
  if (!key) throw new CacheUpdateError("NO_IDENTITY", ID);
  return {
    id: `${(fields[ID] ?? key) as string}`,
    key,
    type: fields.__typename as string,
    node,
    fields,
  };
}

/** The type of a bare id: the one that it is cached as, or else the only one declared. */
function typeOfId(id: unknown, { plan, aims }: Step, { cache, store }: Source): unknown {
  const types = [
    ...new Set(
      plan.queriesToUpdate
        ? Object.values(store.toObject()).map((entity) =>
            `${entity?.[plan.ID] as string}` === `${id as string}` ? entity!.__typename : undefined,
          )
        : aims.map(({ rule }) => rule!.of),
    ),
  ].filter(Boolean);
  const cached =
    types.length > 1
      ? types.filter((__typename) => store.lookup(identify(cache, { __typename, [plan.ID]: id })!))
      : types;
  return cached.length === 1 ? cached[0] : undefined;
}

/**
 * Fills in a step for the given root fields; with none, only `mutationResult` can give its rows.
 * It works in place, so that the aims are known even if finding the rows fails.
 */
export function resolveStep(step: Step, roots: Selection[], source: Source): void {
  const { plan } = step;
  const { cache, data, variables, normalised, lists } = source;
  const { when, mutationResult, typename, ID } = plan;
  const result = { data, variables };
  const named = plan.queriesToUpdate;
  const done = roots.filter(({ key }) => (when ? data[key] !== undefined : succeeded(data[key])));

  if (named && !isFunction(plan.parent)) step.aims = namedAims(plan, cache, result);
  if (when ? !when(result) : roots.length && !done.length) return void (step.aims = []);
  if (named && isFunction(plan.parent)) step.aims = namedAims(plan, cache, result);

  if (mutationResult === undefined) {
    const found = done.map((root) =>
      findRows(data[root.key], root, {
        identity: (object) => {
          const key = keyOf(normalised.nodes.get(object), ID);
          return key === ROOT ? undefined : key;
        },
        preferred: ({ __typename }) =>
          typename
            ? isType(cache, __typename, typename)
            : listsOf(cache, lists, [__typename]).length > 0,
        isUnion: ({ __typename }, { types }) =>
          types.some((type) => !isType(cache, __typename, type)),
        nullIsNothing: plan.type !== "REMOVE" || !!source.errors,
      }),
    );
    const rows = found.flat();
    step.result = rows.length === 1 && !Array.isArray(data[done[0]!.key]) ? rows[0] : rows;
  } else
    step.result = typeof mutationResult === "function" ? mutationResult(result) : mutationResult;

  const values = toArray(step.result).filter((value) => value != null);
  if (values.length > MAX_ROWS) return void (step.failure = "too-many-rows");
  const rows = new Map<unknown, Row>();
  for (const value of values) {
    const row = toRow(value, step, source);
    memo(rows, row.key ?? row.id, () => row);
  }
  for (const edge of normalised.edges) {
    const row = rows.get(keyOf(edge.node, ID));
    if (row) (row.edges ??= []).push(edge);
  }
  step.rows = [...rows.values()];

  const types = [...new Set(step.rows.map(({ type }) => type))];
  if (types.includes(undefined) && !named) throw new CacheUpdateError("NO_IDENTITY", "__typename");
  if (!named || !rows.size) step.aims = listsOf(cache, lists, types);
  if (rows.size && !step.aims.length && !named)
    throw new CacheUpdateError("NO_RULE", types.join(" or "));
}
