// What the cache's type policies say about identities, types and keys.
import type { FieldNode } from "graphql";
import { memo } from "../model/tables.js";
import { asFields, ROOT, type Fields } from "../model/values.js";
import type { Cache } from "./internals.js";
import { fieldNameOf } from "./keys.js";

/** The cache id of an object. Unlike `cache.identify`, it is silent about missing key fields. */
export function identify(cache: Cache, object: Fields): string | undefined {
  try {
    return cache.policies.identify(object)[0];
  } catch {
    return undefined;
  }
}

/** Whether `type` is `wanted`, or one of its `possibleTypes`. */
export const isType = ({ policies }: Cache, type: unknown, wanted: string): boolean =>
  type === wanted ||
  (policies.supertypeMap.has(wanted) &&
    policies.fragmentMatches({ typeCondition: { name: { value: wanted } } }, type as string));

export const isSupertype = ({ policies }: Cache, type: string): boolean =>
  policies.supertypeMap.has(type);

export const supertypesOf = (cache: Cache, type: unknown): string[] =>
  [...(cache.policies.supertypeMap.get(type as string) ?? [])].flatMap((parent) =>
    parent === type ? [] : [parent, ...supertypesOf(cache, parent)],
  );

export const shareSupertype = (cache: Cache, a: string, b: unknown): boolean =>
  [...(cache.policies.supertypeMap.get(a) ?? [])].some((wanted) => isType(cache, b, wanted));

export const queryTypeOf = (cache: Cache): string => cache.policies.rootTypenamesById[ROOT];

export const hasKeyArgs = (cache: Cache, type: string, field: string): boolean =>
  cache.policies.hasKeyArgs(type, field);

/** The key that the store keeps a document's field under. */
export const storeKeyOf = (
  cache: Cache,
  typename: unknown,
  field: FieldNode,
  variables: Fields,
): string =>
  cache.policies.getStoreFieldName({ typename, fieldName: field.name.value, field, variables });

/** Whether a field's object is merged with the stored one, by the field's policy or by its type's. */
export const mergesField = (cache: Cache, holder: Fields, key: string): boolean =>
  !!cache.policies.getMergeFunction(
    holder.__typename as string,
    fieldNameOf(key),
    asFields(holder[key])?.__typename as string,
  );

const joiners = new WeakMap<object, boolean>();

/** Apollo's own function for `merge: true` hands both values to `mergeObjects`, and does no more. */
function onlyMergesObjects(merge: (...args: unknown[]) => unknown): boolean {
  const [existing, incoming, merged] = [{}, {}, {}];
  const mergeObjects = (a: unknown, b: unknown): unknown =>
    a === existing && b === incoming && merged;
  try {
    return merge(existing, incoming, { mergeObjects }) === merged;
  } catch {
    // It reads the values or its other options, which Apollo's does not.
    return false;
  }
}

/**
 * Whether the field's `merge` policy may join pages, rather than keep only the last. With a `sample`
 * of the field's value, the policy is tried once, on copies.
 */
export function joinsPages(cache: Cache, type: string, field: string, sample?: unknown): boolean {
  const merge = cache.policies.getMergeFunction(type, field);
  if (!merge) return false;
  if (merge.length > 2) return memo(joiners, merge, () => !onlyMergesObjects(merge));
  if (!sample || typeof sample !== "object") return true;
  return memo(joiners, merge, () => {
    const copy = (): unknown => (Array.isArray(sample) ? sample.slice() : { ...sample });
    const incoming = copy();
    try {
      return merge(copy(), incoming) !== incoming;
    } catch {
      // It needs its options, which a policy that only replaces does not.
      return true;
    }
  });
}

export const hasSupertypes = ({ policies }: Cache): boolean => policies.supertypeMap.size > 0;

/** The fields that the cache's `typePolicies` name as a type's key. A function's cannot be known. */
export function keyFieldsOf({ config }: Cache, type: unknown): unknown[] {
  const keyFields = config.typePolicies?.[type as string]?.keyFields;
  return Array.isArray(keyFields) ? keyFields : [];
}
